"""Write the check's report. This succeeds whatever it finds, so that Snakemake keeps the report."""

from ripadm.benchmark.check import regression
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(inputs: ResultFiles, config_sources: str, runs_csv: str, output: str) -> None:
    files.write(output, regression.report(inputs, config_sources, runs_csv))
