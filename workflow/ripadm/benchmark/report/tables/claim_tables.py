"""The thesis's claims with our verdicts, as the report and docs/tables.md show them.

Claims on iteration counts have one verdict, since the counts do not depend on what solves the
steps. Claims on time have one for each set-up that is built. A build without CVX shows the
recorded verdicts with CVX, under a heading that says so.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import NamedTuple

from ripadm import methods
from ripadm.benchmark.experiments.spec import spell
from ripadm.benchmark.report.tables.markup import ABSENT, Table
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, iteration_costs, recorded, set_ups, verdicts, with_cvx
from ripadm.benchmark.thesis.claims import CONCLUSIONS, Claim
from ripadm.benchmark.thesis.set_ups import SetUp
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.benchmark.timing.ratios import MARGIN

CVX = "With CVX"
RECORDED_CVX = "With CVX (recorded, not from this build)"
CVXPY = "With cvxpy in CVX's place"
EXACT = "With exact solvers for all"

# claims.csv has its own words for some verdicts.
_WORDS = {"within the margin": "too close to call"}
# A claim on time is about CVX. In another set-up it can fail to carry over, and still be true.
_WORDS_IN_ANOTHER_SET_UP = _WORDS | {
    "holds": "carries over",
    "holds in part": "carries over in part",
    "does not hold": "does not carry over",
}
_TONES = {"holds": "good", "holds in part": "mixed", "does not hold": "bad"}

# For each column on time, by its heading, the function that counts a claim.
Counters = dict[str, Callable[[Claim], Tally]]


class Finding(NamedTuple):
    """One cell: a verdict, and the count behind it. Either may be empty."""

    verdict: str
    wins: str
    tone: str = ""  # colours the verdict

    def __str__(self) -> str:
        return ": ".join(part for part in (self.verdict, self.wins) if part)


class ClaimRow(NamedTuple):
    text: str
    remark: int | None  # its number among `ClaimTables.remarks`, from 1
    findings: list[Finding]


@dataclass(frozen=True)
class ClaimTable:
    caption: str
    headings: list[str]  # of the findings
    rows: list[ClaimRow]

    def as_table(self) -> Table:
        """Convert to plain text, with a remark's number in brackets."""
        rows = []
        for text, remark, findings in self.rows:
            rows.append([f"{text} [{remark}]" if remark else text, *findings])
        headings = ["Claim", *self.headings]
        return Table.of(self.caption, headings, rows, labels=len(headings))


class ClaimTables:
    """All tables of claims. A claim that these results cannot test at all is left out."""

    def __init__(self, results: Results, counters: Counters | None = None) -> None:
        """`counters` replaces the columns on time that the build itself would have."""
        self._results = results
        self._counters = counters or _counters_of(results)
        self.remarks: list[str] = []

        comparable = [claim for claim in claims.load() if claim.comparable]
        conclusions = [claim for claim in comparable if claim.section == CONCLUSIONS]
        others = [claim for claim in comparable if claim.section != CONCLUSIONS]
        self.conclusions = self._tables("The thesis's conclusions", conclusions)
        self.others = self._tables("Its further claims", others)
        self.chapter_6 = self._chapter_6()

    def _tables(self, title: str, listed: list[Claim]) -> list[ClaimTable]:
        on_iterations: list[ClaimRow] = []
        on_time: list[ClaimRow] = []
        for claim in listed:
            if "time" in claim.measures:
                found = {name: self._on_time(claim, name) for name in self._counters}
                rows = on_time
            else:
                tally = verdicts.measured(claim, set_ups.with_exact_solvers(self._results))
                found = {EXACT: finding(tally, _WORDS)}
                rows = on_iterations
            if any(one.wins for name, one in found.items() if name != RECORDED_CVX):
                rows.append(self._row(claim, list(found.values())))
        in_the_thesis = ["The thesis says", "Its tables show"]
        tables = [
            ClaimTable(f"{title} on iteration counts", [*in_the_thesis, "We find"], on_iterations),
            ClaimTable(f"{title} on CPU time", [*in_the_thesis, *self._counters], on_time),
        ]
        return [table for table in tables if table.rows]

    def _on_time(self, claim: Claim, name: str) -> Finding:
        words = _WORDS if name in (CVX, RECORDED_CVX) else _WORDS_IN_ANOTHER_SET_UP
        return finding(self._counters[name](claim), words)

    def _chapter_6(self) -> ClaimTable | None:
        """List the claims that we cannot judge, if the build has runs of that chapter."""
        kinds = [record.run.instance.kind for record in self._results.compared.values()]
        if all(kind.has_the_thesis_data for kind in kinds):
            return None
        rows = [self._row(claim, []) for claim in claims.load() if not claim.comparable]
        return ClaimTable("The claims of chapter 6", ["The thesis says", "Its tables show"], rows)

    def _row(self, claim: Claim, ours: list[Finding]) -> ClaimRow:
        text = claim.text
        if claim.section != CONCLUSIONS:
            text += f" (section {claim.section})"
        remark = None
        if claim.remark:
            if claim.remark not in self.remarks:
                self.remarks.append(claim.remark)
            remark = self.remarks.index(claim.remark) + 1
        printed = count(verdicts.as_printed(claim))
        return ClaimRow(text, remark, [Finding("", claim.says), Finding("", printed), *ours])


