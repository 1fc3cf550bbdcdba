"""Write the check's report. This succeeds whatever it finds, so that Snakemake keeps the report."""

from ripadm.benchmark.thesis import check
from ripadm.benchmark.thesis.result_files import ResultFiles
from ripadm.inputs import files


def main(inputs: ResultFiles, config_sources: str, runs_csv: str, output: str) -> None:
    files.write(output, check.report(inputs, config_sources, runs_csv))
