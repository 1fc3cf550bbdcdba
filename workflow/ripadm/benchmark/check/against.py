"""`ripadm check --against`: compare this build's results with those of another build.

This guards experiments that have no printed values, such as a user's own. A run that is lost, or
has another status, objective or iteration count, is a fault. Added runs, times, library versions
and the machine are only remarked on.

The other build's runs.csv is all that is needed. Runs are matched as text, so that build may have
problems, methods and distances that this one does not know. Its tables may also have been saved by
a spreadsheet, with semicolons or tabs between the columns, and decimal commas.
"""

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
from ripadm.benchmark.timing.ratios import MARGIN, Ratio
from ripadm.datasets.tables.delimited import without_excel_hint
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

Row = dict[str, str]

# A large objective may move by this share of its size, where that exceeds OBJECTIVE_TOLERANCE.
RELATIVE_TOLERANCE = 1e-6

_OUR_FOLDER = Path("results")
_DELIMITERS = ",;\t"
_ADVICE = "Use the file that a build wrote."

# The columns that tell runs apart. The limits do not: they can only change how a run ends.
_NAME_COLUMNS = ("problem", "instance", "method")
_SETTING_COLUMNS = ("rho", "penalty", "stop", "tol", "inner", "distance", "relaxation")
# A table must have the columns of the name, and these.
_RESULT_COLUMNS = ("status", "objective", "iterations")
_RATIO_COLUMNS = ("first", "second", "ratio", "low", "high")  # of contests.csv
# The columns that describe a build's circumstances, by what a remark calls them.
_CIRCUMSTANCE_COLUMNS = {"CPU": "cpu_model", "data sources": "source"}


def compare(plan: Plan, other: Path) -> tuple[list[str], list[str]]:
    """Return the faults and the remarks, as lines of text.

    `other` is the other build's runs.csv, its results folder, or the folder above that.
    """
    their_table = _find_table(other)
    their_rows = _read_table(their_table)
    our_rows = _our_rows(plan)
    ours = _by_name(our_rows)
    theirs = _by_name(their_rows)

    in_both = [name for name in theirs if name in ours]
    faults = [f"{name}: lost" for name in theirs if name not in ours]
    for name in in_both:
        changes = list(_changes(ours[name], theirs[name]))
        if changes:
            faults.append(f"{name}: {'; '.join(changes)}")

    remarks = [f"Runs in both builds: {len(in_both)}."]
    remarks += [f"{name}: added" for name in ours if name not in theirs]
    remarks += _moved_ratios(their_table.parent)
    remarks += _changed_circumstances(our_rows, their_rows, their_table.parent)
    return faults, remarks


# Reading the two tables


def _find_table(other: Path) -> Path:
    for path in (other, other / "runs.csv", other / records.RUNS_CSV):
        if path.is_file():
            return path
    raise InputError(f"{other} has no runs.csv. Give the results folder of another build.")


def _read_table(path: Path) -> list[Row]:
    """Return the rows of the other build's table, which has at least one."""
    rows = _parse(files.read_text(path, limits.MAX_TABLE_BYTES), path)
    if not rows:
        raise InputError(f"{path} lacks rows. {_ADVICE}")
    for column in (*_NAME_COLUMNS, *_RESULT_COLUMNS):
        if column not in rows[0]:
            raise InputError(f"{path} lacks the column {column!r}. {_ADVICE}")
    return rows


def _our_rows(plan: Plan) -> list[Row]:
    """Return this build's rows. They come from the records, which have checksums."""
    found = []
    for run in plan.runs:
        with suppress(store.DamagedError):  # the run then counts as lost
            found.append(records.load(run))
    if not found:
        return []
    return _parse(records.as_csv(found), records.RUNS_CSV)


def _parse(text: str, source: str | Path) -> list[Row]:
    """Split a table at its header's most frequent delimiter, ignoring empty rows and padding."""
    text, _ = without_excel_hint(text)
    lines = [line for line in text.splitlines() if line.strip(" " + _DELIMITERS)]
    if not lines:
        return []
    delimiter = max(_DELIMITERS, key=lines[0].count)
    reader = csv.DictReader(io.StringIO("\n".join(lines)), delimiter=delimiter, restval="")
    try:
        return [
            {str(column).strip(): str(value).strip() for column, value in row.items()}
            for row in reader
        ]
    except csv.Error as error:
        raise InputError(f"{source} cannot be read: {error}. {_ADVICE}") from None


def _as_float(text: str) -> float:
    return float(text.replace(",", "."))


def _number(row: Row, column: str) -> float:
    """An empty field is NaN, which is how a build writes that."""
    if not row[column]:
        return math.nan
    try:
        return _as_float(row[column])
    except ValueError:
        raise InputError(
            f"the other build has {row[column]!r} as the {column} of a run, which is not a number. "
            f"{_ADVICE}"
        ) from None


