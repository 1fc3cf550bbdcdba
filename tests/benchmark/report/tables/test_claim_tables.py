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
from support import made_up, thesis_config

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
        ({"win": 12, "loss": 1, "untested": 1}, "12 of the 13 that could be tested"),
        ({"win": 13, "untested": 1}, "holds: 13 of the 13 that could be tested"),
        ({"win": 12, "loss": 1, "unresolved": 1}, "undecided: 12 of 14, 1 unclear"),
        ({"win": 2, "loss": 9, "equal": 3}, "does not hold: 2 of 14, 3 tied"),
        ({"untested": 14}, "not tested"),
    ],
)
def test_finding_gives_the_verdict_and_its_count(outcomes, text):
    tally = Tally(FASTER_THAN_ADM, Counter(outcomes))
    assert str(claim_tables.finding(tally, {})) == text


def test_finding_says_how_many_are_within_the_noise_and_how_many_are_estimated():
    tally = Tally(FASTER_THAN_ADM, Counter(win=14), within_the_noise=3, estimated=2)
    assert (
        str(claim_tables.finding(tally, {})) == "holds: 14 of 14, 3 within the noise, 2 estimated"
    )


def test_set_up_that_is_not_built_has_no_column_unless_it_is_marked_as_recorded():
    _, on_time = claim_tables.ClaimTables(made_up_results()).conclusions
    assert on_time.headings == [
        "The thesis says",
        "Its tables show",
        "With CVX (recorded, not from this build)",
        "With exact solvers for all",
    ]


def test_what_the_thesis_says_is_quoted_and_not_our_count():
    tables = claim_tables.ClaimTables(made_up_results())
    for table in [*tables.conclusions, *tables.others]:
        for row in table.rows:
            says = str(row.findings[0])
            assert says.startswith("“") and says.endswith("”")


def test_claim_on_time_is_not_called_false_in_another_set_up():
    _, on_time = claim_tables.ClaimTables(made_up_results()).conclusions
    assert str(on_time.rows[0].findings[-1]) == "does not carry over: 0 of 14"


def test_what_we_find_is_counted_on_our_runs_and_not_on_the_print():
    on_iterations, _ = claim_tables.ClaimTables(made_up_results()).conclusions
    _, printed, ours = map(str, on_iterations.rows[0].findings)
    assert on_iterations.headings[-1] == "We find"
    assert (printed, ours) == ("4 of 14", "does not hold: 0 of 14, 14 tied")


def test_a_claim_may_be_reworded(monkeypatch):
    before = [recorded.tally_with_cvxpy(claim).verdict for claim in claims.load()]
    reworded = [replace(claim, text=f"So: {claim.text}") for claim in claims.load()]
    monkeypatch.setattr(claims, "load", lambda: reworded)
    assert [recorded.tally_with_cvxpy(claim).verdict for claim in reworded] == before
    assert "holds in part" in before
    assert "So: RIPADM takes fewer" in " ".join(
        findings.in_brief(leads.of_build(made_up_results())).values()
    )


def test_each_claim_has_an_id_of_its_own():
    assert len({claim.id for claim in claims.load()}) == len(claims.load())


def test_each_remark_stands_once():
    remarks = claim_tables.ClaimTables(made_up_results()).remarks
    assert sorted(remarks) == sorted({claim.remark for claim in claims.load()} - {""})


def test_cost_of_a_printed_iteration_is_the_time_over_the_count():
    # The middle two of the 14 ratios, from Table 4.1 at 30x50 and at 50x100.
    middle = (149.75 / 90) / (79.21 / 93), (162.56 / 72) / (140.17 / 123)
    ratios = sorted(iteration_costs.ratios("adm", AsPrinted()))
    assert (ratios[6:8], len(ratios)) == (pytest.approx(middle), 14)
    assert len(iteration_costs.ratios("ripadm-kl", AsPrinted())) == 10  # four are printed as ∞
    assert claim_tables.iteration_cost_table({}).rows[0][1].text == f"{sum(middle) / 2:.2f}"
