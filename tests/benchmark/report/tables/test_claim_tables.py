"""How the claims and their verdicts are worded."""

from collections import Counter
from dataclasses import replace

import pytest

from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.report.page import findings
from ripadm.benchmark.report.tables import claim_tables
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import claims, iteration_costs, leads, recorded
from ripadm.benchmark.thesis.set_ups import AsPrinted
from ripadm.benchmark.thesis.verdicts import Tally
from ripadm.benchmark.thesis.with_cvx import WithCvx
from support import made_up, made_up_whole_run, thesis_config

FASTER_THAN_ADM = claims.conclusions()[0]  # in 13 of 14


def made_up_results():
    """RIPADM takes 10 times as long as any other method, in the same number of iterations."""
    plan = Plan(validate(thesis_config()))
    found = [made_up(run, timings=[10 if run.method == "ripadm" else 1]) for run in plan.runs]
    return Results(plan, found)


@pytest.mark.parametrize(
    ("outcomes", "text"),
    [
        ({"win": 13, "loss": 1}, "holds: 13 of 14"),
        ({"win": 12, "loss": 1, "untested": 1}, "cannot be judged: 12 of 14, 1 not tested"),
        ({"win": 13, "untested": 1}, "holds: 13 of 14, 1 not tested"),
        (
            {"win": 12, "loss": 1, "unresolved": 1},
            "too close to call: 12 of 14, 1 too close to call",
        ),
        ({"win": 2, "loss": 9, "equal": 3}, "does not hold: 2 of 14, 3 too close to call"),
        (
            {"win": 11, "loss": 1, "equal": 1, "favoured": 1},
            "cannot be judged: 11 of 14, 1 too close to call",
        ),
        ({"untested": 14}, "cannot be judged"),
    ],
)
def test_finding_gives_the_verdict_and_its_count(outcomes, text):
    tally = Tally(FASTER_THAN_ADM, Counter(outcomes))
    assert str(claim_tables.finding(tally)) == text


def tables():
    counters = claim_tables.counters_of(made_up_results())
    return claim_tables.ClaimTables(recorded.load().with_cvx(), counters)


def test_a_set_up_that_is_not_built_has_no_column():
    assert tables().conclusions.headings == [
        "The thesis says",
        "Its tables show",
        "Our finding, by the recorded runs with CVX",
        "With exact solvers for all",
    ]


def test_each_claim_is_quoted_and_has_one_of_the_four_verdicts():
    shown = tables()
    rows = [*shown.conclusions.rows, *shown.others.rows, *shown.chapter_6.rows]
    assert len(rows) == len(claims.load())
    for row in rows:
        says = str(row.findings[0])
        assert says.startswith("“") and says.endswith("”")
        (verdict,) = [cell.verdict for cell in row.findings if cell.verdict]
        assert verdict in ("holds", "does not hold", "too close to call", "cannot be judged")


def test_the_finding_is_the_recorded_one_and_the_count_beside_it_is_this_builds():
    on_time, _, on_iterations, *_ = tables().conclusions.rows
    assert (on_time.findings[2].verdict, str(on_time.findings[3])) == ("holds", "0 of 14")
    _, *counts = map(str, on_iterations.findings)
    assert counts == ["4 of 14", "does not hold: 4 of 14", "0 of 14"]


def test_a_claim_on_a_factor_shows_the_ratio():
    runs = [
        made_up_whole_run(("lasso-cost", "70x200", method, "1"), cpu_seconds=seconds)
        for method, seconds in (("ripadm", 100), ("pmm", 140))
    ]
    rows = claim_tables.ClaimTables(WithCvx.measured(runs), counters={}).others.rows
    on_pmm, on_adm = [row.findings for row in rows if "twice" in row.text]
    assert str(on_pmm[1]) == f"1 of 1 ({427.66 / 220.39:.2f} times)"  # Table 4.2
    assert str(on_pmm[2]) == "does not hold: 0 of 1 (1.4 times)"
    assert str(on_adm[2]) == "cannot be judged"


def test_a_claim_may_be_reworded(monkeypatch):
    before = [recorded.tally_with_cvxpy(claim).verdict for claim in claims.load()]
    reworded = [replace(claim, text=f"So: {claim.text}") for claim in claims.load()]
    monkeypatch.setattr(claims, "load", lambda: reworded)
    assert [recorded.tally_with_cvxpy(claim).verdict for claim in reworded] == before
    assert "does not hold" in before
    assert "So: RIPADM takes fewer" in " ".join(
        findings.in_brief(leads.of_build(made_up_results())).values()
    )


def test_each_claim_has_an_id_of_its_own():
    assert len({claim.id for claim in claims.load()}) == len(claims.load())


def test_each_remark_stands_once():
    remarks = tables().remarks
    assert sorted(remarks) == sorted({claim.remark for claim in claims.load()} - {""})


def test_cost_of_a_printed_iteration_is_the_time_over_the_count():
    # The middle two of the 14 ratios, from Table 4.1 at 30x50 and at 50x100.
    middle = (149.75 / 90) / (79.21 / 93), (162.56 / 72) / (140.17 / 123)
    ratios = sorted(iteration_costs.ratios("adm", AsPrinted()))
    assert (ratios[6:8], len(ratios)) == (pytest.approx(middle), 14)
    assert len(iteration_costs.ratios("ripadm-kl", AsPrinted())) == 10  # four are printed as ∞
    assert claim_tables.iteration_cost_table({}).rows[0][1].text == f"{sum(middle) / 2:.2f}"
