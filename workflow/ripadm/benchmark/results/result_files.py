"""The files that a build's results are read from.

A job gets their paths from its rule. A command, such as `ripadm check`, runs outside Snakemake, and
looks for them `in_the_usual_places`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.plan import CONFIG_PATH, Plan, stored_plan
from ripadm.benchmark.experiments.records import METHOD_SECONDS, read_all
from ripadm.benchmark.results import cvx_runs as whole_runs
from ripadm.benchmark.results import cvx_samples as samples
from ripadm.benchmark.results import metrics as metric_files
from ripadm.benchmark.results.metrics import Metrics
from ripadm.benchmark.results.results import Results, StudySection
from ripadm.benchmark.theory import results as theory_results
from ripadm.benchmark.timing import races as race_files
from ripadm.benchmark.timing.races import Races

_ORIGINAL_RUNS_CSV = "results/original/runs.csv"


@dataclass(frozen=True)
class ResultFiles:
    """The paths, by kind. A job is given only the kinds that it needs."""

    config: str
    records: list[str]
    races: list[str] = field(default_factory=list)
    metrics: list[str] = field(default_factory=list)
    theory: str | None = None
    original_records: list[str] = field(default_factory=list)
    original_races: list[str] = field(default_factory=list)
    cvx_samples: list[str] = field(default_factory=list)
    cvx_runs: list[str] = field(default_factory=list)
    studies: list[str] = field(default_factory=list)

    @classmethod
    def in_the_usual_places(cls) -> Self:
        """List every record of the stored plan, and those of its other files that exist."""
        plan = stored_plan()
        original = plan.original()
        original_records = [run.path for run in original.runs]
        if not all(Path(path).exists() for path in [_ORIGINAL_RUNS_CSV, *original_records]):
            original_records = []  # that target is not built for this config
        theory = theory_results.JSON_PATH
        return cls(
            config=CONFIG_PATH,
            records=[run.path for run in plan.default_runs],
            races=_usual_races(plan),
            metrics=_existing(map(metric_files.path, plan.instances_with_metrics)),
            theory=str(theory) if theory.exists() else None,
            original_records=original_records,
            original_races=_usual_races(original) if original_records else [],
            cvx_samples=_existing(map(samples.path, plan.sampled_by_cvx())),
            cvx_runs=_existing(whole_runs.path(whole.run) for whole in plan.whole_runs_with_cvx),
            studies=_existing(f"results/studies/{name}.json" for name in plan.studies),
        )

    def load(self, group: str = "main") -> Results:
        """Read the files. With the group `original`, `records` and `races` are that target's."""
        plan = stored_plan(self.config)
        if group == "original":
            plan = plan.original()
        results = _read_runs(plan, self.records, self.races, self.metrics)
        if self.theory is not None:
            results.theory = theory_results.load(self.theory)
        if self.original_records:
            results.original = _read_runs(
                plan.original(), self.original_records, self.original_races
            )
        results.cvx = samples.read(self.cvx_samples, plan, results.records)
        results.cvx_runs = list(map(whole_runs.read, self.cvx_runs))
        results.studies = list(map(_read_study, self.studies))
        return results


def load() -> Results:
    """Read the results in the current folder. A missing record is an error."""
    return ResultFiles.in_the_usual_places().load()


def _read_runs(
    plan: Plan, records: list[str], races: list[str], metrics: Iterable[str] = ()
) -> Results:
    found = read_all(records)
    method_races = Races.read(races, found, METHOD_SECONDS)
    return Results(plan, found, Races.read(races, found), method_races, Metrics.read(metrics))


def _read_study(path: str) -> StudySection:
    stored = store.load_json(path)
    # Earlier releases stored no name and no finding.
    name = stored.get("name", Path(path).stem)
    return StudySection(name, stored["html"], stored.get("finding", ""))


def _usual_races(plan: Plan) -> list[str]:
    instances = dict.fromkeys(run.instance for run in plan.default_runs)
    groups = [plan.group, METHOD_SECONDS] if plan.group == Plan.group else [plan.group]
    return _existing(race_files.path(group, one) for group in groups for one in instances)


def _existing(paths: Iterable[str]) -> list[str]:
    return [path for path in paths if Path(path).exists()]
