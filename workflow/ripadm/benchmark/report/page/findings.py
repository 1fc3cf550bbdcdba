"""What a build found, in plain sentences for someone who has not read the thesis.

Every number and every judgement in them is computed from the results. A build that lacks the runs
for a sentence does not get that sentence.
"""

from typing import NamedTuple

from ripadm import methods
from ripadm.benchmark import reference
from ripadm.benchmark.check import overview
from ripadm.benchmark.experiments.tolerances import OBJECTIVE_TOLERANCE
from ripadm.benchmark.results import cvx_runs
from ripadm.benchmark.results.results import INFEASIBLE_STOP, Results
from ripadm.benchmark.thesis import claims, outcomes, recorded, verdicts
from ripadm.benchmark.thesis.leads import Leads, Pair
from ripadm.benchmark.timing.ratios import MARGIN

_FITTED_DATASET = "DIA"  # we chose its preparation by its counts, so these are no fair test
_OVER_RELAXED = "1.62"  # the ρ of the thesis's conclusions
_PLACES = {
    "lasso": "the LASSO {}",
    "lasso-cost": "the LASSO {} with a cost",
    "twsvm": "the data set {}",
}


class Headline(NamedTuple):
    text: str
    tone: str  # pass, warn or fail, which colours it


def headline(results: Results, leads: Leads, failures: list[str]) -> Headline:
    """Say how far the thesis's experiments reproduce, and what is behind RIPADM's lead."""
    if failures:
        return Headline("Do not cite these results yet: the regression check fails.", "fail")
    counts = overview.agreement(results)
    if counts.runs == 0:
        return Headline("This build has no run to compare with the thesis's on RIPADM.", "warn")
    text = (
        f"Of the thesis's runs that we compare, {counts.within_one} of {counts.runs} stop within "
        "one iteration of the printed count."
    )
    if _the_controls_explain_the_lead(leads):
        text += (
            " In our runs, RIPADM's average lead over ADM comes from how the steps are given to "
            "the solver."
        )
    return Headline(text, "pass")


def _the_controls_explain_the_lead(leads: Leads) -> bool:
    def is_slower_than_ripadm(rival: str) -> bool:
        return outcomes.by_ratio(leads.cvx[rival].mean, MARGIN) == "loss"

    return is_slower_than_ripadm("adm") and not is_slower_than_ripadm("adm-formula-prox")


def in_brief(leads: Leads) -> dict[str, str]:
    """Return the paragraphs that the README has too, by their first words."""
    return {
        "What reproduces.": _what_reproduces(leads),
        "Where the lead comes from.": _where_the_lead_comes_from(leads),
        "What does not reproduce.": _what_does_not_reproduce(leads),
        "What depends on the stopping rule.": _what_depends_on_the_stopping_rule(),
    }


def _what_reproduces(leads: Leads) -> str:
    runs = recorded.load().whole_runs
    counts = cvx_runs.matches(run for run in runs if run.instance != _FITTED_DATASET)
    fitted = cvx_runs.matches(run for run in runs if run.instance == _FITTED_DATASET)
    pairs = list(leads.pairs())
    same_winners = sum(pair.has_the_same_winner for pair in pairs)
    return (
        f"With the thesis's solver, CVX, ADM takes {leads.cvx['adm'].mean:.1f} times as long as "
        f"RIPADM, against {leads.printed['adm'].mean:.1f} from the published times, as a "
        f"geometric mean. In {same_winners} of {len(pairs)} timings against ADM and PMM, we find "
        "the same winner. "
        "With the penalty parameter and data recipes inferred from the tables, "
        f"{len(counts.same)} of our {counts.finished} runs "
        "with CVX take exactly the published iteration counts. "
        f"That count omits {fitted.finished} more on the data set {_FITTED_DATASET}, which we "
        "rescaled and relabelled to fit those counts."
    )


def _where_the_lead_comes_from(leads: Leads) -> str:
    formula = leads.cvx["adm-formula"]
    remaining_leads = sum(ratio > 1 for ratio in formula.ratios)
    exact = leads.exact["adm"].mean
    return (
        "Each iteration minimises over x, then z. The thesis takes RIPADM's log-quad "
        "x-step in closed form, but gives ADM's to CVX, although it has a closed form too. "
        f"Using that cuts the ratio to {formula.mean:.1f} (control experiment 1), "
        f"though RIPADM still leads on {remaining_leads} instances. "
        "RIPADM's z-step also has a proximal term, which in our code "
        "makes CVX choose a faster formulation of the LASSO. Giving ADM a tiny such term too cuts "
        f"the ratio to {leads.cvx['adm-formula-prox'].mean:.1f} "
        "(control 2). With fast, exact solvers in CVX's place, on which the thesis makes no "
        f"claim, it is {exact:.1f}: {'ADM' if exact < 1 else 'RIPADM'} is the faster."
    )


