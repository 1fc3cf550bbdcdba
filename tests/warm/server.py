"""`server.py SOCKET PYTHON` loads the libraries, and forks for each client until its input ends."""

import atexit
import fcntl
import gc
import io
import marshal
import os
import pkgutil
import runpy
import select
import signal
import socket
import sys
import traceback
from importlib import import_module
from pathlib import Path

import cvxpy as cp
import yaml

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.pipeline import code, jobs, startup
from ripadm.benchmark.report.figures import plotting
from ripadm.benchmark.theory import job as theory
from ripadm.benchmark.thesis import claims
from ripadm.inputs.files import PACKAGE, write

LIBRARIES = ("snakemake.cli", "smart_open", "scipy.optimize", "scipy.sparse.linalg", "pandas")
MOST_FILES = 100  # that a client has open
SPARE_NUMBERS = 200  # open files wait from this number on, while the client's numbers are filled


def load():
    """Import what the commands need, and use it once, since a first use is slow too."""
    for name in LIBRARIES:
        import_module(name)
    for job in pkgutil.iter_modules(jobs.__path__, f"{jobs.__name__}."):
        import_module(job.name)
    sys.modules["snakemake.cli"].get_argument_parser()  # which loads the plugins
    code.digest_of_files(PACKAGE.rglob("*.py"))  # which reads all that a digest may need
    validate(yaml.safe_load(startup.DEFAULT_CONFIG.read_bytes()))
    claims.load()
    cp.Problem(cp.Minimize(cp.norm(cp.Variable(2)))).solve(solver=cp.CLARABEL)
    figure, _ = plotting.panels(1)
    for suffix in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=suffix)
    gc.freeze()  # or each child would spend a while on sweeping what was loaded


def share_the_theory(folder):
    """That job takes seconds and reads no file. So it is done once, and later builds get a copy."""
    do_the_job = theory.write
    kept = [folder / "theory.json", folder / "theory.csv"]

    def copy_the_results(*outputs):
        if not all(path.exists() for path in kept):
            do_the_job(*kept)
        for path, output in zip(kept, outputs, strict=True):
            write(output, path.read_bytes())

    theory.write = copy_the_results


def wait_for_a_client(address):
    """Return only in a child, with the connection to its client."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that a child needs no waiting for
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen()
        print("ready")
        while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
            client, _ = listener.accept()
            if os.fork() == 0:
                signal.signal(signal.SIGCHLD, signal.SIG_DFL)
                return socket.socket(fileno=set_aside(client.detach()))
            client.close()
    os._exit(0)


def set_aside(file):
    spare = fcntl.fcntl(file, fcntl.F_DUPFD_CLOEXEC, SPARE_NUMBERS)
    os.close(file)
    return spare


def take_the_place_of(client):
    """Take on the client's folder, environment and open files, and return its command's words."""
    _, files, _, _ = socket.recv_fds(client, 1, MOST_FILES)
    with client.makefile("rb") as request:
        words, folder, environment, numbers = marshal.load(request)
    for file, number in zip([set_aside(file) for file in files], numbers, strict=True):
        os.dup2(file, number)
        os.close(file)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)

    # If the client is killed, the closing connection raises SIGIO, which ends this process too.
    fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(client, fcntl.F_SETFL, os.O_ASYNC)
    return words


def run(flag, target, *arguments):
    """Do as `python -m MODULE ...` or `python -P SCRIPT ...` does, and return the exit code."""
    if own_path := os.environ.get("PYTHONPATH"):  # which may lead to another copy of ripadm
        sys.path[:0] = own_path.split(os.pathsep)
        for name in [name for name in sys.modules if name.partition(".")[0] == "ripadm"]:
            del sys.modules[name]
    sys.argv = [target, *arguments]
    start = runpy.run_module if flag == "-m" else runpy.run_path
    try:
        start(target, run_name="__main__")
    except SystemExit as ending:
        if not isinstance(ending.code, str):
            return ending.code or 0
        print(ending.code, file=sys.stderr)
        return 1
    except Exception:
        traceback.print_exc()
        return 1
    return 0


if __name__ == "__main__":
    address, sys.executable = sys.argv[1:]  # so that the jobs of a command come here too
    share_the_theory(Path(address).parent)
    load()
    client = wait_for_a_client(address)
    exit_code = run(*take_the_place_of(client))
    atexit._run_exitfuncs()
    client.send(bytes([exit_code % 256]))
    os._exit(0)  # a proper end would take longer than most jobs