# Matching and comparing runs


def _by_name(rows: list[Row]) -> dict[str, Row]:
    named: dict[str, Row] = {}
    for row in rows:
        name = _name(row)
        while name in named:  # the same run under other limits
            name += " again"
        named[name] = row
    return named


def _name(row: Row) -> str:
    """Name the run as the check does, with the settings that differ from the defaults."""
    words = [row[column] for column in _NAME_COLUMNS]
    for column in _SETTING_COLUMNS:
        value = row.get(column, "")
        with suppress(ValueError):  # 0,50 and 0.5 are the same setting; a word stays as it is
            value = spell(_as_float(value))
        default = spell(getattr(Settings, column))
        if value not in ("", default):
            words.append(f"{column}={value}")
    return " ".join(words)


def _changes(ours: Row, theirs: Row) -> Iterator[str]:
    """Yield each way in which one run's result has changed by more than is allowed."""
    if ours["status"] != theirs["status"]:
        yield f"status {ours['status']}, was {theirs['status']}"
        return
    if ours["status"] == "time_limit":  # where such a run ends depends on the machine
        return

    objective = _number(ours, "objective")
    old_objective = _number(theirs, "objective")
    if not _is_same_objective(objective, old_objective):
        yield f"objective {objective:.9g}, was {old_objective:.9g}"

    iterations = _number(ours, "iterations")
    old_iterations = _number(theirs, "iterations")
    drift = allowed_drift(int(iterations), ours["inner"])
    if math.isnan(old_iterations) or abs(iterations - old_iterations) > drift:
        yield f"{iterations:.0f} iterations, was {old_iterations:.0f}"


def _is_same_objective(new: float, old: float) -> bool:
    if math.isnan(new) and math.isnan(old):  # neither run has an objective
        return True
    return abs(new - old) <= max(OBJECTIVE_TOLERANCE, RELATIVE_TOLERANCE * abs(old))


# Remarks


def _moved_ratios(their_folder: Path) -> Iterator[str]:
    """Yield a remark for each contest whose two intervals lie further apart than the margin."""
    our_file = _OUR_FOLDER / "contests.csv"
    their_file = their_folder / "contests.csv"
    if not (our_file.exists() and their_file.exists()):
        yield "Times are not compared: that needs contests.csv from both builds."
        return
    ours = _read_ratios(our_file)
    theirs = _read_ratios(their_file)
    if ours and ours.keys().isdisjoint(theirs):
        yield f"Times are not compared: {their_file} has no ratio for any pair of our runs."
    for (first, second), new in ours.items():
        old = theirs.get((first, second))
        if old is None:
            continue
        if new.low > MARGIN * old.high or old.low > MARGIN * new.high:
            yield f"time of {first} over {second}: {new.value:.3g}, was {old.value:.3g}"


def _read_ratios(path: Path) -> dict[tuple[str, str], Ratio]:
    """Return the ratios in a contests.csv, by the names of the two runs."""
    found = {}
    text = files.read_text(path, limits.MAX_TABLE_BYTES)
    for row in _parse(text, path):
        # An untested contest may have no ratio.
        if all(row.get(column) for column in _RATIO_COLUMNS):
            ratio = Ratio(_number(row, "ratio"), _number(row, "low"), _number(row, "high"))
            found[row["first"], row["second"]] = ratio
    return found


def _changed_circumstances(
    our_rows: list[Row], their_rows: list[Row], their_folder: Path
) -> Iterator[str]:
    """Yield a remark for each thing that may explain a change, as far as both builds record it."""
    ours = _circumstances(our_rows, _OUR_FOLDER)
    theirs = _circumstances(their_rows, their_folder)
    for name, new in ours.items():
        if name in theirs and new != theirs[name]:
            yield f"{name}: {'; '.join(new)}, was {'; '.join(theirs[name])}"


def _circumstances(rows: list[Row], folder: Path) -> dict[str, list[str]]:
    """Return a build's version of each library, its CPU models and its data sources."""
    found = {library: [version] for library, version in _versions(folder).items()}
    for name, column in _CIRCUMSTANCE_COLUMNS.items():
        if rows and column in rows[0]:
            found[name] = sorted({row[column] for row in rows})
    return found


def _versions(folder: Path) -> dict[str, str]:
    """Return the library versions of a build, or none if its records cannot tell."""
    # Records outlive their config, so only the newest says what the build used.
    paths = sorted(folder.glob("records/**/*.json"), key=lambda path: path.stat().st_mtime)
    if not paths:
        return {}
    try:
        return store.load_json(paths[-1])["versions"]
    except (InputError, KeyError, TypeError):
        return {}
