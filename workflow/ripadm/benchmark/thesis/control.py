"""Where RIPADM's lead over ADM comes from, when CVX solves their steps.

The thesis's ADM differs from its RIPADM in several ways that bear on time. Two *controls*, which
are variants of ADM of ours, take these differences away one at a time:

    adm                 calls CVX for both steps, as in the thesis
    adm-formula         takes its x-step by a formula, as RIPADM does
    adm-formula-prox    also has a proximal term in its z-step, as RIPADM does, but a negligible one

All three have the same iterates, up to CVX's accuracy. What then remains beside RIPADM is the cost
of two similar z-steps, and the number of iterations.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.results.cvx_samples import StepTime
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import recorded
from ripadm.benchmark.timing.ratios import MARGIN

_METHODS = ("ripadm", "adm", "adm-formula", "adm-formula-prox")


class Causes(NamedTuple):
    """Parts of ADM's extra time for a whole run, in units of RIPADM's. They add up to the lead."""

    second_call: float
    no_proximal_term: float
    rest_of_the_iteration: float
    iteration_count: float


@dataclass(frozen=True)
class Lead:
    """The sampled times of RIPADM, ADM and the two controls on one instance."""

    ripadm: StepTime
    adm: StepTime
    formula: StepTime
    formula_prox: StepTime

    def ratio(self, rival: StepTime) -> float:
        """Return the rival's time for a whole run, as a multiple of RIPADM's."""
        return rival.estimated_seconds / self.ripadm.estimated_seconds

    @property
    def causes(self) -> Causes:
        with_ripadms_cost = self.adm.iterations / self.ripadm.iterations
        return Causes(
            second_call=self.ratio(self.adm) - self.ratio(self.formula),
            no_proximal_term=self.ratio(self.formula) - self.ratio(self.formula_prox),
            rest_of_the_iteration=self.ratio(self.formula_prox) - with_ripadms_cost,
            iteration_count=with_ripadms_cost - 1,
        )

    @property
    def share_of_the_second_call(self) -> float:
        """The share of ADM's extra time for an iteration that the formula saves."""
        saved = self.adm.seconds_per_iteration - self.formula.seconds_per_iteration
        extra = self.adm.seconds_per_iteration - self.ripadm.seconds_per_iteration
        return saved / extra if extra > 0 else math.nan


class Score(NamedTuple):
    """On how many instances RIPADM is faster than a rival, within the margin of it, and slower."""

    wins: int
    ties: int
    losses: int

    @classmethod
    def of(cls, ratios: list[float]) -> "Score":
        wins = sum(ratio > MARGIN for ratio in ratios)
        losses = sum(ratio < 1 / MARGIN for ratio in ratios)
        return cls(wins, len(ratios) - wins - losses, losses)


@dataclass(frozen=True)
class Control:
    """The leads on all instances that have the four times, and whose measurements they are."""

    leads: list[Lead]
    is_recorded: bool

    @property
    def against_adm(self) -> Score:
        return Score.of([lead.ratio(lead.adm) for lead in self.leads])

    @property
    def against_formula(self) -> Score:
        return Score.of([lead.ratio(lead.formula) for lead in self.leads])

    @property
    def against_formula_prox(self) -> Score:
        return Score.of([lead.ratio(lead.formula_prox) for lead in self.leads])


def for_report(results: Results) -> Control:
    """Return this build's control if it has one, and otherwise the recorded one."""
    if results.cvx is not None and (own := leads(results.cvx.step_times())):
        return Control(own, is_recorded=False)
    return Control(leads(recorded.step_times()), is_recorded=True)


def leads(step_times: Iterable[StepTime]) -> list[Lead]:
    solved = [row for row in step_times if math.isfinite(row.seconds_per_iteration)]
    found = []
    for rows in grouped(solved, lambda row: (row.problem, row.instance)).values():
        by_method = {row.method: row for row in rows}
        if all(method in by_method for method in _METHODS):
            found.append(Lead(*(by_method[method] for method in _METHODS)))
    return found
