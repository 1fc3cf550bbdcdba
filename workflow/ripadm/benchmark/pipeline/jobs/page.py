"""Write the report as one page."""

from ripadm.benchmark.report.figures import outputs
from ripadm.benchmark.report.page import article
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.inputs import files


def main(inputs: ResultFiles, figures: list[str], control_figure: str | None, output: str) -> None:
    """`figures` are PNG files, in the order of `outputs.on_the_page`.

    A build with nothing on the thesis has no `control_figure`.
    """
    results = inputs.load()
    names = outputs.on_the_page(results.plan, with_the_thesis=control_figure is not None)
    images = dict(zip(names, figures, strict=True))
    if control_figure is not None:
        images["control"] = control_figure
    files.write(output, article.render(results, images))
