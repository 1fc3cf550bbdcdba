"""`ripadm run`: the workflow, in the current folder."""

import os
import subprocess
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ripadm.benchmark import console
from ripadm.inputs import files

_PROFILE = "workflow/profiles/slurm/config.yaml"


def run(arguments: Namespace) -> int:
    # Snakemake looks for a profile from here. The config is written by the Snakefile.
    if not Path(_PROFILE).exists() and not {"-h", "--help"} & set(arguments.snakemake):
        files.write(_PROFILE, (files.ROOT / _PROFILE).read_bytes())
        console.complain(f"Wrote {_PROFILE}; edit it to run on a cluster.")
    # Snakemake takes the last --cores, and an option ends the list of values before it.
    defaults = [] if any("profile" in word for word in arguments.snakemake) else ["--cores", "all"]
    command = [
        sys.executable,
        "-m",
        "snakemake",
        *defaults,
        *("--logger", "ripadm"),
        "--snakefile",
        str(files.ROOT / "Snakefile"),
    ]
    with TemporaryDirectory() as scratch:
        flag = Path(scratch, "bad-input")
        told = {"RIPADM_BAD_INPUT_FLAG": str(flag), "RIPADM_WRITE_CONFIG": str(Path.cwd())}
        process = subprocess.Popen([*command, *arguments.snakemake], env={**os.environ, **told})
        while process.returncode is None:
            with suppress(KeyboardInterrupt):  # Snakemake gets it too, and needs time to clean up
                process.wait()
        return console.BAD_INPUT if process.returncode and flag.exists() else process.returncode
