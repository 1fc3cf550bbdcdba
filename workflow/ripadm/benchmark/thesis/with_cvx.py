"""What the target `cvx` found, and the times of whole runs that follow from it.

Whole runs with CVX would take days. So for each instance, CVX repeats three iterations of each
method, and a run's time is *estimated* as the time of an iteration times the run's count. The count
is that of our run with exact steps. An iteration is taken to cost the same at every ρ, since ρ
changes only the data of the next step, and CVX solves each step from cold.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.timing import ratios
from ripadm.benchmark.timing.races import Races, can_race
from ripadm.benchmark.timing.ratios import Ratio

FOLDER = "results/cvx"
# The thesis stops a run this close to CVX's optimum, so ours must be at least as close to that.
OPTIMUM_TOLERANCE = 1e-5


def path(instance: Instance) -> str:
    return f"{FOLDER}/{instance.id}.json"


class EstimatedRaces(Races):
    """Each round is one sampled iteration of each method, scaled to the length of each run."""

    def ratio(self, first: Record, second: Record) -> Ratio | None:
        """Return None unless CVX timed both methods. The records' own times are not CVX's."""
        if not can_race(first, second):
            return None
        rounds = self.rounds.get(first.run.instance, [])
        return ratios.paired(rounds, first.run.id, second.run.id)


@dataclass(frozen=True)
class CvxResults:
    """For each instance, what `benchmark.cvx.step_times.time_steps` returned."""

    by_instance: dict[Instance, dict[str, Any]]

    @classmethod
    def load(cls, plan: Plan) -> Self:
        """Read the file of each instance. One on which no run converged has nothing in it."""
        stored = {instance: store.load_json(path(instance)) for instance in plan.cvx_runs()}
        return cls({instance: found for instance, found in stored.items() if found})

    def timings(self) -> Iterator[tuple[Instance, str, dict[str, Any]]]:
        """Yield each instance and method, with what CVX did for that method there."""
        for instance, found in self.by_instance.items():
            for method, timing in found["methods"].items():
                yield instance, method, timing

    def races(self, found: Iterable[Record]) -> EstimatedRaces:
        """Estimate the times of these runs, as far as CVX solved the steps of their methods."""
        rounds: dict[Instance, list[dict[str, float]]] = {}
        timings = {(instance, method): timing for instance, method, timing in self.timings()}
        for record in found:
            run = record.run
            timing = timings.get((run.instance, run.method))
            if timing is None or not timing["solved"]:
                continue
            samples = timing["samples"]
            own_rounds = rounds.setdefault(run.instance, [{} for _ in samples])
            for times, sample in zip(own_rounds, samples, strict=True):
                times[run.id] = sample["cpu_seconds"] * record.iterations
        return EstimatedRaces(rounds)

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
