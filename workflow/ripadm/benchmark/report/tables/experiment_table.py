"""An experiment as a table in the thesis's arrangement, with the printed values beside ours.

Each instance has a block of rows, one for each quantity. Each run on it has up to three columns:
our values, the printed ones, and ours with other settings that the thesis may have used. The config
calls those a `reading`: an example is a run with λ=1.62, beside a cell that is printed as ρ=1.62.
`cells.py` fills the columns, and `table_notes.py` writes the notes.
"""

from collections.abc import Iterable

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.reference import Printed
from ripadm.benchmark.report.labels import reading_label, variant_labels
from ripadm.benchmark.report.tables import cells, table_notes
from ripadm.benchmark.report.tables.cells import RunCells
from ripadm.benchmark.report.tables.markup import Cell, Column, Table
from ripadm.benchmark.report.tables.ranking import Ranking
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.results.summaries import time_measure

# With a single method the thesis puts the instances side by side. More than this would be too wide.
_MOST_INSTANCES_ACROSS = 5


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
    return Table(
        caption=_caption(results, experiment),
        columns=[*label_columns, *number_columns],
        rows=rows,
        labels=len(label_columns),
        notes=table_notes.particular(results, found),
        general_notes=table_notes.general(results, experiment, rows, has_ratios=has_rivals),
        hints=table_notes.hints(found),
        number_in_the_thesis=reference.table_number(experiment.name),
    )


def legend(built_tables: Iterable[Table]) -> list[str]:
    """Return the general notes of these tables, each once, for a page that shows them all."""
    return table_notes.in_order(note for table in built_tables for note in table.general_notes)


class _RunColumns:
    """The columns that each run of an experiment takes up: their heads, and their cells."""

    def __init__(self, results: Results, experiment: Experiment) -> None:
        self.results = results
        self.races = results.races_in[time_measure(results.plan, experiment)]
        self.readings = experiment.readings
        self.printed = _printed_values(results, experiment)
        self.printed_variants = {(run.method, run.settings) for run in self.printed}

    def _has_printed_column(self, run: Run) -> bool:
        return (run.method, run.settings) in self.printed_variants

    def heads(self, run: Run, heading: str) -> list[Column]:
        """Return the heads of one run's columns."""
        heads = [Column(heading, "ours" if self.printed else "")]
        if self._has_printed_column(run):
            heads.append(Column(heading, "thesis"))
        if run in self.readings:
            heads.append(Column(reading_label(run, self.readings[run])))
        return heads

    def filled(self, rivals: list[Record]) -> list[RunCells]:
        """Return the columns of all the runs on one instance, in the order of their heads."""
        readings = {}
        for record in rivals:
            reading = self.results.reading(record)
            if record.run in self.readings and reading is not None:
                readings[record.run] = reading
        by_task = grouped([*rivals, *readings.values()], lambda record: record.run.settings.task)
        non_iterative = self.results.plan.non_iterative
        rankings = {task: Ranking(own, self.races, non_iterative) for task, own in by_task.items()}

        columns = []
        for record in rivals:
            ranking = rankings[record.run.settings.task]
            compared_with = None if record.substitute else self.printed.get(record.run)
            columns.append(cells.ours(record, compared_with, ranking))
            if self._has_printed_column(record.run):
                columns.append(self._theirs(record, rivals))
            if record.run in readings:
                columns.append(cells.ours(readings[record.run], compared_with, ranking))
        return columns

    def _theirs(self, record: Record, rivals: list[Record]) -> RunCells:
        """Return the column of printed values that stands beside one of our runs."""
        printed_rivals = [self.printed[rival.run] for rival in rivals if rival.run in self.printed]
        digits = record.run.instance.kind.objective_digits
        column = cells.theirs(self.printed.get(record.run), printed_rivals, digits)
        if record.substitute:
            return cells.not_compared(column)
        return column


def _printed_values(results: Results, experiment: Experiment) -> dict[Run, Printed]:
    """Return what the thesis prints for each run that has a counterpart there.

    A run may stand in two of its tables. The one with the experiment's number is then preferred.
    """
    number = reference.table_number(experiment.name)
    printed = {}
    for run in experiment.runs:
        in_any_table = _printed_for(results, results.records[run])
        in_this_table = [values for values in in_any_table if values.table == number]
        if in_this_table:
            printed[run] = in_this_table[0]
        elif in_any_table:
            printed[run] = in_any_table[0]
    return printed


def _printed_for(results: Results, record: Record) -> list[Printed]:
    """Return the thesis's cells for a run, even if it ran on a substitute and is not compared."""
    if not record.substitute:
        return results.printed(record)
    run = record.run
    counterparts = reference.counterparts(results.plan, run.settings.inner)
    if counterparts.get(run.key) != run:
        return []
    return reference.printed()[run.key]


def _quantity_rows(columns: list[RunCells], has_rivals: bool) -> list[list[Cell]]:
    """Return a row for each quantity, which starts with that quantity's name."""
    rows = [
        [Cell("CPU time (s)"), *(column.time for column in columns)],
        [Cell("Objective"), *(column.objective for column in columns)],
        [Cell("Iterations"), *(column.iterations for column in columns)],
    ]
    if has_rivals:
        rows.append([Cell("Time ratio"), *(column.time_ratio for column in columns)])
    return rows


def _caption(results: Results, experiment: Experiment) -> str:
    caption = experiment.title
    if results.plan.group == "original":
        caption += ", with cvxpy in CVX's place"
    return caption
