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
    printed = reference.printed()
    chapter_4 = {key for key, cells in printed.items() if cells[0].table.startswith("4.")}
    compared = len(chapter_4 & results.compared.keys())
    if compared == 0:
        return Headline("This build has no run to compare with the thesis's on RIPADM.", "warn")
    if compared < len(chapter_4):
        text = (
            f"The thesis's experiments with RIPADM reproduce, in the {compared} of its "
            f"{len(chapter_4)} runs that this build can compare."
        )
        return Headline(text, "pass")
    return Headline("The thesis's experiments with RIPADM reproduce.", "pass")


def agreement(results: Results) -> str:
    """Say how many objectives and iteration counts match the printed ones."""
    counts = summary.agreement(results)
    if not counts.runs:
        return ""
    return (
        f"Of {counts.runs} runs with a printed result, {counts.objectives} reach the printed "
        f"objective value, to {OBJECTIVE_TOLERANCE:g}. {counts.identical} take exactly the printed "
        f"number of iterations, and {counts.within_one} are within one of it."
    )


def why_ripadm_won(results: Results) -> str:
    """Give the cause of RIPADM's lead over ADM, and say what is left of it in each set-up."""
    printed = iteration_costs.as_printed("adm")
    sentences = [
        "RIPADM's lead over ADM comes from cheaper iterations, not from fewer.",
        "The thesis hands each minimisation to the general-purpose package CVX, which ADM must "
        "call twice in an iteration and RIPADM only once, because its x-step has a formula.",
        f"So in the printed tables an iteration of ADM takes {printed.ratio:.1f} times as long.",
    ]
    faster_than_adm = claims.conclusions()[0]
    for name, set_up in claim_tables.built_set_ups(results).items():
        cost = iteration_costs.measured("adm", set_up.records, set_up.races)
        tally = verdicts.measured(faster_than_adm, set_up.records, set_up.races)
        if cost is not None and tally.verdict != "not tested":
            sentences.append(
                f"{name}, we measure {cost.ratio:.1f} times, and RIPADM is faster in "
                f"{claim_tables.count(tally)}."
            )
    return " ".join(sentences)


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
            "The thesis's separate experiments on a consumer's choice, in its chapter 6, do not "
            "reproduce: the random numbers that it names give other data than its tables come "
            "from. We check those runs against the known solution instead."
        )
    return sentences
