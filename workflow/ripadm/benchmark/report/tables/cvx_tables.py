"""The tables and sentences on CVX, for the report and for docs/tables.md.

Each says whose measurements it shows: this build's, or the project's recorded ones.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ripadm import methods
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.report.tables import markup
from ripadm.benchmark.report.tables.markup import ABSENT, Cell, Table
from ripadm.benchmark.results import cvx_runs
from ripadm.benchmark.results.cvx_runs import WholeRun
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import recorded
from ripadm.benchmark.thesis.control import Control, Lead

RECORDED = "recorded, not from this build"
OWN = "from this build"
_PROBLEM_TITLES = {"lasso": "LASSO", "lasso-cost": "With a cost,", "twsvm": "Twin SVM,"}
_CONTROL_LABELS = {"adm-formula": "ADM with the formula"}
_DIFFERS = "†"


class WholeRuns(NamedTuple):
    """Some whole runs with CVX, beside the lengths of the same runs with exact steps."""

    runs: list[WholeRun]
    exact_iterations: Mapping[tuple[str, ...], int]  # by a run's key
    source: str  # `OWN` or `RECORDED`

    def finding(self) -> str:
        """Say how many have the printed count, and name those that do not."""
        found = cvx_runs.matches(self.runs)
        sentence = (
            f"Of {found.finished} finished runs that the thesis prints, {len(found.same)} stop at "
            f"exactly the printed count ({self.source})."
        )
        missed = [run for run in found.same if self._exact(run) not in (None, run.iterations)]
        if missed:
            sentence += f" With exact steps, {len(missed)} of those stop at another count."
        if found.different:
            names = "; ".join(map(_with_both_counts, found.different))
            sentence += f" The others are: {names}."
        if found.unfinished:
            sentence += f" {len(found.unfinished)} more did not finish."
        return sentence

    def table(self) -> Table:
        headings = ["Instance", "Method", "Printed", "With CVX", "With exact steps", "CPU time (s)"]
        notes = [
            f"The three middle columns count iterations, and {_DIFFERS} marks a count that is not "
            "the printed one. “ADM with the formula” is a control of ours, which the thesis did "
            f"not run. The time is that of the run with CVX. {machines(self.runs)}"
        ]
        caption = f"Whole runs with CVX ({self.source})"
        return Table.of(caption, headings, map(self._row, self.runs), labels=2, notes=notes)

    def _exact(self, run: WholeRun) -> int | None:
        return self.exact_iterations.get(run.key)

    def _row(self, run: WholeRun) -> list[object]:
        printed = None if run.printed is None else run.printed.iterations
        with_cvx = _count(run.iterations, printed)
        if not run.converged:
            with_cvx = Cell(f"{run.iterations} ({run.status.replace('_', ' ')})")
        instance = instance_title(run.problem, run.instance)
        if run.substitute:
            instance += " (substitute)"
        counts = [_count(printed, None), with_cvx, _count(self._exact(run), printed)]
        return [instance, _method_title(run), *counts, markup.seconds(run.cpu_seconds)]


def own_whole_runs(results: Results) -> WholeRuns | None:
    if not results.cvx_runs:
        return None
    exact: dict[tuple[str, ...], int] = {}
    for record in results.records.values():
        if any(run.repeats(record) for run in results.cvx_runs):
            exact[record.run.key] = record.iterations
    return WholeRuns(results.cvx_runs, exact, OWN)


def recorded_whole_runs() -> WholeRuns:
    return WholeRuns(recorded.whole_runs(), recorded.exact_iterations(), RECORDED)


def source_of(control: Control) -> str:
    return RECORDED if control.is_recorded else OWN


def control_table(control: Control) -> Table:
    """Show the times behind the figure `control`, and the forms that CVX chose."""
    headings = [
        "Instance",
        "RIPADM",
        "ADM",
        "ADM with the formula",
        "The same, with a negligible proximal term",
        "Share of the second call",
    ]
    notes = [
        "Each time is the median of three iterations, which the methods take in turns. In brackets "
        "is the form of the z-step that CVX gave its solver. The last column is the share of ADM's "
        "extra time for an iteration that the formula saves; noise can take it past 100 %. "
        + machines(lead.adm for lead in control.leads)
    ]
    caption = f"CPU seconds of one iteration with CVX ({source_of(control)})"
    return Table.of(caption, headings, map(_control_row, control.leads), notes=notes)


def _control_row(lead: Lead) -> list[object]:
    times = [
        _time_and_form(one) for one in (lead.ripadm, lead.adm, lead.formula, lead.formula_prox)
    ]
    share = lead.share_of_the_second_call
    shown_share = ABSENT if math.isnan(share) else f"{100 * share:.0f} %"
    return [instance_title(lead.adm.problem, lead.adm.instance), *times, shown_share]


def _time_and_form(step: StepTime) -> str:
    seconds = f"{step.seconds_per_iteration:.2f}"
    return f"{seconds} ({step.form})" if step.form else seconds


def instance_title(problem: str, instance: str) -> str:
    return f"{_PROBLEM_TITLES.get(problem, problem)} {instance}"


def machines(rows: Iterable[WholeRun | StepTime]) -> str:
    """Say what the rows were measured with."""
    set_ups = {f"{row.versions} on {row.cpu_model}" for row in rows if row.versions}
    return f"Measured with {' and with '.join(sorted(set_ups))}." if set_ups else ""


def _method_title(run: WholeRun) -> str:
    title = _CONTROL_LABELS.get(run.method) or methods.label(run.method)
    return title if run.rho == 1 else f"{title} ρ={spell(run.rho)}"


def _with_both_counts(run: WholeRun) -> str:
    assert run.printed is not None
    name = f"{instance_title(run.problem, run.instance)}, {_method_title(run)}"
    return f"{name}, with {run.iterations} against {run.printed.iterations}"


def _count(iterations: int | None, printed: int | None) -> Cell:
    if iterations is None:
        return ABSENT
    differs = printed is not None and iterations != printed
    return Cell(str(iterations), mark=_DIFFERS if differs else "")
