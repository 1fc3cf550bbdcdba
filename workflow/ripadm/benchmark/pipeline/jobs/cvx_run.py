"""Make one whole run with CVX, unless the stored one is that very run."""

import math
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np

from ripadm.benchmark.cvx import limits, session, whole_runs
from ripadm.benchmark.cvx.installation import installation_for, kept_remark
from ripadm.benchmark.experiments import instances, machine, spec, store
from ripadm.benchmark.pipeline import code
from ripadm.benchmark.pipeline.stamping import Ending


def main(
    run: dict[str, Any],
    installation: dict[str, str] | None,
    minutes: int,
    instance: str,
    output: str,
) -> Ending:
    """`installation` is the config's entry `cvx`, and `minutes` the run time that the job has."""
    wanted = spec.run_from(run)
    problem, about = instances.load(wanted.instance, instance)
    request = whole_runs.request_for(problem, wanted.method, wanted.settings.rho)
    made_from = what_decides(request)
    time_limit = min(limits.own_seconds(minutes), run["time_limit"] or math.inf)
    if _is_finished(output, made_from, time_limit):
        print(f"{wanted}: kept, since its instance, its settings and the steps are the same.")
        return Ending()

    cvx = installation_for(output, installation)
    if cvx is None:
        return Ending(remark=kept_remark(output))
    result = whole_runs.carry_out(request, cvx, time_limit)
    circumstances = {
        "run": {name: run[name] for name in ("instance", "method", "settings")},
        "made_from": made_from,
        "time_limit": time_limit,
        "fingerprint": about["fingerprint"],
        "substitute": about["substitute"],
        "cpu_model": machine.cpu_model(),
        "day": date.today().isoformat(),
    }
    store.save_json(output, result | circumstances)
    print(f"{wanted}: {result['status']} after {result['iterations']} iterations.")
    print(result["message"])
    return Ending()


def what_decides(request: dict[str, Any]) -> str:
    """Digest the problem's data, the run's start and settings, and the driver's code for a run."""
    told = request["problem"] | request["run"]
    arrays = {name: value for name, value in told.items() if isinstance(value, np.ndarray)}
    settings = {name: value for name, value in told.items() if name not in arrays}
    steps = code.digest_of_files(session.DRIVER / name for name in whole_runs.DRIVER_FILES)
    return store.digest([store.fingerprint(arrays), settings, steps])


def _is_finished(output: str, made_from: str, time_limit: float) -> bool:
    """A run that ran out of time counts as finished, until it is allowed more."""
    with suppress(store.DamagedError):
        stored = store.load_json(output)
        deserves_more_time = stored["status"] == "time_limit" and time_limit > stored["time_limit"]
        return stored["made_from"] == made_from and not deserves_more_time
    return False
