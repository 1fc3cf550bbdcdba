"""Write one experiment's table. Only that experiment's runs need to have finished."""

from ripadm.benchmark.report.tables import experiment_table, markup
from ripadm.benchmark.report.tables.latex import document_part
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(group: str, name: str, inputs: ResultFiles, csv: str, markdown: str, latex: str) -> None:
    """`group` is `main`, or `original` for the runs with cvxpy in CVX's place."""
    results = inputs.load(group)
    table = experiment_table.build(results, results.plan.experiments[name])
    label = name if group == "main" else f"{name}-{group}"
    files.write(csv, markup.to_csv(table))
    files.write(markdown, markup.to_markdown(table))
    files.write(latex, document_part({label: table}))
