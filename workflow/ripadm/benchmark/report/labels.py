"""What runs are called in tables and figures."""

from collections.abc import Callable, Iterable
from dataclasses import fields

from ripadm import methods
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run, Settings, spell

_SYMBOLS = {
    "rho": "ρ=",
    "penalty": "λ=",
    "relaxation": "β=",
    "stop": "",
    "inner": "",
    "distance": "",
}


def variant_labels(runs: Iterable[Run]) -> Callable[[Run], str]:
    """Names a run by its method, and by the settings that tell the given runs of it apart."""
    runs = list(runs)
    varying = {
        method: [
            field.name
            for field in fields(Settings)
            if len({getattr(run.settings, field.name) for run in runs if run.method == method}) > 1
        ]
        for method in {run.method for run in runs}
    }

    def label(run: Run) -> str:
        values = ((name, getattr(run.settings, name)) for name in varying[run.method])
        parts = (_SYMBOLS.get(name, f"{name}=") + spell(v) for name, v in values if v is not None)
        return " ".join([methods.label(run.method), *parts])

    return label


def substitute_note(found: Iterable[Record]) -> str:
    names = ", ".join(sorted({record.run.instance.name for record in found if record.substitute}))
    return (
        names and f"{names} is a substitute (KEEL's altered copy), never compared with the thesis."
    )


def reading_label(run: Run, reading: Run) -> str:
    """Such as `ρ=1 λ=1.62`."""
    return variant_labels([run, reading])(reading).removeprefix(methods.label(run.method)).strip()
