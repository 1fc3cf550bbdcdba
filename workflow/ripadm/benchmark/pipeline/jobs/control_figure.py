"""Draw ADM's time over RIPADM's, in each set-up."""

from ripadm.benchmark.report.figures import lead_figure
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.thesis import leads


def main(inputs: ResultFiles, figures: FigureFiles) -> None:
    figures.save(["control"], [lead_figure.draw(leads.of_build(inputs.load()))])
