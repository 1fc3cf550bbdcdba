"""An experiment as a table in the thesis's arrangement, with the printed values beside ours."""

import math

from ripadm import methods
from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.report import markup
from ripadm.benchmark.report.labels import reading_label, substitute_note, variant_labels
from ripadm.benchmark.report.markup import Cell, Table
from ripadm.benchmark.thesis import reference
from ripadm.benchmark.thesis.reference import Printed
from ripadm.benchmark.thesis.results import (
    INFEASIBLE_STOP,
    Results,
    is_infeasible_stop,
    stored_plan,
)
from ripadm.benchmark.timing.races import Races
from ripadm.benchmark.timing.ratios import MARGIN
from ripadm.inputs import files

QUANTITIES = ("CPU time (s)", "Objective", "Iterations", "Time ratio")
_ABSENT = Cell("–")
_MARKS = {
    "†": "Differs from the printed value.",
    "§": f"Stopped while still infeasible: the primal residual is above {INFEASIBLE_STOP:g}.",
    "=": f"Equal in time to the row's first run, within {MARGIN - 1:.0%}.",
    "?": "Not resolved against the row's first run.",
}


def _digits(record: Record) -> int:
    return record.run.instance.kind.objective_digits


def _ratio(races: Races, record: Record, first: Record, fastest: bool) -> Cell:
    if record is first:
        return Cell("1", fastest) if record.has_cost else _ABSENT
    if (ratio := races.ratio(record, first)) is None:
        return _ABSENT
    bound = "> " if not record.converged else "< " if not first.converged else ""
    mark = {"equal": "=", "unresolved": "?"}.get(races.outcome(record, first), "")
    digits = f"{ratio.value:.2f}" if 0.1 <= ratio.value < 10 else markup.seconds(ratio.value)
    return Cell(bound + digits, fastest, mark)


def _ours(
    races: Races, record: Record, printed: Printed | None, rivals: list[Record]
) -> list[Cell]:
    finished = [r for r in rivals if r.converged]
    ranked = record.converged and len(rivals) > 1
    fastest = ranked and all(
        races.outcome(record, r) in ("faster", "equal") for r in finished if r is not record
    )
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
        _ratio(races, record, rivals[0], fastest) if len(rivals) > 1 else _ABSENT,
    ]


def _theirs(record: Record, printed: Printed | None, rivals: list[Printed]) -> list[Cell]:
    if printed is None:
        return [_ABSENT] * 4
    if printed.objective is None:
        return [Cell("∞"), _ABSENT, _ABSENT, _ABSENT]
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
        Cell(f"{time / rivals[0].cpu_seconds:.2f}".replace("1.00", "1")),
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
        columns = [_ours(results.races, record, own, rivals), _theirs(record, own, others)]
        reading = results.reading(record) if record.run in experiment.readings else None
        extra = [_ours(results.races, reading, own, [reading])] if reading else []
        return [*columns[: len(sides)], *extra]

    def headings_of(record: Record, name: str) -> list[tuple[str, str]]:
        reading = experiment.readings.get(record.run)
        extra = [(reading_label(record.run, reading), "")] if reading else []
        return [*((name, side) for side in sides), *extra]

    def block(columns: list[list[Cell]], *lead: Cell) -> list[list[Cell]]:
        rows = [[*lead, Cell(name), *row] for name, *row in zip(QUANTITIES, *columns, strict=True)]
        return rows if len(grid[0]) > 1 else rows[:-1]

    label = variant_labels(experiment.runs)
    if len(grid[0]) == 1 and len(grid) <= 5:  # one method: the thesis puts the instances across
        lead, named = [label(grid[0][0].run)], [(r, r.instance_label) for (r,) in grid]
        rows = block([column for row in grid for column in columns_of(row[0], row)])
    else:
        lead, named = ["Instance", "Quantity"], [(r, label(r.run)) for r in grid[0]]
        rows = [
            line
            for row in grid
            for line in block(
                [c for r in row for c in columns_of(r, row)], Cell(row[0].instance_label)
            )
        ]
    columns = [(name, "") for name in lead] + [h for pair in named for h in headings_of(*pair)]
    caption = f"Table {number}: {experiment.title}" if number else experiment.title
    caption += ", in the thesis's set-up" * (results.plan.group == "original")
    found = [record for row in grid for record in row]
    return Table(caption, columns, rows, len(lead), _notes(results, found, rows))


def _notes(results: Results, found: list[Record], rows: list[list[Cell]]) -> list[str]:
    marks = "".join(cell.mark for row in rows for cell in row)
    notes = [f"{mark} {text}" for mark, text in _MARKS.items() if mark in marks]
    if any(row[-1] != _ABSENT and Cell(QUANTITIES[-1]) in row for row in rows):
        notes.append(
            "Our time ratio is to the row's first run, from paired timing. Bold follows the "
            "ratios, since the mean times come from separate jobs."
        )
    known = [reference.differences().get(r.run.key) for r in found if results.printed(r)]
    notes += [d.reason for d in known if d and d.kind != "iterations"]
    for record in found:
        settings = record.run.settings
        if settings.rho >= methods.GOLDEN_RATIO:
            notes.append(f"ρ={spell(settings.rho)} lies outside the proven range (0, 1.618).")
        if results.printed(record) and (changes := settings.departures()):
            listed = ", ".join(f"{key}={spell(value)}" for key, value in changes.items())
            notes.append(f"Run with {listed}, unlike the thesis.")
        if record.status == "time_limit":
            notes.append(
                f"A run at its time limit of {spell(settings.time_limit)} CPU seconds is "
                "unfinished: its time and iterations are lower bounds."
            )
        elif record.message:
            notes.append(f"{record.run}: {record.message}.")
    if len({record.cpu_model for record in found}) > 1:
        notes.append("The mean times come from different CPU models.")
    return list(dict.fromkeys(filter(None, [*notes, substitute_note(found)])))


def save(table: Table, stem: str) -> None:
    for suffix, render in (
        ("csv", markup.to_csv),
        ("md", markup.to_markdown),
        ("tex", markup.to_latex),
    ):
        files.write(f"{stem}.{suffix}", render(table))


def write(name: str) -> None:
    plan = stored_plan()
    experiment = plan.experiments[name]
    found = map(records.load, [*experiment.runs, *experiment.readings.values()])
    save(build(Results(plan, found), experiment), f"results/tables/{name}")
