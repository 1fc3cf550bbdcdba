"""Which runs must be timed against each other, for the tables, the claims and the studies."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, product
from typing import NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Key, Run
from ripadm.benchmark.experiments.study_needs import STUDIES, Timing
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.thesis import claims
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest


class Programme(NamedTuple):
    """What is to be timed. A *crowd* has too many rivals to time each against each."""

    contests: list[Contest[Run]]
    crowds: list[list[Run]]  # the contests of one are with its leader, whom only the records tell

    @property
    def runs(self) -> list[Run]:
        pairs = [[contest.first, contest.second] for contest in self.contests]
        return list(dict.fromkeys(run for rivals in pairs + self.crowds for run in rivals))

    def all_contests(self, found: Mapping[Run, Record]) -> list[Contest[Run]]:
        listed = list(self.contests)
        for crowd in self.crowds:
            listed += races.against_the_leader([found[run] for run in crowd])
        return _without_repeats(listed)

    def by_instance(self) -> dict[Instance, "Programme"]:
        contests = grouped(self.contests, lambda contest: contest.first.instance)
        crowds = grouped(self.crowds, lambda crowd: crowd[0].instance)
        return {
            instance: Programme(contests.get(instance, []), crowds.get(instance, []))
            for instance in contests | crowds
        }


def of_plan(plan: Plan) -> Programme:
    """Rank the rivals in each row of a table, and time every two runs that a claim compares."""
    found = []
    crowds = []
    for experiment in plan.experiments.values():
        ranking = _to_rank(experiment.grid)
        found += ranking.contests
        crowds += ranking.crowds
        # A further reading of a cell has a column in the same row.
        found += [Contest(run, reading) for run, reading in experiment.readings.items()]
    for inner in reference.INNER:
        found += _of_claims(claims.load(), reference.counterparts(plan, inner))
    return Programme(_without_repeats(found), crowds)


def of_study(plan: Plan, name: str) -> Programme:
    """List what a study needs. One that compares no stored times needs nothing."""
    timing = STUDIES[name].timing
    if timing == Timing.THE_CONCLUSIONS:
        runs = {key: plan.under_kkt(run) for key, run in reference.counterparts(plan).items()}
        conclusions = [claim for claim in claims.conclusions() if claim.comparable]
        return Programme(list(_of_claims(conclusions, runs)), crowds=[])
    rows = grouped(plan.studies[name], lambda run: run.instance).values()
    if timing == Timing.ALL_RIVALS:
        ranking = _to_rank(rows)
        return Programme([*ranking.contests, *_of_proposals(ranking.crowds)], ranking.crowds)
    found = []
    if timing == Timing.EACH_WITH_THE_FIRST:
        for first, *others in _rivals_in(rows):
            found += [Contest(first, other) for other in others]
    return Programme(found, crowds=[])


def _rivals_in(rows: Iterable[list[Run]]) -> Iterator[list[Run]]:
    """Split the runs on each instance by their task."""
    for row in rows:
        yield from grouped(row, lambda run: run.settings.task).values()


def _to_rank(rows: Iterable[list[Run]]) -> Programme:
    programme = Programme([], [])
    for rivals in _rivals_in(rows):
        if len(rivals) > races.MOST_IN_ALL_PAIRS:
            programme.crowds.append(rivals)
        else:
            programme.contests.extend(Contest(*pair) for pair in combinations(rivals, 2))
    return programme


def _of_proposals(crowds: Iterable[list[Run]]) -> Iterator[Contest[Run]]:
    """Yield each proposal against its source, since neither need be its crowd's leader."""
    for crowd in crowds:
        by_method = grouped(crowd, lambda run: run.method)
        for proposal, source in claims.PROPOSALS:
            pairs = product(by_method.get(proposal, []), by_method.get(source, []))
            yield from (Contest(*pair) for pair in pairs)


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
