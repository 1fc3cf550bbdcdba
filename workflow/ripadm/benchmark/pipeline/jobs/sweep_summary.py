"""Sum a sweep up over its seeds. Only that experiment's runs need to have finished."""

from ripadm.benchmark.report.tables import markup, summary_csv, summary_table
from ripadm.benchmark.report.tables.latex import document_part
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(name: str, inputs: ResultFiles, csv: str, markdown: str, latex: str) -> None:
    results = inputs.load()
    experiment = results.plan.experiments[name]
    tables = summary_table.tables(results, experiment)
    files.write(csv, summary_csv.text(results, experiment))
    files.write(markdown, "\n".join(map(markup.to_markdown, tables.values())))
    files.write(latex, document_part(tables))
