"""An experiment as a table in the thesis's arrangement, with the printed values beside ours.

Each instance has a block of rows, one for each quantity. Each run on it has up to three columns:
our values, the printed ones, and ours under another reading of the thesis. An example of the last
is a run with λ=1.62, beside a cell that is printed as ρ=1.62. `cells.py` fills the columns.
"""

from ripadm import methods
from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run, spell
from ripadm.benchmark.report import cells, markup
from ripadm.benchmark.report.cells import RunCells
from ripadm.benchmark.report.labels import reading_label, substitute_note, variant_labels
from ripadm.benchmark.report.markup import ABSENT, Cell, Column, Table
from ripadm.benchmark.thesis import reference
from ripadm.benchmark.thesis.reference import Printed
from ripadm.benchmark.thesis.results import Results, stored_plan
from ripadm.inputs import files

# With a single method the thesis puts the instances side by side. More than this would be too wide.
_MOST_INSTANCES_ACROSS = 5
_TIME_RATIO = Cell("Time ratio")


def write(name: str) -> None:
    """Write the table of one experiment. Only that experiment's runs need to have finished."""
    plan = stored_plan()
    experiment = plan.experiments[name]
    runs = [*experiment.runs, *experiment.readings.values()]
    results = Results(plan, [records.load(run) for run in runs])
    save(build(results, experiment), f"results/tables/{name}")


def save(table: Table, stem: str) -> None:
    """Write the table as CSV, Markdown and LaTeX, to the path `stem` with each suffix."""
    files.write(f"{stem}.csv", markup.to_csv(table))
    files.write(f"{stem}.md", markup.to_markdown(table))
    files.write(f"{stem}.tex", markup.to_latex(table))


def build(results: Results, experiment: Experiment) -> Table:
    """Return the experiment's table, with its caption and notes."""
    grid = [[results.records[run] for run in row] for row in experiment.grid]
    run_columns = _RunColumns(results, experiment)
    label = variant_labels(experiment.runs)
    has_rivals = len(grid[0]) > 1

    if not has_rivals and len(grid) <= _MOST_INSTANCES_ACROSS:
        label_columns = [Column(label(grid[0][0].run))]
        number_columns = []
        filled = []
        for (record,) in grid:
            number_columns += run_columns.heads(record.run, record.instance_label)
            filled += run_columns.filled([record])
        rows = _quantity_rows(filled, has_rivals)
    else:
        label_columns = [Column("Instance"), Column("Quantity")]
        number_columns = []
        for record in grid[0]:
            number_columns += run_columns.heads(record.run, label(record.run))
        rows = []
        for rivals in grid:
            instance = Cell(rivals[0].instance_label)
            block = _quantity_rows(run_columns.filled(rivals), has_rivals)
            rows += [[instance, *row] for row in block]

    found = [results.records[run] for run in experiment.runs]
    notes = [*_notes_on_cells(rows), *_notes_on_runs(results, found)]
    return Table(
        caption=_caption(results, experiment),
        columns=[*label_columns, *number_columns],
        rows=rows,
        labels=len(label_columns),
        notes=list(dict.fromkeys(notes)),  # many runs give rise to the same note
    )


class _RunColumns:
    """The columns that each run of an experiment takes up: their heads, and their cells."""

    def __init__(self, results: Results, experiment: Experiment) -> None:
        self.results = results
        self.readings = experiment.readings
        self.printed = _printed_values(results, experiment)

    def heads(self, run: Run, heading: str) -> list[Column]:
        """Return the heads of one run's columns."""
        if self.printed:
            heads = [Column(heading, "ours"), Column(heading, "thesis")]
        else:
            heads = [Column(heading)]
        if run in self.readings:
            heads.append(Column(reading_label(run, self.readings[run])))
        return heads

    def filled(self, rivals: list[Record]) -> list[RunCells]:
        """Return the columns of all the runs on one instance, in the order of their heads."""
        races = self.results.races
        printed_rivals = [self.printed[rival.run] for rival in rivals if rival.run in self.printed]
        columns = []
        for record in rivals:
            printed = self.printed.get(record.run)
            columns.append(cells.ours(record, printed, rivals, races))
            if self.printed:
                digits = record.run.instance.kind.objective_digits
                columns.append(cells.theirs(printed, printed_rivals, digits))
            reading = self.results.reading(record)
            if record.run in self.readings and reading is not None:
                columns.append(cells.ours(reading, printed, [reading], races))
        return columns


