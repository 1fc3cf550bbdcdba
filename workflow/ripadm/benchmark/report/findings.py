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
    text = "The thesis's experiments with RIPADM reproduce"
    if compared < _runs_with_a_printed_result():
        return Headline(f"{text}, as far as this build has them.", "pass")
    return Headline(f"{text}.", "pass")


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
    share = "all" if counts.runs == total else f"{counts.runs} of the"
    return (
        f"We compare {share} {total} runs for which it prints a result, and {counts.within_one} of "
        "ours stop within one iteration of the printed count."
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
        "RIPADM won there by cheaper iterations, and not by fewer. Each iteration has two "
        "minimisations. The thesis hands both of ADM's to CVX, a general-purpose solver package, "
        "but solves one of RIPADM's by a formula. So an iteration of ADM calls CVX twice instead "
        f"of once, and in the printed tables it takes {printed.ratio:.1f} times as long."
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
            f"{openings[name]}, we measure that factor as {cost.ratio:.1f}, and RIPADM is faster "
            f"in {outcomes['win']} of {tested} experiments"
        )
        if outcomes["equal"]:
            sentence += f" and tied in {outcomes['equal']}"
        sentences.append(sentence + ".")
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
