"""Store what CVX does with a few iterations of some runs, which share one instance."""

from ripadm.benchmark.cvx import limits
from ripadm.benchmark.cvx.installation import installation_for, kept_remark
from ripadm.benchmark.cvx.step_times import time_steps, with_controls
from ripadm.benchmark.experiments import instances, machine, store
from ripadm.benchmark.experiments.records import read_all
from ripadm.benchmark.pipeline.stamping import Ending


def main(
    installation: dict[str, str] | None,
    minutes: int,
    instance: str,
    records: list[str],
    output: str,
) -> Ending:
    """`installation` is the config's entry `cvx`, and `minutes` the run time that the job has."""
    cvx = installation_for(output, installation)
    if cvx is None:
        return Ending(remark=kept_remark(output))
    found = read_all(records)
    sampled = found[0].run.instance
    problem, about = instances.load(sampled, instance)
    iterations = {record.run.method: record.iterations for record in found if record.converged}
    timed = {}
    if iterations:
        timed = time_steps(problem, with_controls(iterations), cvx, limits.own_seconds(minutes))
        timed["fingerprint"] = about["fingerprint"]
        timed["cpu_model"] = machine.cpu_model()
    store.save_json(output, timed)
    print(f"{sampled.id}: CVX has repeated iterations of {len(iterations)} methods.")
    return Ending()
