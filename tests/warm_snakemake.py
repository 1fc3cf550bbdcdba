"""A process that has loaded Snakemake and ripadm once, and forks for each call of Snakemake.

Loading them takes longer than most of the builds in the tests. Each call still gets a process of
its own, with its own folder and environment, and its jobs start as they always do.
"""

import gc
import json
import os
import signal
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

MOST_SECONDS = 600
ONE_CALL_AT_A_TIME = threading.Lock()


def call(arguments, folder, env, is_of_a_copy):
    """Return Snakemake's exit code and all that it printed.

    A copy of the checkout may have been edited, so its Snakefile must import ripadm afresh.
    """
    with ONE_CALL_AT_A_TIME, NamedTemporaryFile("r", encoding="utf-8") as output:
        request = [
            list(map(str, arguments)),
            str(Path(folder).resolve()),
            env,
            output.name,
            is_of_a_copy,
        ]
        print(json.dumps(request), file=server().stdin, flush=True)
        return int(server().stdout.readline()), output.read()


@cache
def server():
    """The server ends when its input closes, which it does when the tests end."""
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", __file__]
    env = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # a process with threads should not fork
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, cwd="/", env=env)


# ---- The server's side


def load():
    import snakemake.cli

    from ripadm.benchmark.pipeline import code, startup  # noqa: F401

    snakemake.cli.get_argument_parser()  # which loads the plugins
    code.digest(
        also=("workflow/ripadm/**/*.py",)
    )  # which reads every module that a job's digest may need


def wait_for_a_request():
    """Return only in a child. The server itself waits for that child, and reports its exit code."""
    for line in sys.stdin:
        child = os.fork()
        if child == 0:
            return json.loads(line)
        _, status = os.waitpid(child, 0)
        print(os.waitstatus_to_exitcode(status), flush=True)
    sys.exit()


def become_snakemake(arguments, folder, env, output, is_of_a_copy):
    import snakemake.cli

    signal.alarm(MOST_SECONDS)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    descriptor = os.open(output, os.O_WRONLY | os.O_APPEND)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(descriptor, stream.fileno())
    if is_of_a_copy:
        for name in [name for name in sys.modules if name.partition(".")[0] == "ripadm"]:
            del sys.modules[name]
    sys.argv = ["snakemake", *arguments]
    snakemake.cli.main()


if __name__ == "__main__":
    load()
    gc.freeze()  # or each child would spend a while on sweeping what was loaded
    become_snakemake(*wait_for_a_request())
