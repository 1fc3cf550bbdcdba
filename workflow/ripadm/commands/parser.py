"""The program's arguments."""

import argparse
from pathlib import Path

from ripadm import __version__, methods


def penalty(text: str) -> float | str:
    return text if text == "auto" else float(text)


def _solver_options(parser: argparse.ArgumentParser, family: str) -> None:
    names = methods.names(family)
    add = parser.add_argument_group("method and stopping").add_argument
    usual = (
        f"auto, or {names[0]} if you set one of its options" if family == "separable" else names[0]
    )
    add("--method", metavar="M", help=f"{', '.join(names)}, or a .py file (default: {usual})")
    unused = "" if family == "separable" else "; no effect on this problem"
    add("--rho", type=float, metavar="R", help=f"relaxation factor (default: 1){unused}")
    add("--penalty", type=penalty, metavar="LAMBDA", help=f"a number, or auto (default: 1){unused}")
    add(
        "--stop",
        choices=list(methods.DEFAULT_TOLERANCE),
        default="kkt",
        help="stopping rule (default: kkt)",
    )
    add("--tol", type=float, metavar="T", help="tolerance (default: 1e-6 for kkt, 1e-5 for thesis)")
    add("--max-iterations", type=int, default=100_000, metavar="K", help="default: 100000")
    add("--time-limit", type=float, metavar="SECONDS", help="in CPU seconds (default: none)")
    if family == "separable":
        add("--distance", help="log-quad:MU,NU, kl or power:ALPHA (default: log-quad:1,2)")
        add(
            "--relaxation", type=float, metavar="BETA", help="for ripadm-generalized (default: 1.5)"
        )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the solution as .json, .csv, .npz or .mat",
    )


def _solve_parser(parser: argparse.ArgumentParser) -> None:
    problems = parser.add_subparsers(dest="problem", required=True)
    for name, text in (("lasso", "constrained LASSO"), ("lasso-cost", "the same with --beta 1")):
        lasso = problems.add_parser(name, help=text)
        source = lasso.add_mutually_exclusive_group(required=True)
        source.add_argument("--size", metavar="RxN", help="a random instance, such as 50x100")
        source.add_argument(
            "--data", type=Path, metavar="FILE", help=".npz or .mat with D, d, B and b"
        )
        lasso.add_argument(
            "--seed", type=int, default=1, help="of the random instance (default: 1)"
        )
        lasso.add_argument(
            "--gamma", type=float, metavar="G", help="weight of the 1-norm (default: 1)"
        )
        lasso.add_argument("--beta", type=float, metavar="B", help="cost of the slack")
        _solver_options(lasso, "separable")
    qp = problems.add_parser("qp", help="convex quadratic programme")
    qp.add_argument(
        "--data",
        type=Path,
        required=True,
        metavar="FILE",
        help=".mat or .npz with P, q, A, l, u and optionally r",
    )
    _solver_options(qp, "separable")
    svm = problems.add_parser("twsvm", help="twin support vector machine")
    svm.add_argument(
        "--data",
        type=Path,
        required=True,
        metavar="FILE",
        help="CSV, TSV, whitespace-separated, xlsx, ARFF, KEEL or LIBSVM",
    )
    svm.add_argument("--label", metavar="COLUMN", help="name, or number from 1 (default: the last)")
    svm.add_argument("--positive", metavar="VALUE", help="the label of class D1")
    svm.add_argument("--scale", choices=["none", "unit", "symmetric", "standard"], default="none")
    svm.add_argument(
        "--ignore",
        action="append",
        default=[],
        metavar="COLUMN",
        help="leave a column out; repeatable",
    )
    svm.add_argument(
        "--decimal", choices=["point", "comma"], help="needed only if the file is ambiguous"
    )
    svm.add_argument(
        "--plane",
        choices=["1", "2", "both"],
        default="1",
        help="both also gives predictions (default: 1)",
    )
    svm.add_argument("--c", type=float, default=1.0, help="weight of the regulariser (default: 1)")
    _solver_options(svm, "separable")
    for name in ("ces", "cobb-douglas"):
        agent = problems.add_parser(name, help=f"the agent's problem with a {name} utility")
        agent.add_argument("--goods", required=True, metavar="L", help="number of goods")
        agent.add_argument(
            "--seed", type=int, default=1, help="of the prices and endowment (default: 1)"
        )
        if name == "ces":
            agent.add_argument("--elasticity", type=float, help="default: 0.5")
        _solver_options(agent, "utility")


def build() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ripadm",
        description="Interior proximal methods and benchmarks from N. Ruiz Garrido's 2016 thesis.",
        epilog="Exit codes: 0 success; 1 not converged, or the check failed; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"ripadm {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("run", help="run the workflow in this folder; arguments go to snakemake")
    check = commands.add_parser("check", help="compare results/ with the reference values")
    check.add_argument(
        "--against",
        type=Path,
        metavar="DIR",
        help="compare with another build's results folder, or its runs.csv, instead",
    )
    _solve_parser(commands.add_parser("solve", help="solve one problem"))
    market = commands.add_parser("equilibrium", help="find the Walras equilibrium of an economy")
    market.add_argument("file", type=Path, help="the economy, as YAML or JSON")
    market.add_argument(
        "--demand",
        choices=["closed-form", "agpm", "pdipm"],
        default="closed-form",
        help="how agents' demands are found",
    )
    market.add_argument(
        "--tol", type=float, default=1e-8, help="as a fraction of each good's total (default: 1e-8)"
    )
    market.add_argument("--max-iterations", type=int, default=100, metavar="K", help="default: 100")
    market.add_argument(
        "--no-polish", dest="polish", action="store_false", help="never finish with Newton steps"
    )
    market.add_argument("--json", action="store_true", help="print the result as JSON")
    return parser
