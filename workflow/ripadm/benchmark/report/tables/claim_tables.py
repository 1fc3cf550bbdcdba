"""The thesis's claims with our findings, as the report and docs/tables.md show them.

Each claim has one finding, which is its verdict on the recorded runs with CVX. The other set-ups
stand beside it as counts.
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
from ripadm.benchmark.thesis import claims, iteration_costs, set_ups, verdicts, with_cvx
from ripadm.benchmark.thesis.claims import CONCLUSIONS, Claim
from ripadm.benchmark.thesis.set_ups import SetUp
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.benchmark.timing.ratios import MARGIN

RECORDED_CVX = "With CVX (recorded)"
OWN_CVX = "With CVX in this build"
CVXPY = "With cvxpy in CVX's place"
EXACT = "With exact solvers for all"
_TONES = {verdicts.HOLDS: "good", verdicts.TOO_CLOSE: "mixed", verdicts.DOES_NOT_HOLD: "bad"}

# For each column beside the finding, by its heading, the function that counts a claim.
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
    """All tables of claims, and the remarks that they refer to."""

    def __init__(self, recorded_runs: SetUp, counters: Counters) -> None:
        self._recorded_runs = recorded_runs
        self.remarks: list[str] = []

        comparable = [claim for claim in claims.load() if claim.comparable]
        conclusions = [claim for claim in comparable if claim.section == CONCLUSIONS]
        others = [claim for claim in comparable if claim.section != CONCLUSIONS]
        of_chapter_6 = [claim for claim in claims.load() if not claim.comparable]
        self.conclusions = self._table("The thesis's conclusions", conclusions, counters)
        self.others = self._table("Its further claims in chapter 4", others, counters)
        self.chapter_6 = self._table("Its claims on chapter 6", of_chapter_6, counters={})

    def _table(self, caption: str, listed: list[Claim], counters: Counters) -> ClaimTable:
        our_finding = "Our finding"
        if listed[0].comparable:
            our_finding += ", by the recorded runs with CVX"
        headings = ["The thesis says", "Its tables show", our_finding, *counters]
        return ClaimTable(caption, headings, [self._row(claim, counters) for claim in listed])

    def _row(self, claim: Claim, counters: Counters) -> ClaimRow:
        text = claim.text
        if claim.section != CONCLUSIONS:
            text += f" (section {claim.section})"
        remark = None
        if claim.remark:
            if claim.remark not in self.remarks:
                self.remarks.append(claim.remark)
            remark = self.remarks.index(claim.remark) + 1
        printed = Finding("", str(verdicts.as_printed(claim)))
        ours = finding(verdicts.measured(claim, self._recorded_runs))
        if claim.factor != 1:
            printed = _with_ratios(printed, claim, set_ups.AsPrinted())
            ours = _with_ratios(ours, claim, self._recorded_runs)
        cells = [
            Finding("", claim.says),
            printed,
            ours,
            *(Finding("", str(count(claim)) or ABSENT.text) for count in counters.values()),
        ]
        return ClaimRow(text, remark, cells)


def _with_ratios(cell: Finding, claim: Claim, set_up: SetUp) -> Finding:
    """Add how many times as long each rival took, since a count hides how near a factor is."""
    ratios = [
        set_up.time_ratio(loser, comparison.winner)
        for comparison in claim.comparisons
        for loser in comparison.losers
    ]
    if None in ratios:
        return cell
    listed = ", ".join(f"{ratio:.3g}" for ratio in ratios)
    return cell._replace(wins=f"{cell.wins} ({listed} times)")


def built_set_ups(results: Results) -> dict[str, SetUp]:
    """Return the set-ups that these results have runs for, by their headings."""
    built: dict[str, SetUp] = {}
    if own := with_cvx.of_build(results):
        built[OWN_CVX] = own
    others = {CVXPY: set_ups.with_cvxpy(results), EXACT: set_ups.with_exact_solvers(results)}
    return built | {name: set_up for name, set_up in others.items() if set_up and set_up.records}


def counters_of(results: Results) -> Counters:
    built = built_set_ups(results)
    return {name: partial(verdicts.measured, set_up=set_up) for name, set_up in built.items()}


def finding(tally: Tally) -> Finding:
    return Finding(tally.verdict, str(tally), _TONES.get(tally.verdict, ""))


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
        "Kullback-Leibler distance."
    )
    caption = "The time of one iteration, as a multiple of RIPADM's"
    return Table.of(caption, ["Method", "In the thesis's tables", *shown], rows, notes=[note])


def how_we_count(results: Results) -> list[str]:
    """Explain the verdicts, and disclose each choice of ours that they depend on."""
    noise = f"{MARGIN - 1:.0%}"
    notes = [
        "A claim holds if our runs with CVX win at least as many comparisons as the thesis states. "
        "As in the thesis, the lower time or count wins, however narrowly. Where the thesis gives "
        "no number, the reading is ours: “most”, “tends to” and “better results” mean a majority, "
        "“almost all” means four in five, and any other claim means every comparison.",
        f"We take the noise in a ratio of times to be {noise}. A claim does not hold only if it "
        "misses its number through losses that are larger than this, or through iteration counts, "
        "which have no noise. If smaller losses keep it from its number, it is too close to call. "
        "It cannot be judged if comparisons that we have not tested could decide it. A run that "
        "was stopped at a limit counts only once it has cost more than its rival.",
        "The thesis solves the x-step of Kullback-Leibler approximately, perhaps with CVX "
        "(section 4.1). Our step is exact and costs next to nothing, which favours that method's "
        "time. We count its wins as we measured them, but a claim that fails only through these "
        "cannot be judged.",
        "The thesis makes no claim about other solvers than CVX, so those get a count and no "
        "verdict. They are timed anew in each build, and there a win must exceed the noise too.",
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
