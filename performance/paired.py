"""A check of the workflow's paired timing, on two comparisons whose answer is known.

A run should take as long as itself, and the same run done twice should take twice as long.
"""

from collections.abc import Iterator

from performance.tables import Row, show
from ripadm import ConstrainedLasso
from ripadm.benchmark.experiments.records import CPU_SECONDS
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.timing import measure, racing, ratios
from ripadm.benchmark.timing.ratios import Contest
from ripadm.problems.lasso import random_lasso

SIZE = (70, 200)
TURNS = 5  # the pieces into which a run is cut, to alternate with the other runners' pieces
BUDGET_SECONDS = 2.0
BASELINE = "once"
COPIES = {BASELINE: 1, "itself": 1, "twice": 2}  # how many times each runner does the run


def known_ratios() -> None:
    """Print the measured ratios and their intervals beside the true ones."""
    size = "{}x{}".format(*SIZE)
    runner = _ripadm_runner(size)

    def turns(name: str) -> Iterator[float]:
        copies = [runner.turns(TURNS) for _ in range(COPIES[name])]
        for seconds_of_each_copy in zip(*copies, strict=True):
            yield sum(seconds_of_each_copy)

    contests = [Contest("itself", BASELINE), Contest("twice", BASELINE)]
    rounds = ratios.run_rounds(contests, turns, BUDGET_SECONDS)

    rows: list[Row] = []
    for contest in contests:
        name = contest.first
        ratio = ratios.paired(rounds, name, BASELINE)
        if ratio is not None:
            value = f"{ratio.value:.3f}"
            interval = f"{ratio.low:.3f}–{ratio.high:.3f}"
            rows.append([name, COPIES[name], value, interval, ratio.rounds, ratio.outcome()])
    show(
        f"RIPADM on the LASSO {size}, against one run of itself",
        ["Runner", "True ratio", "Ratio", "Interval", "Rounds", "Outcome"],
        rows,
    )


def _ripadm_runner(size: str) -> racing.Runner:
    """Solve the LASSO once, and return what repeats that run piece by piece."""
    problem = ConstrainedLasso(**random_lasso(*SIZE))
    about = {"optimum": problem.optimum(), "source": "", "substitute": False, "fingerprint": ""}
    record = measure.measure(Run(Instance("lasso", size), "ripadm"), problem, about, 1)
    set_up = problem, measure.arguments(record.run, record.optimum)
    return racing.Runner(record, lambda: set_up, CPU_SECONDS)
