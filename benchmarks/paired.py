"""Paired timing, on contests whose answer is known."""

from collections.abc import Iterator

from benchmarks.timing import show
from ripadm import ConstrainedLasso
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing import measure, racing, ratios
from ripadm.benchmark.timing.ratios import Contest
from ripadm.problems.lasso import random_lasso


def known_ratios() -> None:
    problem = ConstrainedLasso(**random_lasso(70, 200))
    about = {"optimum": problem.optimum(), "source": "", "substitute": False, "fingerprint": ""}
    record = measure.measure(Run(Instance("lasso", "70x200"), "ripadm"), problem, about, 1)
    runner, copies = racing.Runner(record, problem, None), {"once": 1, "itself": 1, "twice": 2}

    def turns(name: str) -> Iterator[float]:
        return map(sum, zip(*(runner.turns(5) for _ in range(copies[name])), strict=True))

    rounds = ratios.run_rounds([Contest("itself", "once"), Contest("twice", "once")], turns, 2.0)
    rows = [
        [
            name,
            copies[name],
            f"{ratio.value:.3f}",
            f"{ratio.low:.3f}–{ratio.high:.3f}",
            ratio.rounds,
            ratio.outcome,
        ]
        for name in ("itself", "twice")
        if (ratio := ratios.paired(rounds, name, "once"))
    ]
    show(
        "RIPADM on the LASSO 70x200, against one run of itself",
        ["Runner", "True ratio", "Ratio", "Interval", "Rounds", "Outcome"],
        rows,
    )