def _what_does_not_reproduce(leads: Leads) -> str:
    sentences = [_other_winner(pair) for pair in leads.pairs() if not pair.has_the_same_winner]
    claim = claims.find("fewer-iterations-than-adm")
    printed_wins = verdicts.as_printed(claim).outcomes["win"]
    our_wins = verdicts.measured(claim, recorded.load().with_cvx()).outcomes["win"]
    over_relaxed = {
        (problem, instance)
        for problem, instance, _, rho in reference.printed()
        if rho == _OVER_RELAXED
    }
    matched_by_the_penalty = {
        (problem, instance)
        for (problem, instance, _, _), difference in reference.differences().items()
        if difference.kind == "reading"
    }
    sentences.append(
        f"The thesis concludes that {claim.text} in {claim.needed} of {len(claim.comparisons)} "
        f"experiments; its tables show {printed_wins}, and our runs {our_wins}. "
        f"It over-relaxes the multiplier step by a factor ρ={_OVER_RELAXED} on {len(over_relaxed)} "
        f"instances. On {len(matched_by_the_penalty)}, its iteration counts suggest that the "
        f"penalty was set to {_OVER_RELAXED} instead; all our results here use ρ."
    )
    return " ".join(sentences)


def _other_winner(pair: Pair) -> str:
    place = _PLACES[pair.problem].format(pair.instance)
    rival = methods.label(pair.rival)
    faster, slower = ("RIPADM", rival) if pair.printed > 1 else (rival, "RIPADM")
    return f"On {place}, the thesis finds {faster} faster, whereas our CVX runs favour {slower}."


def _what_depends_on_the_stopping_rule() -> str:
    over_pmm = _under_both_rules("fewer-iterations-than-pmm")
    over_relaxed = _under_both_rules("over-relaxation-faster")
    log_quad = _under_both_rules("log-quad-fewer-iterations")
    return (
        "The thesis stops near the known optimal value. If our fast runs stop on the optimality "
        f"conditions, RIPADM takes fewer iterations than PMM on {over_pmm}, ρ={_OVER_RELAXED} "
        f"fewer than ρ=1 on {over_relaxed}, and log-quad fewer than Kullback-Leibler on "
        f"{log_quad}."
    )


def _under_both_rules(claim_id: str) -> str:
    claim = claims.find(claim_id)
    before = verdicts.wins_in_iterations(claim, recorded.load().exact_iterations)
    after = verdicts.wins_in_iterations(claim, recorded.iterations_under_kkt())
    return f"{after} of {len(claim.comparisons)} instead of {before}"


def agreement_in_time(leads: Leads) -> str:
    """Say how near our ratios of times with CVX are to the printed ones."""
    pairs = list(leads.pairs())
    return (
        f"Of our {len(pairs)} ratios with CVX, {sum(pair.agrees for pair in pairs)} are within "
        f"{MARGIN - 1:.0%} of the printed ones."
    )


def _runs_with_a_printed_result() -> int:
    """Count the runs of chapter 4 that the thesis finished."""
    first_cells = [cells[0] for cells in reference.printed().values()]
    return sum(cell.table.startswith("4.") and cell.iterations is not None for cell in first_cells)


def agreement_in_brief(results: Results) -> str:
    """Say how many of the thesis's runs are compared."""
    counts = overview.agreement(results)
    if not counts.runs:
        return ""
    total = _runs_with_a_printed_result()
    if counts.runs == total:
        sentence = f"This build repeats all {total} finished runs of chapter 4"
    else:
        sentence = f"This build repeats {counts.runs} of the {total} finished runs of chapter 4"
        if any(record.substitute for record in results.records.values()):
            sentence += ", as it lacks the real data set AUS"
    return f"{sentence}. It has exact solvers in CVX's place."


def agreement(results: Results) -> str:
    """Say how many objectives and iteration counts match the printed ones."""
    counts = overview.agreement(results)
    if not counts.runs:
        return ""
    return (
        f"Of our {counts.runs} compared runs, {counts.objectives} reach the printed objective "
        f"value, to within {OBJECTIVE_TOLERANCE:.6f}. The number of iterations is the printed one "
        f"in {counts.identical} of them, and off by one in another "
        f"{counts.within_one - counts.identical}."
    )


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
