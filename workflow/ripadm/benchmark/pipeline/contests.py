"""Which runs must be timed against each other, for the tables, the claims and the studies.

The races are stored in *groups*. The group `main` has the thesis's tables and claims, and
`original` the same with cvxpy's steps. A study's group has its name. The group `method_seconds` has
all other experiments, in which the methods' best settings are timed without the stopping rule.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.records import CPU_SECONDS, METHOD_SECONDS, Record
from ripadm.benchmark.experiments.spec import Instance, Key, Run
from ripadm.benchmark.experiments.study_needs import STUDIES, Timing
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.summaries import time_measure
from ripadm.benchmark.thesis import claims
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest


class TimingPlan(NamedTuple):
    """What is to be timed in one group."""

    measure: str
    contests: list[Contest[Run]]
    rivals: Sequence[list[Run]] = ()  # each of these groups is ranked
    candidates: Sequence[Run] = ()  # of which the job `tuning` picks the best settings

    @property
    def runs(self) -> list[Run]:
        pairs = [[contest.first, contest.second] for contest in self.contests]
        groups = [*self.rivals, *pairs, self.candidates]
        return list(dict.fromkeys(run for group in groups for run in group))

    def all_contests(self, found: Mapping[Run, Record]) -> list[Contest[Run]]:
        ranking = []
        for group in self.rivals:
            ranking += races.among([found[run] for run in group], self.measure)
        return without_repeats([*ranking, *self.contests])

    def by_instance(self) -> dict[Instance, "TimingPlan"]:
        contests = grouped(self.contests, lambda contest: contest.first.instance)
        rivals = grouped(self.rivals, lambda group: group[0].instance)
        candidates = grouped(self.candidates, lambda run: run.instance)
        return {
            one: TimingPlan(
                self.measure, contests.get(one, []), rivals.get(one, []), candidates.get(one, [])
            )
            for one in rivals | contests | candidates
        }


def as_in_the_thesis(plan: Plan) -> TimingPlan:
    """Rank the rivals in each row of its tables, and time every two runs that a claim compares."""
    tables = timed_in(plan, CPU_SECONDS)
    found = _of_readings(tables)
    for inner in reference.INNER:
        found += _of_claims(claims.load(), reference.counterparts(plan, inner))
    rivals = _rivals_in(row for table in tables for row in table.grid)
    return TimingPlan(CPU_SECONDS, without_repeats(found), rivals)


def of_the_methods(plan: Plan) -> TimingPlan:
    """List the runs of the other experiments that have a rival."""
    experiments = timed_in(plan, METHOD_SECONDS)
    rivals = _rivals_in(row for experiment in experiments for row in experiment.grid)
    candidates = list(dict.fromkeys(run for group in rivals for run in group))
    return TimingPlan(METHOD_SECONDS, _of_readings(experiments), candidates=candidates)


def of_study(plan: Plan, name: str) -> TimingPlan:
    """List what a study needs. One that compares no stored times needs nothing."""
    study = STUDIES[name]
    if study.timing == Timing.THE_CONCLUSIONS:
        runs = {key: plan.under_kkt(run) for key, run in reference.counterparts(plan).items()}
        conclusions = [claim for claim in claims.conclusions() if claim.comparable]
        return TimingPlan(study.measure, list(_of_claims(conclusions, runs)))
    rivals = _rivals_in(grouped(plan.studies[name], lambda run: run.instance).values())
    if study.timing == Timing.ALL_RIVALS:
        return TimingPlan(study.measure, list(_of_proposals(rivals)), rivals)
    found = []
    if study.timing == Timing.EACH_WITH_THE_FIRST:
        for first, *others in rivals:
            found += [Contest(first, other) for other in others]
    return TimingPlan(study.measure, found)


def timed_in(plan: Plan, measure: str) -> list[Experiment]:
    return [one for one in plan.experiments.values() if time_measure(plan, one) == measure]


def _rivals_in(rows: Iterable[list[Run]]) -> list[list[Run]]:
    """Split the runs on each instance by their task, and leave out any that is then alone."""
    groups: list[list[Run]] = []
    for row in rows:
        groups += grouped(row, lambda run: run.settings.task).values()
    return [group for group in groups if len(group) > 1]


def _of_readings(experiments: Iterable[Experiment]) -> list[Contest[Run]]:
    """A further reading of a cell has a column in the same row."""
    return [Contest(*pair) for one in experiments for pair in one.readings.items()]


def _of_proposals(rivals: Iterable[list[Run]]) -> Iterator[Contest[Run]]:
    """Yield each proposal against its source, since neither need be the fastest of its group."""
    for group in rivals:
        by_method = grouped(group, lambda run: run.method)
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


def without_repeats(contests: Iterable[Contest[Run]]) -> list[Contest[Run]]:
    """Keep the first of each. With no factor, a contest is the same both ways round."""
    distinct: dict[object, Contest[Run]] = {}
    for contest in contests:
        if contest.factor == 1:
            distinct.setdefault(frozenset([contest.first, contest.second]), contest)
        else:
            distinct.setdefault(contest, contest)
    return list(distinct.values())
