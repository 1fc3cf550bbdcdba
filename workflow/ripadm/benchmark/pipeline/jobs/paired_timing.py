"""Time the close runs of one instance side by side, and store the rounds."""

from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.benchmark.timing import races
from ripadm.benchmark.timing.ratios import Contest


def main(race: dict[str, Any], instance: str, records: list[str], output: str) -> None:
    """`race` is a `contests.Programme` with each run's `own_files`, all by the ids of the runs."""
    found = {record.run.id: record for record in read_all(records)}
    own_files = {run: OwnFiles(*files) for run, files in race["own_files"].items()}
    contests = [Contest(*contest) for contest in race["contests"]]
    for crowd in race["crowds"]:
        with_the_leader = races.against_the_leader([found[run] for run in crowd])
        contests += [Contest(one.first.id, one.second.id) for one in with_the_leader]

    close_contests = []
    for contest in contests:
        first = found[contest.first]
        second = found[contest.second]
        if not races.can_race(first, second):
            continue
        if first.has_children or second.has_children:
            continue  # the clock of a turn would miss their time
        if any(
            own_files[one.run.id].paths and one.status == "time_limit" for one in (first, second)
        ):
            continue  # it may have been in a loop, which its iterations do not show
        if races.unpaired(first, second).times(contest.factor).outcome() == "unresolved":
            close_contests.append(contest)

    rounds = []
    if close_contests:
        from ripadm.benchmark.timing import racing  # only this loads the solvers

        rounds = racing.race(close_contests, found, instance, own_files)
    store.save_json(output, {"rounds": rounds})
    print(f"{len(rounds)} rounds for {len(close_contests)} of {len(contests)} contests.")
