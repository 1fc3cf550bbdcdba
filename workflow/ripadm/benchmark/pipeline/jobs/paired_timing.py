"""Time the rivals on one instance side by side, and store the rounds."""

from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.timing import races, times


def main(
    race: dict[str, Any], instance: str, records: list[str], best: str | None, output: str
) -> None:
    """`race` has the fields of `races.Entries`, and `best` is the file of the job `tuning`."""
    found = {record.run.id: record for record in read_all(records)}
    entries = races.Entries.from_json(race)
    contests = entries.to_time(found, best)
    rounds = []
    if contests:
        from ripadm.benchmark.timing import racing  # only this loads the solvers

        rounds = racing.race(contests, found, instance, entries)
    seconds = times.on_one_scale(rounds, found, entries.measure)
    store.save_json(output, {"measure": entries.measure, "rounds": rounds, "seconds": seconds})
    print(f"{len(rounds)} rounds for {len(contests)} contests.")
