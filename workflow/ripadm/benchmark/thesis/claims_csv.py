"""The rows of claims.csv: each claim with our finding, and its counts in each set-up."""

from typing import Any, NamedTuple

from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, recorded, set_ups, verdicts, with_cvx
from ripadm.benchmark.thesis.claims import Claim
from ripadm.benchmark.thesis.verdicts import Tally


class Judgement(NamedTuple):
    """One claim, counted on the thesis's tables and in each of our set-ups; see `set_ups.py`."""

    finding: Tally  # on the recorded runs with CVX
    printed: Tally
    cvx: Tally  # on the build's own runs with CVX
    original: Tally  # with cvxpy in CVX's place
    exact: Tally


def judge(claim: Claim, results: Results) -> Judgement:
    return Judgement(
        finding=verdicts.measured(claim, recorded.load().with_cvx()),
        printed=verdicts.as_printed(claim),
        cvx=verdicts.measured(claim, with_cvx.of_build(results)),
        original=verdicts.measured(claim, set_ups.with_cvxpy(results)),
        exact=verdicts.measured(claim, set_ups.with_exact_solvers(results)),
    )


def rows(results: Results) -> list[dict[str, Any]]:
    return [row(claim, judge(claim, results)) for claim in claims.load()]


def row(claim: Claim, judgement: Judgement) -> dict[str, Any]:
    finding, printed, cvx, original, exact = judgement
    return {
        "section": claim.section,
        "claim": claim.text,
        "measure": claim.measure,
        "comparisons": len(claim.comparisons),
        "thesis_count": claim.count if claim.vague else claim.needed,
        "printed_count": printed.outcomes["win"],
        "our_count": exact.outcomes["win"],
        "ties": exact.outcomes["equal"] + exact.outcomes["unresolved"],
        "untested": exact.outcomes["untested"],
        "printed_verdict": code(printed),
        "verdict": code(exact),
        "original_count": None if original.withheld else original.outcomes["win"],
        "original_verdict": code(original),
        "cvx_count": None if cvx.withheld else cvx.outcomes["win"],
        "cvx_verdict": code(cvx),
        "losses": _losses(exact),
        **_further_counts("original", original),
        **_further_counts("cvx", cvx),
        "id": claim.id,
        "finding": finding.verdict,
    }


def code(tally: Tally) -> str:
    """Spell a set-up's verdict in the file's fixed words, on which users' programs may rely."""
    if tally.withheld:
        return tally.withheld
    if tally.verdict == verdicts.CANNOT_BE_JUDGED:
        return "undecided" if tally.tested else "not tested"
    if tally.verdict == verdicts.TOO_CLOSE:
        return "within the margin"
    if tally.verdict == verdicts.DOES_NOT_HOLD and tally.outcomes["win"] > _losses(tally):
        return "holds in part"
    return tally.verdict


def _losses(tally: Tally) -> int:
    return tally.outcomes["loss"] + tally.outcomes["favoured"]


def _further_counts(set_up: str, tally: Tally) -> dict[str, int | None]:
    """As in the column `ties`, the ties include the unclear comparisons."""
    unclear = tally.outcomes["unresolved"]
    counts = {
        f"{set_up}_ties": tally.outcomes["equal"] + unclear,
        f"{set_up}_unclear": unclear,
        f"{set_up}_losses": _losses(tally),
    }
    return {column: None if tally.withheld else count for column, count in counts.items()}
