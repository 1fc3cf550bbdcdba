"""The `ripadm` program: its parser, and a file for each subcommand."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from ripadm.benchmark import console
from ripadm.commands import parser
from ripadm.inputs import advice


def main(argv: Sequence[str] | None = None) -> int:
    argv = list(sys.argv[1:] if argv is None else argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a label may not fit the terminal's encoding
    if argv[:1] == ["run"]:
        arguments = argparse.Namespace(command="run", snakemake=argv[1:])
    else:
        arguments = parser.build().parse_args(argv)
    command = import_module(f"ripadm.commands.{arguments.command}")
    with advice.given_in("command line"):
        return console.guarded(lambda: command.run(arguments))
