"""The tables and sentences on CVX, for the report and for docs/tables.md.

Each says whose measurements it shows: this build's, or the project's recorded ones.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ripadm import methods
from ripadm.benchmark import reference
from ripadm.benchmark.experiments.spec import Key, spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.labels import instance_title
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results import cvx_runs
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.results.results import Results

RECORDED = "recorded, not from this build"
OWN = "from this build"
_CONTROL_LABELS = {"adm-formula": "Control 1", "adm-formula-prox": "Control 2"}
_METHOD_ORDER = ("ripadm", "ripadm-kl", "pmm", "adm", *_CONTROL_LABELS)
_DIFFERS = "†"


class WholeRuns(NamedTuple):
    """Some whole runs with CVX, beside the lengths of the same runs with exact steps."""

    runs: list[WholeRun]
    exact_iterations: Mapping[Key, int]
    source: str  # such as `OWN` or `RECORDED`

    def finding(self) -> str:
        """Say how many have the printed count."""
        found = cvx_runs.matches(self.runs)
        sentence = (
            f"CVX has repeated {found.finished} of the runs that the thesis finished, and "
            f"{len(found.same)} stop at exactly the printed count ({self.source})."
        )
        if found.different:
            sentence += f" The table marks the other {len(found.different)} with {_DIFFERS}."
        missed = [run for run in found.same if self._exact(run) not in (None, run.iterations)]
        if missed:
            sentence += (
                f" With exact steps, {len(missed)} of the {len(found.same)} stop at another count."
            )
        if found.unfinished:
            sentence += f" {len(found.unfinished)} more did not finish."
        return sentence

    def table(self) -> Table:
        timings = list(dict.fromkeys(run.timed_on for run in self.runs))
        times = ["CPU time (s)"]
        notes = [
            f"The three columns after the method count iterations, and {_DIFFERS} marks a count "
            f"that is not the printed one. The times are those with CVX. {machines(self.runs)}"
        ]
        if len(timings) > 1:
            times = [f"Time {number} (s)" for number in range(1, len(timings) + 1)]
            sources = zip(times, timings, strict=True)
            notes.append(" ".join(_source_of_times(*source) for source in sources))
        headings = ["Instance", "Method", "Printed", "With CVX", "With exact steps", *times]
        by_run = cvx_runs.by_run(sorted(self.runs, key=_place))
        rows = [[*self._counts(own[0]), *_times(own, timings)] for own in by_run.values()]
        caption = f"Whole runs with CVX ({self.source})"
        return Table.of(caption, headings, rows, labels=2, notes=notes)

    def _exact(self, run: WholeRun) -> int | None:
        return self.exact_iterations.get(run.key)

    def _counts(self, run: WholeRun) -> list[object]:
        printed = None if run.printed is None else run.printed.iterations
        with_cvx = _count(run.iterations, printed)
        if not run.converged:
            with_cvx = Cell(f"{run.iterations} ({run.status.replace('_', ' ')})")
        instance = instance_title(run.problem, run.instance)
        if run.substitute:
            instance += " (substitute)"
        counts = [_count(printed, None), with_cvx, _count(self._exact(run), printed)]
        return [instance, _method_title(run), *counts]


def _place(run: WholeRun) -> tuple[int, str, str, int, float]:
    """Order the instances as the thesis does, with any others last, and then methods and ρ."""
    instances = list(dict.fromkeys(key[:2] for key in reference.printed()))
    names = run.problem, run.instance
    place = instances.index(names) if names in instances else len(instances)
    return place, *names, _METHOD_ORDER.index(run.method), run.rho


def _times(rows_of_a_run: list[WholeRun], timings: list[tuple[str, str]]) -> list[object]:
    seconds = {run.timed_on: markup.seconds(run.cpu_seconds) for run in rows_of_a_run}
    return [seconds.get(timing, ABSENT) for timing in timings]


def _source_of_times(heading: str, timed_on: tuple[str, str]) -> str:
    model, day = timed_on
    when = f", on {day}" if day else ""
    return f"“{heading}” is from {model}{when}."


def own_whole_runs(results: Results) -> WholeRuns | None:
    if not results.cvx_runs:
        return None
    exact = {}
    for record in results.records.values():
        if any(run.repeats(record) for run in results.cvx_runs):
            exact[record.run.key] = record.iterations
    return WholeRuns(results.cvx_runs, exact, OWN)


def step_table(step_times: Iterable[StepTime], source: str) -> Table:
    """Show what an iteration costs ADM and its controls, and the forms that CVX chose."""
    shown = ("ripadm", "adm", *_CONTROL_LABELS)
    solved = [row for row in step_times if math.isfinite(row.seconds_per_iteration)]
    rows = []
    for names, own in grouped(solved, lambda row: (row.problem, row.instance)).items():
        by_method = {row.method: row for row in own}
        cells = [_time_and_form(by_method[one]) if one in by_method else ABSENT for one in shown]
        rows.append([instance_title(*names), *cells])
    note = (
        "Each time is the mean of iterations from all through a run, which the methods take in "
        "turns. In brackets is the form of the z-step that CVX gave its solver. " + machines(solved)
    )
    headings = ["Instance", "RIPADM", "ADM", *_CONTROL_LABELS.values()]
    return Table.of(
        f"CPU seconds of one iteration with CVX ({source})", headings, rows, notes=[note]
    )


def _time_and_form(step: StepTime) -> str:
    seconds = f"{step.seconds_per_iteration:.2f}"
    return f"{seconds} ({step.form})" if step.form else seconds


def machines(rows: Iterable[WholeRun | StepTime]) -> str:
    """Say what the rows were measured with."""
    measured = [row for row in rows if row.versions]
    if not measured:
        return ""
    versions = sorted({row.versions for row in measured})
    models = sorted({row.cpu_model for row in measured})
    sentence = f"Measured with {' and with '.join(versions)}, on {' and on '.join(models)}."
    if len(models) > 1:
        sentence += " Times from different models are never divided."
    return sentence


def _method_title(run: WholeRun) -> str:
    title = _CONTROL_LABELS.get(run.method) or methods.label(run.method)
    return title if run.rho == 1 else f"{title} ρ={spell(run.rho)}"


def _count(iterations: int | None, printed: int | None) -> Cell:
    if iterations is None:
        return ABSENT
    differs = printed is not None and iterations != printed
    return Cell(str(iterations), mark=_DIFFERS if differs else "")
