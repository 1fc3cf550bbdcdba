"""Draw ADM's time over RIPADM's, in each set-up."""

from ripadm.benchmark.report.figures import lead_figure, plotting
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.thesis import leads


def main(inputs: ResultFiles, png: str, pdf: str) -> None:
    plotting.save(lead_figure.draw(leads.of_build(inputs.load())), png, pdf)
