"""Which figures a config leads to.

The pipeline asks these questions before any job has run, so this module draws nothing.
"""

from pathlib import Path

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import Experiment, Plan
from ripadm.benchmark.experiments.spec import slug, varying_parameters, varying_settings
from ripadm.benchmark.results.summaries import sweeps
from ripadm.inputs import files

# These are drawn narrow enough to read on a phone, so a wide page should not stretch them.
NARROW_FIGURES = ("idea", "energy", "iterations_vs_printed", "control", "kl_vs_log_quad")
# These are about the thesis's method, and show none of the config's runs.
OF_THE_METHOD = ("idea", "energy", "kl_vs_log_quad")


def figures(plan: Plan) -> list[str]:
    """Name the figures of all experiments together, which `of_runs.py` draws, in their order."""
    names = list(convergence_figures(plan))
    if with_several_rhos(plan):
        names.append("iterations_by_rho")
    names += ["time_by_size", "profiles"]
    if reference.counterparts(plan):
        names.append("iterations_vs_printed")
    return names


def on_the_page(plan: Plan, with_the_thesis: bool) -> list[str]:
    """Return the names of those figures, and of each sweep's."""
    of_sweeps = [name for experiment in sweeps(plan).values() for name in of_sweep(experiment)]
    return [*(OF_THE_METHOD if with_the_thesis else ()), *figures(plan), *of_sweeps]


def figure_groups(plan: Plan) -> dict[str, list[str]]:
    """Share the figures out between two jobs, so that two cores can draw them.

    Those that are drawn only if they are asked for have a third job.
    """
    convergence = list(convergence_figures(plan))
    others = [name for name in figures(plan) if name not in convergence]
    if reference.has_runs_of_the_thesis(plan):
        return {"convergence": convergence, "comparison": [*OF_THE_METHOD, *others]}
    return {"convergence": convergence, "comparison": others, "thesis": [*OF_THE_METHOD]}


def convergence_figures(plan: Plan) -> dict[str, str]:
    """Return the name of each figure of convergence, with the kind of problem that it shows."""
    problems = [run.instance.problem for run in plan.runs]
    return {f"convergence_{slug(problem)}": problem for problem in problems}


def with_several_rhos(plan: Plan) -> list[Experiment]:
    return [one for one in plan.experiments.values() if "rho" in varying_settings(one.grid[0])]


def of_sweep(experiment: Experiment) -> list[str]:
    """Return the names of a sweep's figures, such as NAME/profile, which `of_sweep.py` draws."""
    instances = [row[0].instance for row in experiment.grid]
    kinds = ["profile", *varying_settings(experiment.grid[0]), *varying_parameters(instances)]
    if len({instance.name for instance in instances}) > 1:
        kinds.append("size")
    kinds.append("convergence")
    return [f"{experiment.name}/{kind}" for kind in kinds]


def caption_file(figure: str) -> Path:
    """Return the file that says how to read a figure, for the page and for Snakemake's report."""
    folder = files.ROOT / "workflow/captions"
    _, is_of_a_sweep, kind = figure.partition("/")
    if is_of_a_sweep:
        has_its_own = kind in ("profile", "convergence", "size")
        return folder / (f"sweep_{kind}.rst" if has_its_own else "sweep_setting.rst")
    if figure.startswith("convergence_"):
        return folder / "convergence.rst"
    return folder / f"{figure}.rst"
