"""`ripadm run`: the workflow, in the current folder."""

import os
import subprocess
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ripadm import console, files

_EDITABLE = ("config/config.yaml", "workflow/profiles/slurm/config.yaml")


def run(arguments: Namespace) -> int:
    for name in _EDITABLE:
        if not Path(name).exists() and not {"-h", "--help"} & set(arguments.snakemake):
            files.write(name, (files.ROOT / name).read_bytes())
            console.complain(f"Wrote {name}; edit it as you need.")
    # Snakemake takes the last --cores, and an option ends the list of values before it.
    defaults = [] if any("profile" in word for word in arguments.snakemake) else ["--cores", "all"]
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *defaults,
        "--snakefile",
        str(files.ROOT / "Snakefile"),
    ]
    with TemporaryDirectory() as scratch:
        flag = Path(scratch, "bad-input")
        process = subprocess.Popen(
            [*command, *arguments.snakemake], env={**os.environ, "RIPADM_BAD_INPUT_FLAG": str(flag)}
        )
        while process.returncode is None:
            with suppress(KeyboardInterrupt):  # Snakemake gets it too, and needs time to clean up
                process.wait()
        return console.BAD_INPUT if process.returncode and flag.exists() else process.returncode
