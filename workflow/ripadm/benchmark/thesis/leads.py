"""RIPADM's *lead* over a rival: the rival's time over RIPADM's, on each of the 14 instances.

A count of wins turns on a threshold, so each set-up is summed up in a geometric mean instead.

The thesis's ADM differs from its RIPADM in several ways that bear on time. Two *controls*, which
are variants of ADM of ours, take these differences away one at a time:

    adm                 calls CVX for both steps, as in the thesis
    adm-formula         takes its x-step by a formula, as RIPADM does
    adm-formula-prox    also has a proximal term in its z-step, as RIPADM does, but a negligible one

All three have the same iterates, up to CVX's accuracy. What then remains beside RIPADM is the cost
of two similar z-steps, and the number of iterations.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import geometric_mean
from typing import NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.plan import CONTROLS
from ripadm.benchmark.experiments.spec import Key
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import outcomes, recorded, set_ups, with_cvx
from ripadm.benchmark.thesis.recorded import Recording
from ripadm.benchmark.timing.ratios import MARGIN

RIVALS = ("adm", "pmm")


class Lead(NamedTuple):
    """RIPADM's lead over one rival in one set-up."""

    ratios: list[float]  # in the order of `reference.the_14_instances`
    is_recorded: bool = False  # whether it was measured by the project, and not by this build

    @property
    def mean(self) -> float:
        return geometric_mean(self.ratios)


class Pair(NamedTuple):
    """A rival's time over RIPADM's on one instance, as printed and with CVX."""

    problem: str
    instance: str
    rival: str
    printed: float
    ours: float

    @property
    def has_the_same_winner(self) -> bool:
        return outcomes.by_ratio(self.printed) == outcomes.by_ratio(self.ours)

    @property
    def agrees(self) -> bool:
        """Whether the two ratios are within the noise of each other."""
        return outcomes.by_ratio(self.ours / self.printed, MARGIN) == "equal"


@dataclass(frozen=True)
class Leads:
    """The leads in each set-up, by the rival. Those with CVX include the controls."""

    printed: dict[str, Lead]
    cvx: dict[str, Lead]
    exact: dict[str, Lead]

    def pairs(self) -> Iterator[Pair]:
        for rival in RIVALS:
            ratios = zip(self.printed[rival].ratios, self.cvx[rival].ratios, strict=True)
            for names, (printed, ours) in zip(reference.the_14_instances(), ratios, strict=True):
                yield Pair(*names, rival, printed, ours)


def of_recording(recording: Recording) -> Leads:
    return Leads(
        printed=_over(RIVALS, set_ups.AsPrinted().time_ratio),
        cvx=_over((*RIVALS, *CONTROLS), recording.with_cvx().time_ratio, is_recorded=True),
        exact=_over(RIVALS, recording.exact_time_ratio, is_recorded=True),
    )


def of_build(results: Results) -> Leads:
    """Take a set-up from this build if that has all of its ratios, and otherwise the recorded one.

    Means over different instances could not be compared.
    """
    fallback = of_recording(recorded.load())
    cvx = {}
    if own := with_cvx.of_build(results):
        cvx = _over((*RIVALS, *CONTROLS), own.time_ratio)
    exact = {}
    if all(record.converged for record in results.answers["tuned"].values()):
        exact = _over(RIVALS, set_ups.with_exact_solvers(results).time_ratio)
    return Leads(fallback.printed, cvx or fallback.cvx, exact or fallback.exact)


def _over(
    rivals: tuple[str, ...],
    time_ratio: Callable[[Key, Key], float | None],
    is_recorded: bool = False,
) -> dict[str, Lead]:
    """Return the lead over each rival, or nothing at all if any ratio is unknown."""
    leads = {}
    for rival in rivals:
        ratios = []
        for problem, instance in reference.the_14_instances():
            ratio = time_ratio((problem, instance, rival, "1"), (problem, instance, "ripadm", "1"))
            if ratio is None:
                return {}
            ratios.append(ratio)
        leads[rival] = Lead(ratios, is_recorded)
    return leads
