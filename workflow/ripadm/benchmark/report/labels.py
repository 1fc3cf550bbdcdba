"""What runs, instances and settings are called in tables and figures."""

from collections.abc import Callable, Collection, Iterable

from ripadm import methods, stopping
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import DEFAULTS, Instance, Run, Task, spell, varying_settings
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.summaries import ITERATIONS, OverSeeds, Summary, is_number, rank

SYMBOLS = {"rho": "ρ", "penalty": "λ", "relaxation": "β"}
SETTING_TITLES = {
    "rho": "Relaxation factor ρ",
    "penalty": "Penalty λ",
    "relaxation": "Over-relaxation β",
    "stop": "Stopping rule",
    "tol": "Tolerance",
    "inner": "Inner solver",
    "distance": "Distance",
    "start": "Start",
}
TIME_TITLE = "CPU time (s)"
INFEASIBLE = "§"  # marks a run that met its stopping rule at a clearly infeasible point

_SELF_EXPLAINING = ("stop", "inner", "distance")  # a value such as `kkt` needs no name before it
_MOST_LISTED = 6  # values of a setting; of more, the range is given
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PROBLEM_TITLES = {"lasso": "LASSO", "lasso-cost": "With a cost,", "twsvm": "Twin SVM,"}


def seedless_title(one: OverSeeds) -> str:
    return instance_title(one.instance.problem, seedless_name(one))


def instance_title(problem: str, instance: str) -> str:
    """Name an instance with its kind of problem, such as "Twin SVM, BUPA"."""
    title = _PROBLEM_TITLES.get(problem, f"{catalogue.kind(problem).title},")
    return f"{title} {instance}"


def measure_title(measure: str) -> str:
    """Return the title of an axis. The caption says what a time covers."""
    return "Iterations" if measure == ITERATIONS else TIME_TITLE


def method_names(names: Iterable[str]) -> str:
    """List some methods, each once, such as "OSQP and SCS"."""
    return in_words(list(map(methods.label, dict.fromkeys(names))))


def without_iterations(names: Iterable[str]) -> str:
    """Explain why these methods, which are not iterative, have no count."""
    return f"Iterations are not shown for {method_names(names)}, since they are not comparable."


def title_of(record: Record) -> str:
    """Name a run's instance for a figure."""
    return instance_title(record.run.instance.problem, record.instance_label)


def method_name(record: Record) -> str:
    """Return the name of a run's method, such as "RIPADM"."""
    return methods.label(record.run.method)


def instance_name(record: Record) -> str:
    """Name a run's instance as the studies' tables and their CSV files do: "lasso 10x30"."""
    return f"{record.run.instance.problem} {record.instance_label}"


def with_status(text: str, record: Record) -> str:
    """Return the text, followed by the run's status if it did not converge: "50 (time limit)"."""
    if record.converged:
        return text
    status = record.status.replace("_", " ")
    return f"{text} ({status})"


def variant_labels(runs: Iterable[Run]) -> Callable[[Run], str]:
    """Return a function that gives each of these runs a short name, such as "RIPADM ρ=1.62".

    A variant is a method with particular settings. Its name shows only the settings in which the
    given runs of that method differ.
    """
    by_method = grouped(runs, lambda run: run.method)
    varying = {method: varying_settings(own) for method, own in by_method.items()}

    def label(run: Run) -> str:
        settings = spelled_settings(run, varying[run.method])
        return " ".join([methods.label(run.method), *settings])

    return label


def reading_label(run: Run, reading: Run) -> str:
    """Return the settings in which another reading of a printed cell differs: "ρ=1 λ=1.62"."""
    return " ".join(spelled_settings(reading, varying_settings([run, reading])))


def spelled_settings(run: Run, names: Iterable[str]) -> list[str]:
    """Return these settings, each such as "λ=3", except those that are not set."""
    values = {name: run.setting(name) for name in names}
    return [_prefix(name) + spell(value) for name, value in values.items() if value is not None]


