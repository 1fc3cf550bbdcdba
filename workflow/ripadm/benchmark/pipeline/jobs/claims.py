"""Write a row for each claim of the thesis, with our finding and its counts in each set-up."""

from ripadm.benchmark.csv_text import from_dicts
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.thesis import claims_csv
from ripadm.inputs import files


def main(inputs: ResultFiles, output: str) -> None:
    files.write(output, from_dicts(claims_csv.rows(inputs.load())))
