"""An experiment as a table in the thesis's arrangement, with the printed values beside ours."""

import math

from ripadm import files, methods
from ripadm.experiments import records
from ripadm.experiments.plan import Experiment
from ripadm.experiments.records import Record
from ripadm.experiments.spec import spell
from ripadm.report import markup
from ripadm.report.labels import substitute_note, variant_labels
from ripadm.report.markup import Cell, Table
from ripadm.thesis import reference
from ripadm.thesis.check import OBJECTIVE_TOLERANCE
from ripadm.thesis.reference import Printed
from ripadm.thesis.results import INFEASIBLE_STOP, Results, is_infeasible_stop, stored_plan

QUANTITIES = ("CPU time (s)", "Objective", "Iterations")
_ABSENT = Cell("–")
_MARKS = {
    "†": "Differs from the printed value.",
    "§": f"Stopped while still infeasible: the primal residual is above {INFEASIBLE_STOP:g}.",
}


def _digits(record: Record) -> int:
    return 8 if record.run.instance.kind.family == "utility" else 6


def _ours(record: Record, printed: Printed | None, rivals: list[Record]) -> list[Cell]:
    finished = [r for r in rivals if r.converged]
    ranked = record.converged and len(rivals) > 1
    one_cpu = len({r.cpu_model for r in finished}) == 1
    fastest = ranked and one_cpu and record.cpu_seconds == min(r.cpu_seconds for r in finished)
    fewest = ranked and record.iterations == min(r.iterations for r in finished)
    matches = printed is None or (
        printed.objective is not None
        and abs(record.objective - printed.objective) <= OBJECTIVE_TOLERANCE
    )
    value = record.objective
    objective = (
        "–"
        if math.isnan(value)
        else f"{value:.{_digits(record)}{'f' if abs(value) < 1e9 else 'e'}}"
    )
    status = "" if record.converged else f" ({record.status.replace('_', ' ')})"
    return [
        Cell(markup.seconds(record.cpu_seconds), fastest),
        Cell(objective, mark="†" * (not matches) + "§" * is_infeasible_stop(record)),
        Cell(
            f"{record.iterations}{status}",
            fewest,
            "†" * bool(printed and printed.iterations != record.iterations),
        ),
    ]


def _theirs(record: Record, printed: Printed | None, rivals: list[Printed]) -> list[Cell]:
    if printed is None:
        return [_ABSENT] * 3
    if printed.objective is None:
        return [Cell("∞"), _ABSENT, _ABSENT]
    ranked, time = len(rivals) > 1, printed.cpu_seconds
    return [
        Cell(
            f"{time:.{2 if time > 1 else 5}f}",
            ranked and time == min(p.cpu_seconds for p in rivals),
        ),
        Cell(f"{printed.objective:.{_digits(record)}f}"),
        Cell(
            str(printed.iterations),
            ranked and printed.iterations == min(p.iterations or math.inf for p in rivals),
        ),
    ]


def build(results: Results, experiment: Experiment) -> Table:
    number = reference.table_number(experiment.name)
    grid = [[results.records[run] for run in row] for row in experiment.grid]
    printed = {
        record.run: next((p for p in cells if p.table == number), cells[0])
        for row in grid
        for record in row
        if (cells := results.printed(record))
    }
    sides = ("ours", "thesis") if printed else ("",)

    def columns_of(record: Record, rivals: list[Record]) -> list[list[Cell]]:
        own, others = printed.get(record.run), [printed[r.run] for r in rivals if r.run in printed]
        return [_ours(record, own, rivals), _theirs(record, own, others)][: len(sides)]

    def block(columns: list[list[Cell]], *lead: Cell) -> list[list[Cell]]:
        return [
            [*lead, Cell(name), *cells] for name, *cells in zip(QUANTITIES, *columns, strict=True)
        ]

    label = variant_labels(experiment.runs)
    if len(grid[0]) == 1 and len(grid) <= 5:  # one method: the thesis puts the instances across
        lead, headings = [label(grid[0][0].run)], [record.instance_label for (record,) in grid]
        rows = block([column for row in grid for column in columns_of(row[0], row)])
    else:
        lead, headings = ["Instance", "Quantity"], [label(record.run) for record in grid[0]]
        rows = [
            line
            for row in grid
            for line in block(
                [c for r in row for c in columns_of(r, row)], Cell(row[0].instance_label)
            )
        ]
    columns = [(name, "") for name in lead] + [(name, side) for name in headings for side in sides]
    caption = f"Table {number}: {experiment.title}" if number else experiment.title
    found = [record for row in grid for record in row]
    return Table(caption, columns, rows, len(lead), _notes(results, found, rows))


def _notes(results: Results, found: list[Record], rows: list[list[Cell]]) -> list[str]:
    marks = "".join(cell.mark for row in rows for cell in row)
    notes = [f"{mark} {text}" for mark, text in _MARKS.items() if mark in marks]
    known = (reference.differences().get(r.run.key) for r in found if results.printed(r))
    notes += [
        difference.reason for difference in known if difference and difference.kind != "iterations"
    ]
    for record in found:
        settings = record.run.settings
        if settings.rho >= methods.GOLDEN_RATIO:
            notes.append(f"ρ={spell(settings.rho)} lies outside the proven range (0, 1.618).")
        if results.printed(record) and (changes := settings.departures()):
            listed = ", ".join(f"{key}={spell(value)}" for key, value in changes.items())
            notes.append(f"Run with {listed}, unlike the thesis.")
        if record.message:
            notes.append(f"{record.run}: {record.message}.")
    if len({record.cpu_model for record in found}) > 1:
        notes.append("Times come from different CPU models, and are ranked only within one model.")
    return list(dict.fromkeys(filter(None, [*notes, substitute_note(found)])))


def write(name: str) -> None:
    plan = stored_plan()
    experiment = plan.experiments[name]
    table = build(Results(plan, map(records.load, experiment.runs)), experiment)
    for suffix, render in (
        ("csv", markup.to_csv),
        ("md", markup.to_markdown),
        ("tex", markup.to_latex),
    ):
        files.write(f"results/tables/{name}.{suffix}", render(table))
