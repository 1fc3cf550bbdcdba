"""Write a row for each claim of the thesis, with its verdict in each set-up that is built."""

from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.thesis import verdicts
from ripadm.inputs import files


def main(inputs: ResultFiles, output: str) -> None:
    files.write(output, from_dicts(verdicts.rows(inputs.load())))
