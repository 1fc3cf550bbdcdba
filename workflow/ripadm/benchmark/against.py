"""Comparing this build's results with another build's."""

import csv
import io
import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Settings, spell
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE, allowed_drift
from ripadm.benchmark.timing.ratios import MARGIN
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

Row = dict[str, str]

# What tells runs apart. The limits do not: they can only change how a run ends.
_NAME = ("problem", "instance", "method")
_SETTINGS = ("rho", "penalty", "stop", "tol", "inner", "distance", "relaxation")
_PLACES = ("CPU", "cpu_model"), ("data sources", "source")
_RESULT = ("status", "objective", "iterations")


def _rows(text: str, source: object, columns: tuple[str, ...]) -> list[Row]:
    lines = [line for line in text.splitlines() if line.strip(" ,;\t")]
    delimiter = max(",;\t", key=lines[0].count) if lines else ","
    reader = csv.DictReader(io.StringIO("\n".join(lines)), delimiter=delimiter, restval="")
    try:
        rows = [{str(k).strip(): str(v).strip() for k, v in row.items()} for row in reader]
    except csv.Error as error:
        raise InputError(
            f"{source} cannot be read: {error}. Use the file that a build wrote."
        ) from None
    if missing := [name for name in columns if not rows or name not in rows[0]]:
        lack = f"the column {missing[0]!r}" if rows else "rows"
        raise InputError(f"{source} lacks {lack}. Use the file that a build wrote.")
    return rows


def _read(path: Path, columns: tuple[str, ...]) -> list[Row]:
    return _rows(files.read_text(path, limits.MAX_TABLE_BYTES), path, columns)


def _number(row: Row, column: str) -> float:
    try:
        return float(row[column].replace(",", ".") or "nan")
    except ValueError:
        raise InputError(
            f"the other build has {row[column]!r} as the {column} of a run, which is not a number. "
            "Use the file that a build wrote."
        ) from None


def _name(row: Row) -> str:
    """The run as the check names it, with the settings that differ from the usual ones."""
    words = [row[column] for column in _NAME]
    for column in _SETTINGS:
        value = row.get(column, "")
        with suppress(ValueError):
            value = spell(float(value.replace(",", ".")))
        if value not in ("", spell(getattr(Settings, column))):
            words.append(f"{column}={value}")
    return " ".join(words)


def _named(rows: list[Row]) -> dict[str, Row]:
    named: dict[str, Row] = {}
    for row in rows:
        name = _name(row)
        while name in named:  # the same run under other limits
            name += " again"
        named[name] = row
    return named


def _changes(ours: Row, theirs: Row) -> Iterator[str]:
    if ours["status"] != theirs["status"]:
        yield f"status {ours['status']}, was {theirs['status']}"
    elif ours["status"] != "time_limit":  # where that run ends depends on the machine
        new, old = (_number(row, "objective") for row in (ours, theirs))
        allowed = max(OBJECTIVE_TOLERANCE, 1e-6 * abs(old))
        if not abs(new - old) <= allowed and not (math.isnan(new) and math.isnan(old)):
            yield f"objective {new:.9g}, was {old:.9g}"
        new, old = (_number(row, "iterations") for row in (ours, theirs))
        if not abs(new - old) <= allowed_drift(int(new), ours["inner"]):
            yield f"{new:.0f} iterations, was {old:.0f}"


def _moved_ratios(other: Path) -> Iterator[str]:
    """Paired ratios whose intervals lie further apart than the margin."""
    paths = Path("results/contests.csv"), other / "contests.csv"
    if not all(path.exists() for path in paths):
        yield "Times are not compared: that needs contests.csv from both builds."
        return
    ours, theirs = (
        {
            (row["first"], row["second"]): [_number(row, name) for name in ("ratio", "low", "high")]
            for row in csv.DictReader(io.StringIO(files.read_text(path, limits.MAX_TABLE_BYTES)))
            if all(row.get(name) for name in ("first", "second", "ratio", "low", "high"))
        }
        for path in paths
    )
    for (first, second), (ratio, low, high) in ours.items():
        old = theirs.get((first, second))
        if old and (low > MARGIN * old[2] or old[1] > MARGIN * high):
            yield f"time of {first} over {second}: {ratio:.3g}, was {old[0]:.3g}"


def _versions(folder: Path) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    with suppress(InputError, KeyError, TypeError):
        # Records outlive their config, so only the newest says what this build used.
        paths = sorted(folder.glob("records/**/*.json"), key=lambda path: path.stat().st_mtime)
        for name, version in store.load_json(paths[-1])["versions"].items() if paths else ():
            found[name] = {version}
    return found


def _surroundings(ours: list[Row], theirs: list[Row], other: Path) -> Iterator[str]:
    new, old = (
        _versions(folder)
        | {name: {row[column] for row in rows} for name, column in _PLACES if column in rows[0]}
        for folder, rows in ((Path("results"), ours), (other, theirs))
    )
    for name in new:
        if name in old and new[name] != old[name]:
            yield f"{name}: {'; '.join(sorted(new[name]))}, was {'; '.join(sorted(old[name]))}"


def compare(plan: Plan, other: Path) -> tuple[list[str], list[str]]:
    """The runs that are lost or changed, and the differences that are no fault."""
    places = (other, other / "runs.csv", other / "results/runs.csv")
    if (table := next((path for path in places if path.is_file()), None)) is None:
        raise InputError(f"{other} has no runs.csv. Give the results folder of another build.")
    theirs, found = _read(table, _NAME + _RESULT), []
    for run in plan.runs:
        with suppress(store.DamagedError):  # it then counts as lost
            found.append(records.load(run))
    ours = _rows(records.as_csv(found), records.RUNS_CSV, ()) if found else []
    new, old = _named(ours), _named(theirs)
    faults = [f"{name}: lost" for name in old if name not in new]
    faults += [
        f"{name}: {changes}"
        for name in old
        if name in new and (changes := "; ".join(_changes(new[name], old[name])))
    ]
    remarks = [f"Runs in both builds: {len(new.keys() & old.keys())}."]
    remarks += [f"{name}: added" for name in new if name not in old]
    remarks += [*_moved_ratios(table.parent), *_surroundings(ours or theirs, theirs, table.parent)]
    return faults, remarks
