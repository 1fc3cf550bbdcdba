"""Which outputs a plan has. Outputs that a new config no longer has are removed."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.thesis import reference
from ripadm.inputs import files


def rho_series(runs: list[Run]) -> list[list[Run]]:
    """The groups of runs that differ in ρ alone."""
    groups = grouped(runs, lambda run: run.changed(rho=1.0)).values()
    return [sorted(group, key=lambda run: run.settings.rho) for group in groups if len(group) > 1]


def figures(plan: Plan) -> list[str]:
    names = [f"convergence_{p}" for p in dict.fromkeys(run.instance.problem for run in plan.runs)]
    names += ["iterations_by_rho"] if rho_series(plan.runs) else []
    names += ["time_by_size", "profiles"]
    return [*names, "iterations_vs_printed"] if reference.counterparts(plan) else names


def caption_file(figure: str) -> Path:
    name = "convergence" if figure.startswith("convergence") else figure
    return files.ROOT / f"workflow/captions/{name}.rst"


def _paths(plan: Plan) -> set[str]:
    drawn = [*figures(plan), *(f"study_{name}" for name in plan.studies)]
    return {
        *(
            f"results/tables/{name}.{end}"
            for name in plan.experiments
            for end in ("csv", "md", "tex")
        ),
        *(f"results/studies/{name}.{end}" for name in plan.studies for end in ("csv", "json")),
        *(f"figures/{name}.{end}" for name in drawn for end in ("png", "pdf")),
    }


def store_config(config: dict[str, Any]) -> None:
    # Snakemake deletes a job's output before the job runs, so the list has a file of its own.
    manifest, current = "results/.outputs.json", _paths(Plan(config))
    with suppress(store.DamagedError):
        for path in set(store.load_json(manifest)["paths"]) - current:
            Path(path).unlink(missing_ok=True)
    store.save_json(manifest, {"paths": sorted(current)})
    store.save_json(CONFIG_PATH, {"config": config})
