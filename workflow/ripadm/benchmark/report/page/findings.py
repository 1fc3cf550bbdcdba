"""What a build found, in plain sentences for someone who has not read the thesis.

Every number and every judgement in them is computed from the results. A build that lacks the runs
for a sentence does not get that sentence.
"""

from typing import NamedTuple

from ripadm.benchmark import reference
from ripadm.benchmark.check import summary
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.report.tables import claim_tables, cvx_tables
from ripadm.benchmark.results.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.thesis import claims, control, iteration_costs, verdicts
from ripadm.benchmark.thesis.control import Control


class Headline(NamedTuple):
    text: str
    tone: str  # pass, warn or fail, which colours it


def headline(results: Results, failures: list[str]) -> Headline:
    """Say whether the thesis's experiments reproduce, and what is behind RIPADM's lead."""
    if failures:
        return Headline("Do not cite these results yet: the regression check fails.", "fail")
    compared = summary.agreement(results).runs
    if compared == 0:
        return Headline("This build has no run to compare with the thesis's on RIPADM.", "warn")
    scope = "its experiments with RIPADM"  # those of chapter 6 do not reproduce
    if compared < _runs_with_a_printed_result():
        scope = "the runs that we compare"
    lead = lead_in_brief(control.for_report(results))
    return Headline(f"The thesis's numbers reproduce in {scope}. {lead}", "pass")


def lead_in_brief(found: Control) -> str:
    """Say how often RIPADM beats ADM with CVX, and how often once ADM's steps are posed alike."""
    return (
        "With its solver CVX, we estimate that RIPADM is faster than ADM in "
        f"{found.against_adm.wins} of {len(found.leads)} experiments. Once ADM's steps are posed "
        f"like RIPADM's, RIPADM has {_spelled(found.against_formula_prox)} "
        f"(times {cvx_tables.source_of(found)})."
    )


def _runs_with_a_printed_result() -> int:
    """Count the runs of chapter 4 that the thesis finished."""
    first_cells = [cells[0] for cells in reference.printed().values()]
    return sum(cell.table.startswith("4.") and cell.iterations is not None for cell in first_cells)


def agreement_in_brief(results: Results) -> str:
    """Say how many runs are compared, and how many of them stop where the thesis's did."""
    counts = summary.agreement(results)
    if not counts.runs:
        return ""
    total = _runs_with_a_printed_result()
    sentence = (
        f"With all their methods and settings, the 14 experiments have {total} printed runs. "
    )
    if counts.runs == total:
        sentence += "We compare all of them"
    elif any(record.substitute for record in results.records.values()):
        sentence += f"Without the real data set AUS, we compare {counts.runs} of them"
    else:
        sentence += f"This config lets us compare {counts.runs} of them"
    return (
        f"{sentence}: {counts.within_one} of ours stop within one iteration of the printed count."
    )


def agreement(results: Results) -> str:
    """Say how many objectives and iteration counts match the printed ones."""
    counts = summary.agreement(results)
    if not counts.runs:
        return ""
    return (
        f"Of our {counts.runs} compared runs, {counts.objectives} reach the printed objective "
        f"value, to within {OBJECTIVE_TOLERANCE:.6f}. The number of iterations is the printed one "
        f"in {counts.identical} of them, and off by one in another "
        f"{counts.within_one - counts.identical}."
    )


def in_the_printed_tables() -> str:
    """Say what the thesis itself tells about RIPADM's lead over ADM."""
    ratios = iteration_costs.printed_ratios("adm")
    return (
        "In the thesis's tables, RIPADM mostly needs more iterations than ADM, but an iteration of "
        f"ADM takes {min(ratios):.1f} to {max(ratios):.1f} times as long. An iteration has two "
        "minimisations. The thesis takes RIPADM's first from a formula, and hands both of ADM's "
        "to CVX, a general-purpose solver package (its sections 4.3.1 and 4.3.2)."
    )


def by_the_control(found: Control) -> str:
    """Say what is left of the lead as each difference between the two methods is taken away."""
    return (
        "We measured how much that matters, by three timed iterations of each run "
        f"({cvx_tables.source_of(found)}). Against ADM as the thesis ran it, RIPADM has "
        f"{_spelled(found.against_adm)}. ADM's first minimisation has a formula too, and with that "
        f"RIPADM has {_spelled(found.against_formula)}. If ADM's second also gets a negligible "
        "proximal term, which can make CVX pose it in another form, RIPADM has "
        f"{_spelled(found.against_formula_prox)}."
    )


def _spelled(score: control.Score) -> str:
    wins = _counted(score.wins, "win", "wins")
    ties = _counted(score.ties, "tie", "ties")
    return f"{wins}, {ties} and {_counted(score.losses, 'loss', 'losses')}"


def _counted(number: int, singular: str, plural: str) -> str:
    return f"{number} {singular if number == 1 else plural}"


def lead_in_each_set_up(results: Results) -> list[str]:
    """Say what is left of RIPADM's lead over ADM in each set-up without CVX that is built."""
    openings = {
        claim_tables.CVXPY: "With the similar package cvxpy in CVX's place",
        claim_tables.EXACT: "With fast, exact solvers for both methods",
    }
    faster_than_adm = claims.conclusions()[0]
    sentences = []
    for name, set_up in claim_tables.built_set_ups(results).items():
        if name not in openings:
            continue
        outcomes = verdicts.measured(faster_than_adm, set_up.records, set_up.races).outcomes
        tested = outcomes.total() - outcomes["untested"]
        if not tested:
            continue
        sentence = (
            f"{openings[name]}, RIPADM is faster in {outcomes['win']} and ADM in "
            f"{outcomes['loss']} of the {tested} experiments that this build can test"
        )
        close = tested - outcomes["win"] - outcomes["loss"]
        if close:
            sentence += f", with {close} too close to call"
        sentences.append(sentence + ".")
    if sentences:
        sentences.append("Other solvers cannot refute the thesis, whose times are CVX's.")
    return sentences


def further(results: Results) -> list[str]:
    """Return the findings that qualify the headline, one to a sentence or two."""
    sentences = []
    infeasible = results.stopped_infeasible()
    if infeasible:
        sentences.append(
            "The thesis stops a run once its objective is near the optimal value, without looking "
            f"at the constraints. In {len(infeasible)} of our runs, they are then still violated "
            f"by more than {INFEASIBLE_STOP:g}."
        )
    kinds = [record.run.instance.kind for record in results.compared.values()]
    if not all(kind.has_the_thesis_data for kind in kinds):
        sentences.append(
            "Chapter 6 has separate experiments, on a consumer's choice of goods and without "
            "RIPADM. We could not recreate their random data, so we cannot compare them. We check "
            "those runs against the known solution instead."
        )
    return sentences
