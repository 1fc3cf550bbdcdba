"""`ripadm run`: the workflow, in the current folder, with our quiet output."""

import os
import subprocess
import sys
from argparse import ArgumentError, ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ripadm.benchmark import console
from ripadm.benchmark.pipeline import host
from ripadm.inputs import files

SLURM_PROFILE = "workflow/profiles/slurm/config.yaml"


def run(arguments: Namespace) -> int:
    host.refuse_windows()
    words = arguments.snakemake
    # Snakemake looks for a profile from here. The config is written by the Snakefile.
    asks_for_help = "-h" in words or "--help" in words
    if not Path(SLURM_PROFILE).exists() and not asks_for_help:
        files.write(SLURM_PROFILE, (files.ROOT / SLURM_PROFILE).read_bytes())
        console.complain(f"Wrote {SLURM_PROFILE}; edit it to run on a cluster.")

    with TemporaryDirectory() as scratch:
        bad_input_flag = Path(scratch, "bad-input")  # a job that meets bad input creates it
        environment = os.environ | {
            "RIPADM_BAD_INPUT_FLAG": str(bad_input_flag),
            "RIPADM_WRITE_CONFIG": str(Path.cwd()),
        }
        environment |= host.cache_variables(last_resort=Path(scratch))
        process = subprocess.Popen(_snakemake_command(words), env=environment)
        while process.returncode is None:
            with suppress(KeyboardInterrupt):  # Snakemake gets it too, and needs time to clean up
                process.wait()
        if process.returncode and bad_input_flag.exists():
            return console.BAD_INPUT
        return process.returncode


def _snakemake_command(words: list[str]) -> list[str]:
    """Put our options first, since Snakemake takes the last value that an option is given."""
    command = [sys.executable, "-m", "snakemake"]
    if not _sets_cores_indirectly(words):
        command += ["--cores", "all"]
    command += ["--logger", "ripadm"]
    # This takes one value, so a target that follows is not taken for a further logger.
    command += ["--snakefile", str(files.ROOT / "Snakefile")]
    return command + words


def _sets_cores_indirectly(words: list[str]) -> bool:
    """Whether `--jobs` or a profile decides the cores, which our `--cores` would overrule."""
    parser = ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--jobs", "-j")
    parser.add_argument("--profile", default=os.environ.get("SNAKEMAKE_PROFILE"))
    parser.add_argument("--workflow-profile")
    try:
        given, _ = parser.parse_known_args(words)
    except ArgumentError:  # Snakemake will say what is wrong
        return False
    values = [given.jobs, given.profile, given.workflow_profile]
    return any(value not in (None, "", "none") for value in values)
