"""Which figures a config leads to.

The pipeline asks these questions before any job has run, so this module draws nothing.
"""

from pathlib import Path

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.spec import Run, slug
from ripadm.benchmark.grouping import grouped
from ripadm.inputs import files

# These are drawn narrow enough to read on a phone, so a wide page should not stretch them.
NARROW_FIGURES = ("idea", "energy", "iterations_vs_printed", "control")


def figures(plan: Plan) -> list[str]:
    """Return the names of the figures that `figures.py` draws, in their order on the page."""
    names = ["idea", "energy", *convergence_figures(plan)]
    if rho_series(plan.runs):
        names.append("iterations_by_rho")
    names += ["time_by_size", "profiles"]
    if reference.counterparts(plan):
        names.append("iterations_vs_printed")
    return names


def figure_groups(plan: Plan) -> dict[str, list[str]]:
    """Share the figures out between two jobs, so that two cores can draw them."""
    convergence = list(convergence_figures(plan))
    others = [name for name in figures(plan) if name not in convergence]
    return {"convergence": convergence, "comparison": others}


def convergence_figures(plan: Plan) -> dict[str, str]:
    """Return the name of each figure of convergence, with the kind of problem that it shows."""
    problems = [run.instance.problem for run in plan.runs]
    return {f"convergence_{slug(problem)}": problem for problem in problems}


def rho_series(runs: list[Run]) -> list[list[Run]]:
    """Return the groups of two or more runs that differ in ρ alone, each in order of ρ."""
    groups = grouped(runs, lambda run: run.changed(rho=1.0)).values()
    return [sorted(group, key=lambda run: run.settings.rho) for group in groups if len(group) > 1]


def caption_file(figure: str) -> Path:
    """Return the file with a figure's caption, which the page and Snakemake's report both show."""
    folder = files.ROOT / "workflow/captions"
    if figure.startswith("convergence_"):
        return folder / "convergence.rst"
    return folder / f"{figure}.rst"
