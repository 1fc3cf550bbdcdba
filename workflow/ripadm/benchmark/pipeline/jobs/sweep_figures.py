"""Draw a sweep's figures. Only that experiment's runs need to have finished."""

from ripadm.benchmark.report.figures import looks, of_sweep, outputs, plotting
from ripadm.benchmark.results.result_files import ResultFiles


def main(name: str, inputs: ResultFiles, png: list[str], pdf: list[str]) -> None:
    """`png` and `pdf` have a path for each of `outputs.of_sweep`, in the same order."""
    results = inputs.load()
    experiment = results.plan.experiments[name]
    found = results.records_of(experiment)
    with looks.for_own_methods(results.plan.config["methods"]):
        for figure, png_path, pdf_path in zip(outputs.of_sweep(experiment), png, pdf, strict=True):
            _, _, kind = figure.partition("/")
            plotting.save(of_sweep.draw(kind, found), png_path, pdf_path)
