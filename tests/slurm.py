"""A real one-node Slurm on loopback, for as long as a test needs it."""

import os
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

# The executor plugin drops SLURM_CONF before it calls srun, so the file must stand here.
CONFIGURATION = Path("/etc/slurm/slurm.conf")


def _free_ports(count):
    with ExitStack() as stack:
        return [
            stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
            for _ in range(count)
        ]


def _settings(state):
    controller, node = _free_ports(2)
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmctldPort": controller,
        "SlurmdPort": node,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "SlurmUser": "root",
        "AuthInfo": f"socket={state}/munge.socket",
        "StateSaveLocation": state / "controller",
        "SlurmdSpoolDir": state / "node",
        **{f"{daemon}PidFile": state / f"{daemon}.pid" for daemon in ("Slurmctld", "Slurmd")},
        **{
            kind: f"{plugin}/none"
            for kind, plugin in [("TaskPlugin", "task"), ("JobAcctGatherType", "jobacct_gather")]
        },
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core",
        "MpiDefault": "none",
        "MinJobAge": 43200,  # without an accounting database, squeue must remember finished jobs
        "SlurmdParameters": "config_overrides",
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "main Nodes=ALL Default=YES State=UP",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def _wait(ready, log):
    deadline = time.monotonic() + 60
    while not ready():
        if time.monotonic() > deadline:
            raise RuntimeError(f"Slurm did not get ready:\n{log.read_text()}")
        time.sleep(0.2)


def _stop(process):
    process.terminate()
    try:
        process.wait(20)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


@contextmanager
def one_node(configuration=CONFIGURATION):
    if os.path.lexists(configuration) or {"SLURM_CONF", "SLURM_CONF_SERVER"} & os.environ.keys():
        raise RuntimeError(
            f"Slurm is already configured ({configuration} or SLURM_CONF); refusing to touch it."
        )
    if os.geteuid():
        raise RuntimeError("Starting Slurm needs root. Run: sudo make test-cluster")
    with ExitStack() as stack:
        state = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        log = state / "log"
        output = stack.enter_context(log.open("w"))

        def start(*command):
            stack.callback(_stop, subprocess.Popen(command, stdout=output, stderr=output))

        with configuration.open("x") as stream:
            stack.callback(configuration.unlink)
            stream.write(_settings(state))
        (state / "munge.key").write_bytes(os.urandom(128))
        (state / "munge.key").chmod(0o600)
        places = (
            f"--{option}={state}/munge.{option.split('-')[0]}"
            for option in ("key-file", "socket", "pid-file", "seed-file")
        )
        start("munged", "--foreground", "--force", *places)
        _wait((state / "munge.socket").exists, log)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "localhost")
        _wait(lambda: ask("sinfo", "--noheader", "--format=%T").strip() == "idle", log)
        try:
            yield
        finally:
            ask("scancel", "--partition=main")
            _wait(lambda: not ask("squeue", "--noheader"), log)
