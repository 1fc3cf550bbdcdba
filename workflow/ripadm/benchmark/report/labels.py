"""What runs and instances are called in tables and figures."""

from collections.abc import Callable, Iterable
from dataclasses import fields

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run, Settings, spell
from ripadm.benchmark.grouping import grouped

# What goes before a setting's value, in place of `name=`. A value such as `kkt` needs nothing.
_PREFIXES = {
    "rho": "ρ=",
    "penalty": "λ=",
    "relaxation": "β=",
    "stop": "",
    "inner": "",
    "distance": "",
}
_PROBLEM_TITLES = {"lasso": "LASSO", "lasso-cost": "With a cost,", "twsvm": "Twin SVM,"}


def instance_title(problem: str, instance: str) -> str:
    """Name one of the thesis's instances in words, such as "Twin SVM, BUPA"."""
    return f"{_PROBLEM_TITLES.get(problem, problem)} {instance}"


def method_name(record: Record) -> str:
    """Return the name of a run's method, such as "RIPADM"."""
    return methods.label(record.run.method)


def instance_name(record: Record) -> str:
    """Return the name of a run's instance with its kind of problem, such as "lasso 10x30"."""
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
    varying = {method: _varying_settings(own) for method, own in by_method.items()}

    def label(run: Run) -> str:
        settings = _spelled_settings(run, varying[run.method])
        return " ".join([methods.label(run.method), *settings])

    return label


def reading_label(run: Run, reading: Run) -> str:
    """Return the settings in which another reading of a printed cell differs: "ρ=1 λ=1.62"."""
    return " ".join(_spelled_settings(reading, _varying_settings([run, reading])))


def substitute_note(found: Iterable[Record]) -> str:
    """Return a warning if any run used a stand-in for a data set of the thesis, or else ""."""
    names = sorted({record.run.instance.name for record in found if record.substitute})
    if not names:
        return ""
    if len(names) == 1:
        subject = f"{names[0]} is a substitute: an altered copy"
    else:
        subject = f"{in_words(names)} are substitutes: altered copies"
    return f"{subject} from the KEEL collection, never compared with the thesis."


def in_words(names: list[str]) -> str:
    """Join one or more names as a sentence does: "A, B and C"."""
    *others, last = names
    if not others:
        return last
    return f"{', '.join(others)} and {last}"


def _varying_settings(runs: list[Run]) -> list[str]:
    varying = []
    for field in fields(Settings):
        values = {getattr(run.settings, field.name) for run in runs}
        if len(values) > 1:
            varying.append(field.name)
    return varying


def _spelled_settings(run: Run, names: list[str]) -> list[str]:
    spelled = []
    for name in names:
        value = getattr(run.settings, name)
        if value is not None:
            prefix = _PREFIXES.get(name, f"{name}=")
            spelled.append(prefix + spell(value))
    return spelled
