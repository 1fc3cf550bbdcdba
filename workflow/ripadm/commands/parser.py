"""The program's arguments. Those of `ripadm solve` follow from the catalogue of problems."""

from argparse import ArgumentParser
from pathlib import Path

from ripadm import __version__, methods, stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.catalogue import Kind
from ripadm.datasets.matrices.layouts import Layout
from ripadm.problems.family import Family


def build() -> ArgumentParser:
    parser = ArgumentParser(
        prog="ripadm",
        description="Interior proximal methods and benchmarks from N. Ruiz Garrido's 2016 thesis.",
        epilog="Exit codes: 0 success; 1 not converged, or the check failed; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"ripadm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow in this folder; arguments go to snakemake")
    _add_check(commands.add_parser("check", help="compare results/ with the reference values"))
    _add_solve(commands.add_parser("solve", help="solve one problem"))
    _add_equilibrium(
        commands.add_parser("equilibrium", help="find the Walras equilibrium of an economy")
    )
    return parser


def _add_check(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--against",
        type=Path,
        metavar="DIR",
        help="compare with another build's results folder, or its runs.csv, instead",
    )


def _add_solve(parser: ArgumentParser) -> None:
    problems = parser.add_subparsers(dest="problem", required=True)
    for name, kind in catalogue.PROBLEMS.items():
        problem = problems.add_parser(name, help=kind.title)
        problem.set_defaults(data=None)
        if kind.reads_tables:
            _add_table_options(problem, kind)
        else:
            _add_sources(problem, kind)
            _add_parameters(problem, kind)
        _add_method_options(problem, kind.family)
        _add_output_options(problem)


def _add_sources(parser: ArgumentParser, kind: Kind) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    if kind.layout:
        source.add_argument("--data", type=Path, metavar="FILE", help=_file_help(kind.layout))
    if kind.random:
        sizes = kind.random.sizes
        source.add_argument(sizes.flag, dest="size", metavar=sizes.metavar, help=sizes.help)
        parser.add_argument(
            "--seed", type=int, default=1, help="of the random instance (default: 1)"
        )


def _file_help(layout: Layout) -> str:
    needed = [name for name in layout.arguments if name not in layout.optional]
    text = f".npz or .mat with {', '.join(needed)}"
    if layout.optional:
        text += f", and optionally {', '.join(sorted(layout.optional))}"
    return text


def _add_parameters(parser: ArgumentParser, kind: Kind) -> None:
    for name, parameter in kind.parameters.items():
        text = f"{parameter.help} (default: {parameter.default:g})"
        parser.add_argument(_flag(name), type=float, help=text)
    if kind.extended_by:
        for name, parameter in catalogue.kind(kind.extended_by).parameters.items():
            if name not in kind.parameters:
                text = f"{parameter.help}; with it, the problem is {kind.extended_by}"
                parser.add_argument(_flag(name), type=float, help=text)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_table_options(parser: ArgumentParser, kind: Kind) -> None:
    add = parser.add_argument
    add(
        "--data",
        type=Path,
        required=True,
        metavar="FILE",
        help="CSV, TSV, whitespace-separated, xlsx, ARFF, KEEL or LIBSVM",
    )
    add("--label", metavar="COLUMN", help="name, or number from 1 (default: the last)")
    add("--positive", metavar="VALUE", help="the label of class D1")
    add("--scale", choices=["none", "unit", "symmetric", "standard"], default="none")
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="COLUMN",
        help="leave a column out; repeatable",
    )
    add("--decimal", choices=["point", "comma"], help="needed only if the file is ambiguous")
    add(
        "--encoding",
        metavar="NAME",
        help="of a text file, such as gbk or cp1251 (default: Unicode, or else Windows-1252)",
    )
    add(
        "--plane",
        choices=["1", "2", "both"],
        default="1",
        help="both also gives predictions (default: 1)",
    )
    c = kind.parameters["c"]
    add("--c", type=float, default=c.default, help=f"{c.help} (default: {c.default:g})")


def penalty(text: str) -> float | str:
    """Read --penalty. argparse shows this function's name when it fails."""
    return text if text == "auto" else float(text)


def _add_method_options(parser: ArgumentParser, family: Family) -> None:
    names = methods.names(family)
    accepted = methods.options_of(family)
    default = names[0]
    if methods.AUTO[family].tunes_itself:
        default = f"auto, or {default} if you set one of its options"

    def with_effect(option: str, text: str) -> str:
        return text if option in accepted else f"{text}; no effect on this problem"

    add = parser.add_argument_group("method and stopping").add_argument
    add("--method", metavar="M", help=f"{', '.join(names)}, or a .py file (default: {default})")
    add("--rho", type=float, metavar="R", help=with_effect("rho", "relaxation factor (default: 1)"))
    add(
        "--penalty",
        type=penalty,
        metavar="LAMBDA",
        help=with_effect("penalty", "a number, or auto (default: 1)"),
    )
    parser.set_defaults(distance=None, relaxation=None)
    if "distance" in accepted:
        add(
            "--distance",
            help="log-quad:MU,NU, kl, power:ALPHA or a .py file (default: log-quad:1,2)",
        )
    if "relaxation" in accepted:
        takers = [name for name in names if "relaxation" in methods.find(name, family).accepts]
        add(
            "--relaxation",
            type=float,
            metavar="BETA",
            help=f"for {' and '.join(takers)} (default: 1.5)",
        )
    add(
        "--stop",
        choices=list(stopping.RULES),
        default="kkt",
        help="stopping rule (default: kkt)",
    )
    defaults = [f"{rule.default_tol:g} for {name}" for name, rule in stopping.RULES.items()]
    add("--tol", type=float, metavar="T", help=f"tolerance (default: {', '.join(defaults)})")
    add("--max-iterations", type=int, default=100_000, metavar="K", help="default: 100000")
    add("--time-limit", type=float, metavar="SECONDS", help="in CPU seconds (default: none)")


def _add_output_options(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the solution as .json, .csv, .npz or .mat",
    )


def _add_equilibrium(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="the economy, as YAML or JSON")
    add(
        "--demand",
        choices=["closed-form", "agpm", "pdipm"],
        default="closed-form",
        help="how agents' demands are found",
    )
    add("--tol", type=float, default=1e-8, help="as a share of each good's total (default: 1e-8)")
    add("--max-iterations", type=int, default=100, metavar="K", help="default: 100")
    add("--no-polish", dest="polish", action="store_false", help="never finish with Newton steps")
    add("--json", action="store_true", help="print the result as JSON")
