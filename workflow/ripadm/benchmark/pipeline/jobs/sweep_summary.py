"""Sum a sweep up over its seeds. Only that experiment's runs need to have finished."""

from ripadm.benchmark.report.tables import markup, summary_table
from ripadm.benchmark.report.tables.latex import document_part
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(name: str, inputs: ResultFiles, csv: str, markdown: str, latex: str) -> None:
    results = inputs.load()
    experiment = results.plan.experiments[name]
    found = results.records_of(experiment)
    tables = summary_table.tables(experiment, found)
    files.write(csv, summary_table.as_csv(found))
    files.write(markdown, "\n".join(map(markup.to_markdown, tables.values())))
    files.write(latex, document_part(tables))
