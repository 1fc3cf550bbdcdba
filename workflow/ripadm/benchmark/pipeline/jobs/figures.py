"""Draw some of the default target's figures."""

from ripadm.benchmark.report.figures import of_runs
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.results.result_files import ResultFiles


def main(names: list[str], inputs: ResultFiles, figures: FigureFiles) -> None:
    results = inputs.load()
    figures.save(names, (of_runs.draw(name, results) for name in names))
