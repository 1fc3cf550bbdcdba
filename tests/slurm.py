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
    """Return unused ports. All are held until the last is found, so that they differ."""
    ports = []
    with ExitStack() as stack:
        for _ in range(count):
            server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            ports.append(server.getsockname()[1])
    return ports


def _settings(state):
    """Return the text of a slurm.conf that keeps all of Slurm's files in the folder `state`."""
    controller_port, node_port = _free_ports(2)
    settings = {
        "ClusterName": "test",
        "SlurmctldHost": "localhost(127.0.0.1)",
        "SlurmctldPort": controller_port,
        "SlurmdPort": node_port,
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "SlurmUser": "root",
        "AuthInfo": f"socket={state}/munge.socket",
        "StateSaveLocation": state / "controller",
        "SlurmdSpoolDir": state / "node",
        "SlurmctldPidFile": state / "Slurmctld.pid",
        "SlurmdPidFile": state / "Slurmd.pid",
        "TaskPlugin": "task/none",
        "JobAcctGatherType": "jobacct_gather/none",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core",
        "EnforcePartLimits": "ALL",  # so that a job that asks for too long is refused
        "MpiDefault": "none",
        "MinJobAge": 43200,  # without an accounting database, squeue must remember finished jobs
        "SlurmdParameters": "config_overrides",
        "KillWait": 5,  # seconds from SIGTERM to SIGKILL, for a job at its time limit
        # More than the machine may have, so that a job that only waits holds up no other.
        "NodeName": "localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000",
        "PartitionName": "main Nodes=ALL Default=YES State=UP MaxTime=60",
    }
    return "".join(f"{key}={value}\n" for key, value in settings.items())


def ask(*command):
    """Run one of Slurm's commands, and return what it printed."""
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def add_closed_partition(name):
    """Add a partition for which `sbatch` refuses every job, until `open_partition` is called."""
    ask("scontrol", "create", f"PartitionName={name}", "Nodes=ALL", "State=DRAIN")


def open_partition(name):
    ask("scontrol", "update", f"PartitionName={name}", "State=UP")


def _node_is_idle():
    return ask("sinfo", "--noheader", "--format=%T").strip() == "idle"


def _queue_is_empty():
    return not ask("squeue", "--noheader")


def _wait_until(ready, log):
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


def _prepare_munge(state):
    """Write a key for MUNGE, which authenticates Slurm's messages. Return its daemon's command."""
    key = state / "munge.key"
    key.write_bytes(os.urandom(128))
    key.chmod(0o600)
    return [
        "munged",
        "--foreground",
        "--force",
        f"--key-file={key}",
        f"--socket={state}/munge.socket",
        f"--pid-file={state}/munge.pid",
        f"--seed-file={state}/munge.seed",
    ]


@contextmanager
def one_node(configuration=CONFIGURATION):
    """Run the cluster and leave nothing behind. Refuse if the machine has a Slurm of its own."""
    is_set_in_environment = "SLURM_CONF" in os.environ or "SLURM_CONF_SERVER" in os.environ
    if os.path.lexists(configuration) or is_set_in_environment:
        raise RuntimeError(
            f"Slurm is already configured ({configuration} or SLURM_CONF); refusing to touch it."
        )
    if os.geteuid() != 0:
        raise RuntimeError("Starting Slurm needs root. Run: sudo make test-cluster")

    with ExitStack() as cleanup:
        state = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        log = state / "log"
        output = cleanup.enter_context(log.open("w"))

        def start_daemon(command):
            daemon = subprocess.Popen(command, stdout=output, stderr=output)
            cleanup.callback(_stop, daemon)

        with configuration.open("x") as stream:
            cleanup.callback(configuration.unlink)
            stream.write(_settings(state))
        start_daemon(_prepare_munge(state))
        _wait_until((state / "munge.socket").exists, log)
        start_daemon(["slurmctld", "-D"])
        start_daemon(["slurmd", "-D", "-N", "localhost"])
        _wait_until(_node_is_idle, log)
        try:
            yield
        finally:
            ask("scancel", "--user=root")
            _wait_until(_queue_is_empty, log)
