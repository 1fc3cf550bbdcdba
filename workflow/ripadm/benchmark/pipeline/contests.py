"""Which runs must be timed against each other, for the tables, the claims and the studies."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Key, Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.thesis import claims
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.timing.ratios import Contest

_STUDIES_THAT_RANK_ALL_RUNS = ("methods", "confound")


def of_plan(plan: Plan) -> list[Contest[Run]]:
    """List a contest for every two runs in a row of a table, and every two that a claim times."""
    found = []
    for experiment in plan.experiments.values():
        for row in experiment.grid:
            found += [Contest(first, second) for first, second in combinations(row, 2)]
        # A further reading of a cell has a column in the same row.
        found += [Contest(run, reading) for run, reading in experiment.readings.items()]
    for inner in reference.INNER:
        found += _of_claims(claims.load(), reference.counterparts(plan, inner))
    return _without_repeats(found)


def of_study(plan: Plan, name: str) -> list[Contest[Run]]:
    """List the contests that a study needs. One that compares no stored times has none."""
    if name == "stopping":  # it judges the thesis's conclusions again, under the KKT rule
        runs = {key: plan.under_kkt(run) for key, run in reference.counterparts(plan).items()}
        conclusions = [claim for claim in claims.conclusions() if claim.comparable]
        return list(_of_claims(conclusions, runs))
    found: list[Contest[Run]] = []
    for rivals in grouped(plan.studies[name], lambda run: run.instance).values():
        if name in _STUDIES_THAT_RANK_ALL_RUNS:
            found += [Contest(first, second) for first, second in combinations(rivals, 2)]
        elif name == "seeds":  # it compares each run with the first on its instance
            found += [Contest(rivals[0], other) for other in rivals[1:]]
    return found


def _of_claims(listed: Iterable[Claim], runs: Mapping[Key, Run]) -> Iterator[Contest[Run]]:
    """Yield the contests that the claims on time need, as far as `runs` has both sides."""
    for claim in listed:
        if "time" not in claim.measures:
            continue
        for comparison in claim.comparisons:
            for loser in comparison.losers:
                if comparison.winner in runs and loser in runs:
                    yield Contest(runs[comparison.winner], runs[loser], claim.factor)


def _without_repeats(contests: Iterable[Contest[Run]]) -> list[Contest[Run]]:
    """Keep the first of each. With no factor, a contest is the same both ways round."""
    distinct: dict[object, Contest[Run]] = {}
    for contest in contests:
        if contest.factor == 1:
            distinct.setdefault(frozenset([contest.first, contest.second]), contest)
        else:
            distinct.setdefault(contest, contest)
    return list(distinct.values())
