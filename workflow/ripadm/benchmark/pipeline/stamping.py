"""Doing a job's work, and leaving its stamp."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

from ripadm.benchmark.experiments import stamps, store
from ripadm.benchmark.experiments.stamps import Stamp
from ripadm.benchmark.pipeline import code, orders
from ripadm.benchmark.pipeline.orders import Order


class Ending(NamedTuple):
    """What a job's function returns, if there is more to say than that it has succeeded."""

    exit_code: int = 0
    remark: str = ""  # what it cannot vouch for, which the check repeats
    lasts: bool = True  # if not, it leaves no stamp, and the next build repeats it


def carry_out(order: Order, work: Callable[[], Ending | None]) -> int:
    """Call `work`, stamp its files, and return the exit code."""
    job = order.job
    # The code and the inputs are digested first, since they may be edited during the work.
    code_digest = job.code if code.is_as_read(order.code_as_read) else code.digest(job.calls)
    inputs = {path: stamps.digest_of_input(path) for path in job.inputs}
    with _noting_opened_files(order) as opened:
        ending = work() or Ending()

    first_output = job.outputs[0]
    if ending.exit_code or not ending.lasts:
        stamps.path_of(first_output).unlink(missing_ok=True)
        return ending.exit_code
    outputs = {path: stamps.digest_of_file(path) for path in job.outputs}
    data = _digest_of_data(first_output) if stamps.is_a_working_file(first_output) else ""
    stamps.save(Stamp(job.parameters, code_digest, inputs, outputs, opened, data, ending.remark))
    if order.submission is not None:
        orders.mark_as_done(first_output)
    return 0


def _noting_opened_files(order: Order) -> AbstractContextManager[dict[str, str]]:
    if not order.job.calls.has_own_code:
        return nullcontext({})
    from ripadm.benchmark.pipeline import opened_files  # which other jobs do without

    return opened_files.noted(known=order.job.inputs)


def _digest_of_data(working_file: str) -> str:
    """Digest what is the same on every CPU. An instance's optimum is not, to the last digit."""
    about = store.load_about(working_file)
    data = about.get("rounded_signature", about["fingerprint"])
    return stamps.digest_of([data, about["source"], about["substitute"]])