def values_among(found: Iterable[Record], name: str) -> str:
    """Return the values that a setting has among some runs, such as "λ=1 or 3", or else ""."""
    values = {record.run.setting(name) for record in found}
    given = sorted(values - {None}, key=rank)
    if not given:
        return ""
    numbers = [spell(value) for value in given if is_number(value)]
    words = [spell(value) for value in given if not is_number(value)]
    if None in values and name in DEFAULTS and DEFAULTS[name] is None:
        words.append("the default")
    if len(numbers) > _MOST_LISTED:
        numbers = [f"{numbers[0]} to {numbers[-1]}"]
    return _prefix(name) + in_words(numbers + words, "or")


def settings_among(found: list[Record], but: Collection[str] = ()) -> list[str]:
    """Return λ and ρ, and each other setting of the methods that is not at its default."""
    found = [record for record in found if record.run.instance.kind.has_rho]
    if not found:
        return []  # the methods of chapter 6 have no settings
    changed = {name for record in found for name in record.run.settings.changes()}
    if all(record.run.method in methods.METHODS for record in found):
        changed.add("rho")  # a user's method may not read it
    further = [name for name in ("rho", "relaxation", "distance", "inner") if name in changed]
    names = ["penalty", *further]
    return list(filter(None, (values_among(found, name) for name in names if name not in but)))


def best_settings(summary: Summary) -> str:
    """List the values that are best for each method on any instance."""
    return values_by_method(summary.best_records, summary.swept_settings)


def values_by_method(found: list[Record], names: list[str]) -> str:
    """Return a list such as "RIPADM λ=1 or 3; ADM λ=3", of these settings among some runs."""
    phrases = []
    for method, own in grouped(found, lambda record: record.run.method).items():
        values = [values_among(own, name) for name in names]
        if any(values):
            phrases.append(f"{methods.label(method)} {', '.join(filter(None, values))}")
    return "; ".join(phrases)


def task_name(task: Task) -> str:
    """Return a phrase such as "KKT rule at 10⁻⁶", or "KKT rule at 10⁻⁶ from z = y = 0"."""
    name = f"{stopping.find(task.stop).label} at {number(task.tol)}"
    return f"{name} from z = y = 0" if task.start == "zero" else name


def seedless_name(one: OverSeeds) -> str:
    """Name an instance without its seed, such as "10x30, gamma=2" or "AUS (substitute)"."""
    name = one.instance.name
    if one.records[0].substitute:
        name += " (substitute)"
    return ", ".join([name, *spelled_parameters(one.instance)])


def spelled_parameters(instance: Instance, but: str = "") -> list[str]:
    return [f"{name}={spell(value)}" for name, value in instance.changes if name != but]


def number(value: float) -> str:
    """Return "0.02", "10⁻⁶" or "2.5×10⁴", as plain text."""
    return f"{value:g}" if value == 0 or is_short(abs(value)) else scientific(value)


def is_short(value: float) -> bool:
    """Whether a positive number is easier to read without a power of ten."""
    return 1e-3 <= value < 1e4


def scientific(value: float) -> str:
    digits, exponent = f"{value:e}".split("e")
    power = "10" + str(int(exponent)).translate(_SUPERSCRIPT)
    return power if float(digits) == 1 else f"{float(digits):g}×{power}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def substitutes_among(found: Iterable[Record]) -> list[str]:
    """Name the data sets of the thesis for which any of the runs used a stand-in."""
    return sorted({record.run.instance.name for record in found if record.substitute})


def substitute_note(found: Iterable[Record]) -> str:
    """Return a warning if any run used a stand-in for a data set of the thesis, or else ""."""
    names = substitutes_among(found)
    if not names:
        return ""
    if len(names) == 1:
        subject = f"{names[0]} is a substitute: an altered copy"
    else:
        subject = f"{in_words(names)} are substitutes: altered copies"
    return f"{subject} from the KEEL collection, never compared with the thesis."


def in_words(names: list[str], conjunction: str = "and") -> str:
    """Join one or more names as a sentence does: "A, B and C"."""
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} {conjunction} {last}"


def some_of(names: list[str]) -> str:
    """Join names as `in_words` does, but only count those after the first few."""
    if len(names) > _MOST_LISTED + 1:
        names = [*names[:_MOST_LISTED], f"{len(names) - _MOST_LISTED} more"]
    return in_words(names)


def _prefix(name: str) -> str:
    return "" if name in _SELF_EXPLAINING else f"{SYMBOLS.get(name, name)}="
