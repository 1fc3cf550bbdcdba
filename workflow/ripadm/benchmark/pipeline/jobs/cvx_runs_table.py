"""Write a row for each whole run with CVX."""

from ripadm.benchmark.results import cvx_runs
from ripadm.inputs import files


def main(runs: list[str], output: str) -> None:
    files.write(output, cvx_runs.as_csv(map(cvx_runs.read, runs)))
