"""Write a row for each instance and method whose steps CVX has timed."""

from ripadm.benchmark.results import cvx_samples
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(config: str, records: list[str], samples: list[str], output: str) -> None:
    results = ResultFiles(config, records, cvx_samples=samples).load()
    files.write(output, cvx_samples.as_csv(results.step_times()))
