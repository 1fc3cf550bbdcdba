"""The program `ripadm`.

`parser.py` declares the arguments, and each subcommand has a module with a function `run`.
`solve.py` is helped by `single.py`, which does one solve, by `twin_svm.py`, and by `solution.py`,
which writes the result to a file. `run.py` starts `snakemake_main.py`.
"""

import argparse
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

from ripadm.benchmark import console
from ripadm.inputs import advice

# Each is imported only if it is called, so that `ripadm --help` is quick.
COMMANDS = {
    "run": "ripadm.commands.run:run",
    "check": "ripadm.commands.check:run",
    "solve": "ripadm.commands.solve:run",
    "equilibrium": "ripadm.commands.equilibrium:run",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the program, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # a label may not fit the terminal's encoding
    with advice.given_in("command line"):
        return console.guarded(lambda: _run(words))


def _run(words: list[str]) -> int:
    if words[:1] == ["run"]:  # the rest is for Snakemake, whatever it is
        arguments = argparse.Namespace(command="run", snakemake=words[1:])
    else:
        from ripadm.commands import parser  # here, so that Ctrl-C during its imports is quiet

        arguments = parser.build().parse_args(words)
    return resolve_name(COMMANDS[arguments.command])(arguments)