def _printed_values(results: Results, experiment: Experiment) -> dict[Run, Printed]:
    """Return what the thesis prints for each run that is compared with it.

    A run may stand in two of its tables. The one with the experiment's number is then preferred.
    """
    number = reference.table_number(experiment.name)
    printed = {}
    for run in experiment.runs:
        in_any_table = results.printed(results.records[run])
        in_this_table = [values for values in in_any_table if values.table == number]
        if in_this_table:
            printed[run] = in_this_table[0]
        elif in_any_table:
            printed[run] = in_any_table[0]
    return printed


def _quantity_rows(columns: list[RunCells], has_rivals: bool) -> list[list[Cell]]:
    """Return a row for each quantity, which starts with that quantity's name."""
    rows = [
        [Cell("CPU time (s)"), *(column.time for column in columns)],
        [Cell("Objective"), *(column.objective for column in columns)],
        [Cell("Iterations"), *(column.iterations for column in columns)],
    ]
    if has_rivals:
        rows.append([_TIME_RATIO, *(column.time_ratio for column in columns)])
    return rows


def _caption(results: Results, experiment: Experiment) -> str:
    caption = experiment.title
    number = reference.table_number(experiment.name)
    if number:
        caption = f"Table {number}: {caption}"
    if results.plan.group == "original":
        caption += ", in the thesis's set-up"
    return caption


def _notes_on_cells(rows: list[list[Cell]]) -> list[str]:
    """Explain the marks and the time ratios, if the table has any."""
    used = "".join(cell.mark for row in rows for cell in row)
    notes = [f"{mark} {meaning}" for mark, meaning in cells.MARK_MEANINGS.items() if mark in used]
    ratio_rows = [row for row in rows if _TIME_RATIO in row]
    if any(row[-1] != ABSENT for row in ratio_rows):
        notes.append(
            "Our time ratio is to the row's first run, from paired timing. Bold follows the "
            "ratios, since the mean times come from separate jobs."
        )
    return notes


def _notes_on_runs(results: Results, found: list[Record]) -> list[str]:
    """Say what a reader must know before comparing these runs with each other or the thesis."""
    notes = []
    for record in found:
        known = reference.differences().get(record.run.key)
        # The page has a table of its own for the differences in iteration counts alone.
        if results.printed(record) and known and known.kind != "iterations":
            notes.append(known.reason)
    for record in found:
        notes += _caveats(record, is_compared=bool(results.printed(record)))
    if len({record.cpu_model for record in found}) > 1:
        notes.append("The mean times come from different CPU models.")
    notes.append(substitute_note(found))
    return [note for note in notes if note]


def _caveats(record: Record, is_compared: bool) -> list[str]:
    """Say what is unusual about one run's settings, or about how it ended."""
    settings = record.run.settings
    caveats = []
    if settings.rho >= methods.GOLDEN_RATIO:
        caveats.append(f"ρ={spell(settings.rho)} lies outside the proven range (0, 1.618).")
    departures = settings.departures()
    if is_compared and departures:
        listed = ", ".join(f"{name}={spell(value)}" for name, value in departures.items())
        caveats.append(f"Run with {listed}, unlike the thesis.")
    if record.status == "time_limit":
        caveats.append(
            f"A run at its time limit of {spell(settings.time_limit)} CPU seconds is "
            "unfinished: its time and iterations are lower bounds."
        )
    elif record.message:
        caveats.append(f"{record.run}: {record.message}.")
    return caveats
