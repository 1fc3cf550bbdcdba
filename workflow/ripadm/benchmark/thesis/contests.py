"""Which runs must be timed against each other, for the tables, the claims and the studies."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Key, Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.thesis import claims, reference
from ripadm.benchmark.timing.ratios import Contest


def _claimed(listed: Iterable[claims.Claim], runs: Mapping[Key, Run]) -> Iterator[Contest[Run]]:
    for claim in listed:
        for winner, losers, _ in claim.comparisons if "time" in claim.measures else ():
            for loser in losers:
                if winner in runs and loser in runs:
                    yield Contest(runs[winner], runs[loser], claim.factor)


def of_plan(plan: Plan) -> list[Contest[Run]]:
    """Every two runs in a row of a table, and every two that a claim compares."""
    rows = (row for experiment in plan.experiments.values() for row in experiment.grid)
    found = [Contest(*pair) for row in rows for pair in combinations(row, 2)]
    for inner in reference.INNER:
        found += _claimed(claims.load(), reference.counterparts(plan, inner))
    # With no factor, a contest is the same both ways round.
    same = grouped(found, lambda c: frozenset(c[:2]) if c.factor == 1 else c)
    return [first for first, *_ in same.values()]


def of_study(plan: Plan, name: str) -> list[Contest[Run]]:
    if name == "stopping":
        runs = {key: plan.under_kkt(run) for key, run in reference.counterparts(plan).items()}
        return list(_claimed((claim for claim in claims.conclusions() if claim.comparable), runs))
    if name not in ("seeds", "methods", "confound"):
        return []
    rows = grouped(plan.studies[name], lambda run: run.instance).values()
    return [Contest(first, other) for first, *others in rows for other in others]
