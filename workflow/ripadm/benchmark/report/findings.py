"""What a build found, in plain sentences for someone who has not read the thesis.

Every number and every judgement in them is computed from the results. A build that lacks the runs
for a sentence does not get that sentence.
"""

from typing import NamedTuple

from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.report import claim_tables
from ripadm.benchmark.thesis import claims, iteration_costs, reference, summary, verdicts
from ripadm.benchmark.thesis.results import INFEASIBLE_STOP, Results


class Headline(NamedTuple):
    text: str
    tone: str  # pass, warn or fail, which colours it


def headline(results: Results, failures: list[str]) -> Headline:
    """Answer in one sentence whether the thesis's experiments with RIPADM reproduce."""
    if failures:
        return Headline("Do not cite these results yet: the regression check fails.", "fail")
    compared = summary.agreement(results).runs
    if compared == 0:
        return Headline("This build has no run to compare with the thesis's on RIPADM.", "warn")
    scope = "its experiments with RIPADM"  # those of chapter 6 do not reproduce
    if compared < _runs_with_a_printed_result():
        scope = "the runs that we compare"
    text = f"The thesis's numbers reproduce in {scope}"
    return Headline(f"{text}, but RIPADM's lead in time depends on the solver.", "pass")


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


def why_ripadm_won() -> str:
    """Give the cause of RIPADM's lead over ADM in the thesis."""
    printed = iteration_costs.as_printed("adm")
    return (
        "In the thesis, RIPADM won by cheaper iterations; it mostly needed more of them than ADM. "
        "An iteration has two minimisations. The thesis solves RIPADM's first by a formula, but "
        "hands both of ADM's to CVX, a general-purpose solver package, although the first has a "
        "formula too. So ADM calls CVX twice instead of once, and in the printed tables its "
        f"iterations take {printed.ratio:.1f} times as long as RIPADM's."
    )


def lead_in_each_set_up(results: Results) -> list[str]:
    """Say what is left of RIPADM's lead over ADM in each set-up that is built."""
    openings = {
        claim_tables.CVX: "With CVX",
        claim_tables.CVXPY: "With the similar package cvxpy in CVX's place",
        claim_tables.EXACT: "When both methods get fast, exact solvers instead",
    }
    faster_than_adm = claims.conclusions()[0]
    sentences = []
    for name, set_up in claim_tables.built_set_ups(results).items():
        cost = iteration_costs.measured("adm", set_up.records, set_up.races)
        outcomes = verdicts.measured(faster_than_adm, set_up.records, set_up.races).outcomes
        tested = outcomes.total() - outcomes["untested"]
        if cost is None or not tested:
            continue
        sentence = (
            f"{openings[name]}, we measure {cost.ratio:.1f} times. Of the {tested} experiments "
            f"that we can test, RIPADM then wins {outcomes['win']} and ADM {outcomes['loss']}"
        )
        close = tested - outcomes["win"] - outcomes["loss"]
        if close:
            sentence += f", with {close} too close to call"
        sentences.append(sentence + ".")
    return sentences


def theory_in_brief(results: Results) -> str:
    """Say whether the inequalities of the convergence proofs held."""
    if results.theory is None:
        return ""
    violations = sum(row.violations for row in results.theory.rows)
    outcome = f"found {violations} violations" if violations else "they held at every one"
    return f"We also evaluated the inequalities of the proofs on real iterates, and {outcome}."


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
