"""`ripadm check --against`: compare this build's results with those of another build.

This guards experiments that have no printed values, such as a user's own. A run that is lost, or
has another status, objective or iteration count, is a fault, unless the machine may be the cause;
see `changes.py`. Added runs, times, library versions and the CPU are only remarked on.

The other build's runs.csv is all that is needed. Runs are matched as text, so that build may have
problems, methods and distances that this one does not know.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from ripadm import methods
from ripadm.benchmark.check import changes, saved_tables
from ripadm.benchmark.check.saved_tables import ADVICE, Row, as_float, number
from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.experiments import catalogue, machine, records, stamps, store
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.records import CPU_SECONDS, Record
from ripadm.benchmark.experiments.spec import DEFAULTS, LIMITS, Instance, spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.timing.ratios import MARGIN, Ratio
from ripadm.inputs.errors import InputError

_OUR_FOLDER = Path("results")

# The columns that tell runs apart. The limits do not: they can only change how a run ends.
_NAME_COLUMNS = ("problem", "instance", "method")
_SETTING_COLUMNS = [name for name in DEFAULTS if name not in LIMITS]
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
    their_folder = their_table.parent
    parameters = {name for one in plan.experiments.values() for name in one.method_parameters}
    theirs = _by_name(_with_each_solver_once(_read_table(their_table)), parameters)
    our_records = _records_in(_OUR_FOLDER, plan)
    ours = _by_name(_rows_of(plan, our_records), parameters)
    instances = {name: record.run.instance for name, record in zip(ours, our_records, strict=True)}
    our_circumstances = _circumstances(ours.values(), our_records)
    their_circumstances = _circumstances(theirs.values(), _records_in(their_folder, plan))
    circumstances = list(_differences(our_circumstances, their_circumstances))

    in_both = [name for name in theirs if name in ours]
    faults = [f"{name}: lost" for name in theirs if name not in ours]
    remarks = [f"Runs in both builds: {len(in_both)}."]
    for instance, names in grouped(in_both, instances.__getitem__).items():
        pairs = {name: (ours[name], theirs[name]) for name in names}
        for name, change in _changes_on(instance, pairs, their_folder, bool(circumstances)).items():
            if change.excuse:
                remarks.append(f"{name}: {change.words}. This is no fault, since {change.excuse}.")
            else:
                faults.append(f"{name}: {change.words}")

    remarks += [f"{name}: added" for name in ours if name not in theirs]
    remarks += _moved_ratios(their_folder)
    return faults, remarks + circumstances


# Reading the two builds


def _find_table(other: Path) -> Path:
    for path in (other, other / "runs.csv", other / records.RUNS_CSV):
        if path.is_file():
            return path
    raise InputError(f"{other} has no runs.csv. Give the results folder of another build.")


def _read_table(path: Path) -> list[Row]:
    """Return the rows of the other build's table, which has at least one."""
    rows = saved_tables.read(path)
    if not rows:
        raise InputError(f"{path} lacks rows. {ADVICE}")
    for column in (*_NAME_COLUMNS, *_RESULT_COLUMNS):
        if column not in rows[0]:
            raise InputError(f"{path} lacks the column {column!r}. {ADVICE}")
    return rows


def _records_in(folder: Path, plan: Plan) -> list[Record]:
    """Read the records that a results folder has of the plan's runs. Any other run is lost."""
    found = []
    for run in plan.runs:
        with suppress(store.DamagedError):
            found.append(records.load(run, str(folder / Path(run.path).relative_to(_OUR_FOLDER))))
    return found


def _with_each_solver_once(rows: list[Row]) -> list[Row]:
    """An earlier release ran an outside solver once for each penalty and ρ, to no effect."""
    kept = []
    solves: dict[str, Row] = {}
    for row in rows:
        if methods.is_an_outside_solver(row["method"]) and row.get("penalty"):
            without_settings = row | dict.fromkeys(methods.OPTIONS, "")
            solves.setdefault(_name(without_settings, ()), without_settings)
        else:
            kept.append(row)
    return [*kept, *solves.values()]