def shown_set_ups(results: Results) -> dict[str, SetUp]:
    """Return the set-ups that these results have runs for, by their headings. CVX is always one."""
    shown: dict[str, SetUp] = {}
    if own := with_cvx.of_build(results):
        shown[CVX] = own
    else:
        shown[RECORDED_CVX] = recorded.load().with_cvx()
    others = {CVXPY: set_ups.with_cvxpy(results), EXACT: set_ups.with_exact_solvers(results)}
    return shown | {name: set_up for name, set_up in others.items() if set_up and set_up.records}


def _counters_of(results: Results) -> Counters:
    shown = shown_set_ups(results)
    return {name: partial(verdicts.measured, set_up=set_up) for name, set_up in shown.items()}


def finding(tally: Tally, words: dict[str, str]) -> Finding:
    """Word a tally. One that only untested comparisons leave open gets a count and no verdict."""
    verdict = tally.verdict
    if verdict == "not tested":
        return Finding(verdict, "")
    if verdict == "undecided" and not tally.outcomes["unresolved"]:
        return Finding("", count(tally))
    return Finding(words.get(verdict, verdict), count(tally), _TONES.get(verdict, ""))


def count(tally: Tally) -> str:
    """Such as "9 of 14, 2 tied" or "12 of the 13 that could be tested"."""
    outcomes = tally.outcomes
    total = len(tally.claim.comparisons)
    if outcomes["untested"]:
        text = f"{outcomes['win']} of the {total - outcomes['untested']} that could be tested"
    else:
        text = f"{outcomes['win']} of {total}"
    if outcomes["equal"]:
        text += f", {outcomes['equal']} tied"
    if outcomes["unresolved"]:
        text += f", {outcomes['unresolved']} unclear"
    if tally.within_the_noise:
        text += f", {tally.within_the_noise} within the noise"
    if tally.estimated:
        text += f", {tally.estimated} estimated"
    return text


def iteration_cost_table(shown: dict[str, SetUp]) -> Table:
    """Compare the cost of an iteration, as printed and in some set-ups, given by their headings."""
    rows = []
    for rival in ("adm", "pmm", "ripadm-kl"):
        costs = [
            iteration_costs.ratios(rival, one) for one in (set_ups.AsPrinted(), *shown.values())
        ]
        cells = [f"{median(ratios):.2f}" if ratios else ABSENT for ratios in costs]
        rows.append([methods.label(rival), *cells])
    note = (
        "Each entry is a median over the instances of Tables 4.1-4.3 that could be tested. For the "
        "thesis, we divide each printed time by its printed count. RIPADM-KL is RIPADM with the "
        "Kullback-Leibler distance, whose time with CVX is a lower bound."
    )
    caption = "The time of one iteration, as a multiple of RIPADM's"
    return Table.of(caption, ["Method", "In the thesis's tables", *shown], rows, notes=[note])


def how_we_count(results: Results) -> list[str]:
    """Explain the verdicts, and disclose each choice of ours that they depend on."""
    notes = [
        "A claim holds if we count at least as many wins as the thesis states. Where it gives no "
        "number, the reading is ours: “most”, “tends to” and “better results” mean a majority, "
        "“almost all” means four in five, and any other claim means every comparison. With fewer "
        "wins, it holds in part if it wins more comparisons than it loses, and otherwise it does "
        "not hold. The claims on time are about CVX, so for another set-up we say only whether "
        "they carry over.",
        "With CVX we count a win as the thesis does, by the ratio of the times alone. We also say "
        f"how many comparisons are within the noise, which means that a change of {MARGIN - 1:.0%} "
        "in a ratio could turn them. Where two runs differ only in ρ, we take their iterations to "
        "cost the same, so their iteration counts decide.",
        "A comparison with CVX is estimated unless both runs were made whole on one model of CPU. "
        "An estimate is the mean time of a few iterations, times the run's count. That count is "
        "the one with exact steps if the run was not made whole. Iterations are not timed on the "
        "LASSO 150x400.",
        "The thesis names no solver for the x-step of Kullback-Leibler, though its section 4.1 "
        "suggests CVX. We take that step exactly, at next to no cost, and give only the z-step to "
        "CVX. Its time is thus a lower bound, which can show that the method is slower than "
        "another, but never that it is faster.",
        "The other two set-ups are timed anew in each build, and a ratio moves by up to "
        f"{MARGIN - 1:.0%} from one build to the next. So there, two times that close are tied. A "
        "tie is no win, and a claim that only ties keep from its count is too close to call. Where "
        "a claim names a factor, such as twice, a ratio that near the factor is a tie. A "
        "comparison is unclear if its repeats disagree too much to tell.",
        "A comparison cannot be tested if a run is absent or failed, or if substitute data stand "
        "in for the thesis's. Where such comparisons could decide a claim, we give the count and "
        "no verdict. A run that was stopped at a limit counts only as a loss.",
    ]
    if results.original is not None:
        notes.append(_note_on_cvxpy(results.original))
    return notes


def _note_on_cvxpy(original: Results) -> str:
    note = (
        "With cvxpy in CVX's place, each run is made whole. Every step is written as the thesis "
        "prints it, in one form for all methods, and modelled anew at each call. The "
        "Kullback-Leibler x-step goes to cvxpy as problem (4.30)."
    )
    stopped = [record for record in original.records.values() if record.status == "time_limit"]
    if stopped:
        limit = spell(min(record.run.settings.time_limit or 0 for record in stopped))
        note += f" {len(stopped)} of the runs were stopped after {limit} CPU seconds."
    return note
