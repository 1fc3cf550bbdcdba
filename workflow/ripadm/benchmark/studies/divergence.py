"""Where does a method stop converging as the relaxation factor ρ grows past the proven range?

This is the second half of the study `rho`. It reads only runs under the KKT rule, since the
thesis's rule can stop a diverging run whose objective happens to cross the optimum.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from ripadm.benchmark.experiments.records import Record
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.grouping import grouped
from ripadm.benchmark.report.labels import instance_name, method_name
from ripadm.benchmark.report.tables.markup import ABSENT, Table
from ripadm.driver import DIVERGED_FROM
from ripadm.methods import GOLDEN_RATIO

PROVEN_LIMIT = f"{GOLDEN_RATIO:.3f}"
# A run at its limit counts as growing if its primal residual is this many times that of its first
# iteration. The factor is a choice, meant to lie well above the swings of a run that converges.
GROWTH = 1e6


@dataclass(frozen=True)
class Edge:
    """Where convergence ends for one method on one instance. None means that there is no such run.

    The runs are taken in order of ρ, from the proven limit upwards.
    """

    first: Record
    last_converged: Record | None  # the last before `first_unconverged`
    first_unconverged: Record | None
    first_diverged: Record | None


def edges(sweeps: Iterable[Iterable[Record]]) -> list[Edge]:
    """Return the edge of each sweep that goes past the proven limit under the KKT rule."""
    found = []
    for sweep in sweeps:
        beyond = [
            record
            for record in sorted(sweep, key=_rho)
            if record.run.settings.rule.tests_optimality and _rho(record) >= GOLDEN_RATIO
        ]
        if beyond:
            found.append(_edge(beyond))
    return found


def _edge(runs: list[Record]) -> Edge:
    first_diverged = next((record for record in runs if record.status == "diverged"), None)
    last_converged = None
    for record in runs:
        if not record.converged:
            return Edge(runs[0], last_converged, record, first_diverged)
        last_converged = record
    return Edge(runs[0], last_converged, None, first_diverged)


def _rho(record: Record) -> float:
    return record.run.settings.rho


def outcome(record: Record) -> str:
    """Return how a run that did not converge ended, in words that can follow "it"."""
    if record.status == "diverged":
        return "diverges"
    if not record.has_cost:
        return f"ends as {record.status}"
    if record.trace and record.primal_residual > GROWTH * record.trace["primal_residual"][0]:
        return "hits its limit while growing"
    return "hits its limit"


def paragraphs(found: list[Edge]) -> list[str]:
    """Explain the terms, and say for each method and problem where convergence ends."""
    terms = (
        f"The proof ends at ρ={PROVEN_LIMIT}, but where does convergence end? Only the KKT rule "
        "can tell, because the thesis's rule may stop a diverging run as its objective crosses the "
        f"optimum. A run diverges if its primal residual passes {DIVERGED_FROM:g} or its objective "
        "overflows. A run that hits its limit first proves nothing by that alone; it is called "
        f"growing if its residual is by then over {GROWTH:,.0f} times that of its first iteration."
    )
    groups = grouped(found, lambda edge: (edge.first.run.instance.problem, edge.first.run.method))
    return [terms, *(_finding(own) for own in groups.values())]


def _finding(own: list[Edge]) -> str:
    """Describe the edges of one method on the instances of one problem."""
    first = own[0].first
    clauses = []
    converged = [edge.last_converged for edge in own if edge.last_converged]
    if converged:
        clauses.append(f"converges up to {_span(converged, len(own))}")
    unconverged = [edge.first_unconverged for edge in own if edge.first_unconverged]
    for ending, runs in grouped(unconverged, outcome).items():
        if ending != "diverges":
            clauses.append(f"{ending} at {_span(runs, len(own))}")
    diverged = [edge.first_diverged for edge in own if edge.first_diverged]
    if diverged:
        clauses.append(f"first diverges at {_span(diverged, len(own))}")
    else:
        clauses.append("diverges at no ρ that was tried")
    listed = "; it ".join(clauses)
    return f"On {first.run.instance.problem}, past the proof, {method_name(first)} {listed}."


def _span(runs: list[Record], total: int) -> str:
    """Return a phrase such as "ρ=2.05 or 2.1", or "ρ=2.2 on 1 of 3 instances"."""
    values = sorted({_rho(record) for record in runs})
    text = "ρ=" + " or ".join(spell(value) for value in values)
    if len(runs) < total:
        text += f" on {len(runs)} of {total} instances"
    return text


def table(found: list[Edge]) -> Table:
    """Return a row for each edge, with the proven limit beside it."""
    rows = []
    for edge in found:
        ending = ABSENT.text
        if edge.first_unconverged:
            record = edge.first_unconverged
            ending = f"{outcome(record)}, residual {record.primal_residual:.0e}"
        rows.append(
            [
                instance_name(edge.first),
                method_name(edge.first),
                PROVEN_LIMIT,
                _spelled_rho(edge.last_converged),
                _spelled_rho(edge.first_unconverged),
                ending,
                _spelled_rho(edge.first_diverged),
            ]
        )
    headings = [
        "Instance",
        "Method",
        "Proof ends",
        "Converges up to",
        "Next ρ tried",
        "Outcome there",
        "First diverges",
    ]
    return Table.of("Where convergence ends, under the KKT rule", headings, rows, labels=2)


def _spelled_rho(record: Record | None) -> str:
    if record is None:
        return ABSENT.text
    return spell(_rho(record))
