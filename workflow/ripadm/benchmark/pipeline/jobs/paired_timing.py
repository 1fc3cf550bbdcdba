"""Time the close runs of one instance side by side, and store the rounds."""

from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.experiments.spec import OwnFiles
from ripadm.benchmark.timing import races


def main(race: dict[str, Any], instance: str, records: list[str], output: str) -> None:
    """`race` has the `contests`, the `crowds` and each run's `own_files`, all by the runs' ids."""
    found = {record.run.id: record for record in read_all(records)}
    own_files = {run: OwnFiles(*files) for run, files in race["own_files"].items()}
    close = races.close_contests(race["contests"], race["crowds"], found, own_files)
    rounds = []
    if close:
        from ripadm.benchmark.timing import racing  # only this loads the solvers

        rounds = racing.race(close, found, instance, own_files)
    store.save_json(output, {"rounds": rounds})
    print(f"{len(rounds)} rounds for {len(close)} close contests.")
