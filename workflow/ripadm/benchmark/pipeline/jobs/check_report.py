"""Write the check's report. This succeeds whatever it finds, so that Snakemake keeps the report."""

from ripadm.benchmark.check import check_text, regression
from ripadm.benchmark.pipeline import orders
from ripadm.benchmark.pipeline.currency import Examination
from ripadm.benchmark.pipeline.stamping import Ending
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(inputs: ResultFiles, output: str) -> Ending:
    """The build's jobs are examined again, since a file may have been edited while they ran."""
    examination = Examination(orders.load(output).jobs_before)
    text = regression.report(inputs, examination.faults(), examination.remarks())
    files.write(output, text)
    # A fault may go in a way that reruns no job, as when an edit is undone.
    return Ending(lasts=check_text.has_passed(text))
