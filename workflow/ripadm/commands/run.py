"""`ripadm run`: the workflow, in the current folder, with our quiet output."""

import os
import signal
import subprocess
import sys
from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

from ripadm.benchmark import console
from ripadm.benchmark.experiments import config_text
from ripadm.benchmark.pipeline import host
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

SLURM_PROFILE = "workflow/profiles/slurm/config.yaml"
_CONFIG_FLAGS = ("--configfile", "--configfiles")
_CONFIG_SUFFIXES = (".yaml", ".yml", ".json")


def run(arguments: Namespace) -> int:
    host.refuse_windows()
    words = arguments.snakemake
    builds_nothing = any(flag in words for flag in ("-h", "--help", "--unlock"))
    if not builds_nothing:
        _check_config_files(words)
        _offer_the_slurm_profile()

    with TemporaryDirectory() as scratch:
        bad_input_flag = Path(scratch, "bad-input")  # a job that meets bad input creates it
        environment = os.environ | {"RIPADM_BAD_INPUT_FLAG": str(bad_input_flag)}
        if not builds_nothing:
            environment["RIPADM_WRITE_CONFIG"] = str(Path.cwd())
        environment |= host.safe_path_variables()
        environment |= host.cache_variables(last_resort=Path(scratch))
        exit_code = _run_to_its_end(_snakemake_command(words), environment)
        if exit_code and bad_input_flag.exists():
            return console.BAD_INPUT
        return exit_code


def _check_config_files(words: list[str]) -> None:
    """Snakemake reads these before our Snakefile can, and says little of what is wrong in them."""
    for place, word in enumerate(words):
        flag, _, attached = word.partition("=")
        if flag not in _CONFIG_FLAGS:
            continue
        following = takewhile(lambda later: not later.startswith("-"), words[place + 1 :])
        for position, name in enumerate([attached] if attached else following):
            if position > 0 and not Path(name).is_file() and not name.endswith(_CONFIG_SUFFIXES):
                raise InputError(
                    f"{flag} takes {name} for a further config. If it is a target, put it first: "
                    f"ripadm run {name} {flag} ..."
                )
            config_text.require_plain(Path(name))


def _offer_the_slurm_profile() -> None:
    """Snakemake looks for a profile from here. A build with --directory needs none written."""
    if Path(SLURM_PROFILE).exists():
        return
    with suppress(InputError):  # the folder may be read-only
        files.write(SLURM_PROFILE, (files.ROOT / SLURM_PROFILE).read_bytes())
        console.complain(f"Wrote {SLURM_PROFILE}; edit it to run on a cluster.")


def _run_to_its_end(command: list[str], environment: dict[str, str]) -> int:
    """Wait for Snakemake. If this process is told to end, stop the build as Ctrl-C would."""
    import psutil  # which the other commands do without

    received: list[int] = []

    def stop_the_build(number: int, _frame: object) -> None:
        if not received:  # a second interrupt would cut Snakemake's cleaning up short
            for process in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    process.send_signal(signal.SIGINT)
        received.append(number)

    # Ctrl-C reaches Snakemake by itself. Handling it here also keeps Snakemake from inheriting a
    # shell's order to ignore it.
    handlers = {signal.SIGINT: lambda *_: None, signal.SIGTERM: stop_the_build}
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as it is under nohup
        handlers[signal.SIGHUP] = stop_the_build
    earlier = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        with _blocked(handlers):  # Snakemake inherits this, and ends it once it has loaded
            snakemake = subprocess.Popen(command, env=environment)
        exit_code = snakemake.wait()
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
    return 128 + received[0] if received else exit_code


@contextmanager
def _blocked(signals: Iterable[int]) -> Iterator[None]:
    """Inside the block, these signals wait."""
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, signals)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _snakemake_command(words: list[str]) -> list[str]:
    """Put our options first, since Snakemake takes the last value that an option is given."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("snakemake_main.py"))]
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