def _rows_of(plan: Plan, found: list[Record]) -> list[Row]:
    if not found:
        return []
    return saved_tables.parse(from_dicts(Results(plan, found).rows()), records.RUNS_CSV)


# Matching and comparing runs


def _by_name(rows: list[Row], parameters: Iterable[str]) -> dict[str, Row]:
    named: dict[str, Row] = {}
    for row in rows:
        name = _name(row, parameters)
        while name in named:  # the same run under other limits
            name += " again"
        named[name] = row
    return named


def _name(row: Row, parameters: Iterable[str]) -> str:
    """Name the run as the check does, with the settings that differ from the defaults."""
    words = [row[column] for column in _NAME_COLUMNS]
    for column in [*_SETTING_COLUMNS, *sorted(parameters)]:
        value = row.get(column, "")
        with suppress(ValueError):  # 0,50 and 0.5 are the same setting; a word stays as it is
            value = spell(as_float(value))
        default = spell(DEFAULTS.get(column))
        if value not in ("", default):
            words.append(f"{column}={value}")
    return " ".join(words)


def _changes_on(
    instance: Instance, pairs: dict[str, tuple[Row, Row]], their_folder: Path, elsewhere: bool
) -> dict[str, changes.Change]:
    """Return the changes in an instance's runs, or the one change that the instance differs.

    `elsewhere` says whether the two builds had other CPUs or libraries.
    """
    found = {name: change for name in pairs if (change := changes.between(*pairs[name]))}
    if not found:
        return {}
    new, old = next(iter(pairs.values()))
    optima = [number(new, "optimum"), number(old, "optimum")]
    # A search for the optimum may have run out of time in one build.
    differs = not any(map(math.isnan, optima)) and not changes.is_same_objective(*optima)
    words = "the instance differs"
    if differs:
        words += f" (optimum {optima[0]:.9g}, was {optima[1]:.9g})"
    excuse = ""
    if instance.problem not in catalogue.PROBLEMS:  # ours are the same on every machine
        our_stamp = stamps.read(instance.path)
        their_stamp = stamps.read(instance.path, their_folder / stamps.FOLDER.name)
        if our_stamp and their_stamp and our_stamp.data != their_stamp.data:
            differs = True
            if elsewhere and our_stamp.recipe == their_stamp.recipe:
                excuse = "its code and data are the same, but its runs cannot be compared"
        if elsewhere:
            words += f". The CPU may be the cause: {machine.OTHER_DRAWS.rstrip('.')}"
    if not differs:
        return found
    return {f"{instance.problem} {instance.label}": changes.Change(words, excuse)}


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
    for (first, second, measure), new in ours.items():
        old = theirs.get((first, second, measure))
        if old is None:
            continue
        if new.low > MARGIN * old.high or old.low > MARGIN * new.high:
            yield f"time of {first} over {second}: {new.value:.3g}, was {old.value:.3g}"


def _read_ratios(path: Path) -> dict[tuple[str, str, str], Ratio]:
    """Return the ratios in a contests.csv, by the names of the two runs and the measure."""
    found = {}
    for row in saved_tables.read(path):
        # An untested contest may have no ratio.
        if all(row.get(column) for column in _RATIO_COLUMNS):
            ratio = Ratio(number(row, "ratio"), number(row, "low"), number(row, "high"))
            found[row["first"], row["second"], row.get("measure", CPU_SECONDS)] = ratio
    return found


def _circumstances(rows: Iterable[Row], found: list[Record]) -> dict[str, set[str]]:
    """Return a build's versions of each library, its CPU models and its data sources."""
    named: dict[str, set[str]] = {}
    for record in found:
        for library, version in record.versions.items():
            named.setdefault(library, set()).add(version)
    for row in rows:
        for name, column in _CIRCUMSTANCE_COLUMNS.items():
            if column in row:
                named.setdefault(name, set()).add(row[column])
    return named


def _differences(ours: dict[str, set[str]], theirs: dict[str, set[str]]) -> Iterator[str]:
    """Yield a remark for each thing that may explain a change, as far as both builds record it."""
    for name, new in ours.items():
        if name in theirs and new != theirs[name]:
            yield f"{name}: {'; '.join(sorted(new))}, was {'; '.join(sorted(theirs[name]))}"
