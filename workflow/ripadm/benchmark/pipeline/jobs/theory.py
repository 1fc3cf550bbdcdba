"""Test the convergence theory. A violation is stored like any result, for the check to fail on."""

from ripadm.benchmark.theory import job


def main(json: str, csv: str) -> None:
    job.write(json, csv)
