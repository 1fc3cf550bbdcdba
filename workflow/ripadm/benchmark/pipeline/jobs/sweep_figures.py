"""Draw a sweep's figures. Only that experiment's runs need to have finished."""

from ripadm.benchmark.report.figures import of_sweep, outputs
from ripadm.benchmark.report.figures.figure_files import FigureFiles
from ripadm.benchmark.results.result_files import ResultFiles


def main(name: str, inputs: ResultFiles, figures: FigureFiles) -> None:
    results = inputs.load()
    experiment = results.plan.experiments[name]
    summaries = results.summaries_of(experiment)
    names = outputs.of_sweep(experiment)
    kinds = [figure.removeprefix(f"{name}/") for figure in names]
    figures.save(names, (of_sweep.draw(kind, summaries) for kind in kinds))
