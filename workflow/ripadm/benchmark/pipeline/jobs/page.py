"""Write the report as one page."""

from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.report.page import article
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(inputs: ResultFiles, figures: list[str], control_figure: str, output: str) -> None:
    """`figures` are PNG files, in the order of `outputs.on_the_page`."""
    results = inputs.load()
    images = dict(zip(outputs.on_the_page(results.plan), figures, strict=True))
    images["control"] = control_figure
    files.write(output, article.render(results, images))
