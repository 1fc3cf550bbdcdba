"""Which figures a config leads to.

The pipeline asks these questions before any job has run, so this module draws nothing.
"""

from pathlib import Path

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.spec import slug, varying_settings
from ripadm.benchmark.results.summaries import sweeps
from ripadm.inputs import files

# These are drawn narrow enough to read on a phone, so a wide page should not stretch them.
NARROW_FIGURES = ("idea", "energy", "iterations_vs_printed", "control")


def figures(plan: Plan) -> list[str]:
    """Return the names of the figures that `of_runs.py` draws, in their order on the page."""
    names = ["idea", "energy", *convergence_figures(plan)]
    if with_several_rhos(plan):
        names.append("iterations_by_rho")
    names += ["time_by_size", "profiles"]
    if reference.counterparts(plan):
        names.append("iterations_vs_printed")
    return names


def on_the_page(plan: Plan) -> list[str]:
    """Return the names of those figures, and of each sweep's."""
    of_sweeps = [name for experiment in sweeps(plan).values() for name in of_sweep(experiment)]
    return [*figures(plan), *of_sweeps]


def figure_groups(plan: Plan) -> dict[str, list[str]]:
    """Share the figures out between two jobs, so that two cores can draw them."""
    convergence = list(convergence_figures(plan))
    others = [name for name in figures(plan) if name not in convergence]
    return {"convergence": convergence, "comparison": others}


def convergence_figures(plan: Plan) -> dict[str, str]:
    """Return the name of each figure of convergence, with the kind of problem that it shows."""
    problems = [run.instance.problem for run in plan.runs]
    return {f"convergence_{slug(problem)}": problem for problem in problems}


def with_several_rhos(plan: Plan) -> list[Experiment]:
    return [one for one in plan.experiments.values() if "rho" in varying_settings(one.grid[0])]


def of_sweep(experiment: Experiment) -> list[str]:
    """Return the names of a sweep's figures, such as NAME/profile, which `of_sweep.py` draws."""
    kinds = ["profile", *varying_settings(experiment.grid[0]), "convergence"]
    return [f"{experiment.name}/{kind}" for kind in kinds]


def caption_file(figure: str) -> Path:
    """Return the file with a figure's caption, which the page and Snakemake's report both show."""
    folder = files.ROOT / "workflow/captions"
    _, is_of_a_sweep, kind = figure.partition("/")
    if is_of_a_sweep:
        return folder / f"sweep_{kind if kind in ('profile', 'convergence') else 'setting'}.rst"
    if figure.startswith("convergence_"):
        return folder / "convergence.rst"
    return folder / f"{figure}.rst"
