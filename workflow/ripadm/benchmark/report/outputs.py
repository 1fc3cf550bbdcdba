"""Which tables and figures a config leads to, and the removal of those that it no longer has.

The pipeline asks these questions before any job has run, so this module draws nothing.
"""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.spec import Run, slug
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.thesis import reference
from ripadm.inputs import files

# The outputs of the last config. They cannot be worked out from the stored config, because
# Snakemake deletes that file before the job that writes it again.
_MANIFEST = "results/.outputs.json"
# These are drawn narrow enough to read on a phone, so a wide page should not stretch them.
NARROW_FIGURES = ("idea", "energy", "iterations_vs_printed")


def figures(plan: Plan) -> list[str]:
    """Return the names of the default target's figures, in their order on the page."""
    names = ["idea", "energy", *convergence_figures(plan)]
    if rho_series(plan.runs):
        names.append("iterations_by_rho")
    names += ["time_by_size", "profiles"]
    if reference.counterparts(plan):
        names.append("iterations_vs_printed")
    return names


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


def store_config(config: dict[str, Any]) -> None:
    """Store the config for later jobs, and delete the outputs that only the last config had."""
    current = _paths(Plan(config))
    with suppress(store.DamagedError):  # a first build has no manifest
        previous = set(store.load_json(_MANIFEST)["paths"])
        for path in previous - current:
            Path(path).unlink(missing_ok=True)
    store.save_json(_MANIFEST, {"paths": sorted(current)})
    store.save_json(CONFIG_PATH, {"config": config})


def _paths(plan: Plan) -> set[str]:
    """Return the paths of those outputs whose names depend on the config."""
    paths: set[str] = set()
    for name in plan.experiments:
        paths.update(f"results/tables/{name}.{suffix}" for suffix in ("csv", "md", "tex"))
    for name in plan.studies:
        paths.update(f"results/studies/{name}.{suffix}" for suffix in ("csv", "json"))
    study_figures = [f"study_{name}" for name in plan.studies]
    for name in [*figures(plan), *study_figures]:
        paths.update(f"figures/{name}.{suffix}" for suffix in ("png", "pdf"))
    return paths
