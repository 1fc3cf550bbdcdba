"""Draw some of the default target's figures."""

from ripadm.benchmark.report.figures import looks, of_runs, plotting
from ripadm.benchmark.results.result_files import ResultFiles


def main(names: list[str], inputs: ResultFiles, png: list[str], pdf: list[str]) -> None:
    """`png` and `pdf` have a path for each of the `names`, in the same order."""
    results = inputs.load()
    with looks.for_own_methods(results.plan.config["methods"]):
        for name, png_path, pdf_path in zip(names, png, pdf, strict=True):
            plotting.save(of_runs.draw(name, results), png_path, pdf_path)
