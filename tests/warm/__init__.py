"""A `python` that starts the workflow's programs without importing their libraries again.

Importing Snakemake, cvxpy or Matplotlib takes longer than most of what the tests ask of them. So
`server.py` imports them once, and forks for each command that `client.py` hands it. The command
still has a process of its own, with the caller's folder, environment and open files.

That process is no child of the caller, and has more modules loaded than it asked for. So a test
about signals or imports must use the real Python.
"""

import atexit
import os
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import mkdtemp

HERE = Path(__file__).parent
# A job is a script that is started with -P. Whatever is not listed goes to the real Python.
PYTHON = """#!/bin/sh
case "$1 $2" in
"-m snakemake" | "-m ripadm" | "-P "*.py) exec {real} -I -S {client} {socket} "$@" ;;
esac
exec {real} "$@"
"""
PROGRAM = '#!/bin/sh\nexec {python} -m {name} "$@"\n'


@cache
def programs():
    """Start the server, and return a folder with `python`, `snakemake` and `ripadm`."""
    folder = Path(mkdtemp())
    atexit.register(shutil.rmtree, folder)
    python, socket = folder / "python", folder / "socket"
    paths = {"real": sys.executable, "client": HERE / "client.py", "socket": socket}
    scripts = {"python": PYTHON.format(**{key: quoted(path) for key, path in paths.items()})}
    for name in ("snakemake", "ripadm"):
        scripts[name] = PROGRAM.format(python=quoted(python), name=name)
    for name, text in scripts.items():
        (folder / name).write_text(text)
        (folder / name).chmod(0o755)

    server = subprocess.Popen(
        [sys.executable, "-P", "-u", HERE / "server.py", socket, python],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd="/",
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # a process with threads should not fork
    )
    atexit.register(server.communicate)  # which closes its input, and so ends it
    assert server.stdout.readline() == b"ready\n"
    return folder


def python():
    return str(programs() / "python")


def quoted(path):
    return shlex.quote(str(path))
