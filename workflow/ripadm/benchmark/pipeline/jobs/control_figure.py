"""Draw where RIPADM's lead over ADM comes from, when CVX solves their steps."""

from ripadm.benchmark.report.figures import control_figure, plotting
from ripadm.benchmark.results.result_files import ResultFiles
from ripadm.benchmark.thesis import control


def main(config: str, records: list[str], samples: list[str], png: str, pdf: str) -> None:
    results = ResultFiles(config, records, cvx_samples=samples).load()
    plotting.save(control_figure.draw(control.for_report(results)), png, pdf)
