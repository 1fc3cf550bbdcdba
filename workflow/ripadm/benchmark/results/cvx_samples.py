"""What the target `cvx` found: the times of a few iterations of each method, with CVX's steps.

For each instance, CVX repeats some iterations of each method in turns. A run's time is then
*estimated* as the mean time of an iteration times the run's count.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple, dataclass, fields
from typing import Any

from ripadm.benchmark.csv_text import csv_text
from ripadm.benchmark.experiments import spec, store
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance, Run
from ripadm.benchmark.results.cvx_runs import spelled_versions

# The thesis stops a run this close to CVX's optimum, so ours must be at least as close to that.
OPTIMUM_TOLERANCE = 1e-5


@dataclass(frozen=True)
class StepTime:
    """A row of results/cvx/steps.csv: one method on one instance. NaN stands for no value."""

    problem: str
    instance: str
    method: str
    status: str
    calls: int  # of CVX, in an iteration
    seconds_per_iteration: float  # the mean of the samples
    iterations: int  # of our run with exact steps
    estimated_seconds: float
    distance: float  # the largest, of CVX's step from ours
    cvx_optimum: float
    # What CVX gave its solver for the z-step, or for PMM's joint step.
    form: str  # primal or dual
    equality_constraints: float
    solver_iterations: float
    cpu_model: str
    versions: str


def as_csv(rows: Iterable[StepTime]) -> str:
    return csv_text([[column.name for column in fields(StepTime)], *map(astuple, rows)])


def path(instance: Instance) -> str:
    """Return where an instance's samples usually are."""
    return f"results/cvx/{instance.id}.json"


def read(paths: list[str], plan: Plan, records: Mapping[Run, Record]) -> "CvxSamples | None":
    """Read those files that have samples of these very records. None if there is no such file."""
    if not paths:
        return None
    sampled = plan.sampled_by_cvx()
    by_instance = {}
    for instance, file in spec.by_instance(paths, sampled).items():
        stored = store.load_json(file)  # empty if no run on the instance converged
        found = [records[run] for run in sampled[instance] if run in records]
        if stored and all(_is_sampled_from(record, stored) for record in found):
            by_instance[instance] = stored
    return CvxSamples(by_instance) if by_instance else None


def _is_sampled_from(record: Record, stored: dict[str, Any]) -> bool:
    """A build without CVX keeps old samples, though its data or its runs may have changed."""
    if stored.get("fingerprint", record.fingerprint) != record.fingerprint:  # old files lack it
        return False
    timing = stored["methods"].get(record.run.method)
    return timing is None or timing["iterations"] == record.iterations


@dataclass(frozen=True)
class CvxSamples:
    """For each instance, what `benchmark.cvx.step_times.time_steps` returned."""

    by_instance: dict[Instance, dict[str, Any]]

    def timings(self) -> Iterator[tuple[Instance, str, dict[str, Any]]]:
        """Yield each instance and method, with what CVX did for that method there."""
        for instance, found in self.by_instance.items():
            for method, timing in found["methods"].items():
                yield instance, method, timing

    def step_times(self) -> list[StepTime]:
        return [self._step_time(*timing) for timing in self.timings()]

    def _step_time(self, instance: Instance, method: str, timing: dict[str, Any]) -> StepTime:
        stored = self.by_instance[instance]
        samples = timing["samples"]
        statuses = dict.fromkeys(status for sample in samples for status in sample["statuses"])
        distances = [sample["distance"] for sample in samples if sample["distance"] is not None]
        seconds = _or_nan(timing["cpu_seconds"])
        form = timing.get("form") or {}  # old files lack it, and the CPU's model too
        return StepTime(
            problem=instance.problem,
            instance=instance.label,
            method=method,
            status=" and ".join(statuses),
            calls=samples[0]["calls"],
            seconds_per_iteration=seconds,
            iterations=timing["iterations"],
            estimated_seconds=seconds * timing["iterations"],
            distance=max(distances, default=math.nan),
            cvx_optimum=_or_nan(stored["optimum"]["value"]),
            form=form.get("solved_as", ""),
            equality_constraints=form.get("equality_constraints", math.nan),
            solver_iterations=form.get("solver_iterations", math.nan),
            cpu_model=stored.get("cpu_model", ""),
            versions=spelled_versions(stored["versions"]),
        )

    def faults(self, found: Iterable[Record]) -> list[str]:
        """List where CVX's steps or optima contradict ours. An unsolved step does not."""
        lines = []
        for instance, method, timing in self.timings():
            for sample in timing["samples"]:
                if sample["solved"] and not sample["agrees"]:
                    lines.append(
                        f"{instance.problem} {instance.label} {method}: CVX's step at iteration "
                        f"{sample['iteration']} differs from ours; see {path(instance)}"
                    )
        for instance, excess in self.optimum_excesses(found).items():
            if not abs(excess) <= OPTIMUM_TOLERANCE:
                lines.append(
                    f"{instance.problem} {instance.label}: CVX's optimum is {excess:+.1e} from ours"
                )
        return lines

    def optimum_excesses(self, found: Iterable[Record]) -> dict[Instance, float]:
        """Return CVX's optimum, the thesis's val*, minus ours, wherever CVX found one."""
        ours = {record.run.instance: record.optimum for record in found}
        excesses = {}
        for instance, content in self.by_instance.items():
            value = content["optimum"]["value"]
            if value is not None and instance in ours:
                excesses[instance] = value - ours[instance]
        return excesses

    def summary(self) -> str:
        """Say in one sentence how many iterations CVX repeated, and how near it came to ours."""
        samples = [sample for _, _, timing in self.timings() for sample in timing["samples"]]
        solved = [sample for sample in samples if sample["solved"]]
        agreeing = [sample for sample in solved if sample["agrees"]]
        sentence = (
            f"CVX repeated {len(solved)} iterations on {len(self.by_instance)} instances, and "
            f"{len(agreeing)} of them agree with ours"
        )
        if agreeing:
            largest = max(sample["distance"] for sample in agreeing)
            sentence += f" (to a relative distance of {largest:.0e} at most)"
        if len(solved) < len(samples):
            sentence += f"; it could not solve {len(samples) - len(solved)} more"
        return sentence + "."


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
