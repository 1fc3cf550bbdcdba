"""Whose times the figure shows, and what the report's first screen makes of them."""

from dataclasses import replace

import pytest

from ripadm.benchmark import reference
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.report.figures import kl_figure, lead_figure
from ripadm.benchmark.report.page import findings
from ripadm.benchmark.report.tables import lead_table
from ripadm.benchmark.results.results import Results
from ripadm.benchmark.thesis import leads, recorded
from support import made_up, made_up_whole_run, thesis_config

PLAN = Plan(validate(thesis_config()))
WITH_CVX = {"ripadm": 1, "adm": 3, "pmm": 0.5, "adm-formula": 2, "adm-formula-prox": 1.1}


def results_with(**seconds):
    """A build of all 14 instances. With exact solvers, ADM takes a fifth of the others' time."""
    found = [made_up(run, timings=[1 if run.method == "adm" else 5]) for run in PLAN.runs]
    results = Results(PLAN, found)
    for method, time in (WITH_CVX | seconds).items():
        for names in reference.the_14_instances():
            results.cvx_runs.append(made_up_whole_run((*names, method, "1"), cpu_seconds=time))
    return results


def test_a_build_that_has_every_ratio_shows_its_own():
    found = leads.of_build(results_with())
    means = [lead.mean for lead in lead_table.over_adm(found).values()]
    assert means[1:] == pytest.approx([3, 2, 1.1, 0.2])
    assert lead_table.whose_times(found) == "Our times are from this build."

    # Table 4.1 prints 192.29 s for RIPADM, 225.80 s for ADM and 291.33 s for PMM.
    first_row = [cell.text for cell in lead_table.build(found).rows[0]]
    assert first_row[:6] == ["LASSO 10x30", "1.17", "3.00", "2.00", "1.10", "0.20"]
    assert first_row[6:] == ["1.52", "0.50", "1.00"]

    # The thesis has ADM ahead once, and PMM twice.
    text = " ".join(findings.in_brief(found).values())
    assert "In 15 of 28 timings" in text
    assert "ADM takes 3.0 times as long" in text
    assert "the ratio to 2.0 (control experiment 1" in text
    assert "the ratio to 1.1 (control 2)" in text
    assert "it is 0.2: ADM is the faster" in text
    assert "BUPA, the thesis finds ADM faster, whereas our CVX runs favour RIPADM" in text
    assert "On the LASSO 10x30 with a cost, the thesis finds RIPADM faster, whereas" in text


def test_a_set_up_that_lacks_one_ratio_is_replaced_by_the_recorded_one_and_says_so():
    results = results_with()
    results.cvx_runs.pop()
    found = leads.of_build(results)
    assert found.cvx == leads.of_recording(recorded.load()).cvx
    assert found.exact["adm"].mean == pytest.approx(0.2)
    assert "with CVX are recorded" in lead_figure.draw(found).notes


def test_a_run_at_its_limit_gives_no_ratio_to_show():
    results = results_with()
    key, record = next(iter(results.answers["tuned"].items()))
    results.answers["tuned"][key] = replace(record, status="time_limit")
    assert leads.of_build(results).exact["adm"].is_recorded


@pytest.mark.parametrize(
    ("seconds", "is_explained"),
    [({}, True), ({"adm-formula-prox": 1.2}, False), ({"adm": 1.1}, False)],
)
def test_the_headline_names_a_cause_only_if_the_controls_take_a_lead_away(seconds, is_explained):
    results = results_with(**seconds)
    headline = findings.headline(results, leads.of_build(results), failures=[])
    assert ("comes from how the steps" in headline.text) == is_explained


def test_the_figure_draws_each_ratio_in_its_row():
    found = leads.of_recording(recorded.load())
    (panel,) = lead_figure.draw(found).figure.axes
    markers = [line for line in panel.lines if len(line.get_xdata()) == 1]
    drawn = {(round(line.get_ydata()[0]), line.get_xdata()[0]) for line in markers}

    assert panel.get_xscale() == "log"
    for lead in lead_table.over_adm(found).values():
        assert set(enumerate(lead.ratios)) <= drawn


def test_the_figure_of_the_distances_divides_kullback_leibler_by_log_quad():
    iterations, times = kl_figure.draw(recorded.load()).figure.axes
    printed, with_cvx, exact, _ = iterations.lines
    # At 10x30, Table 4.8 prints 565 iterations, and Table 4.1 prints 231 and 192.29 s.
    assert printed.get_xdata()[0] == with_cvx.get_xdata()[0] == pytest.approx(565 / 231)
    (cell,) = reference.printed()["lasso", "10x30", "ripadm-kl", "1"]
    assert times.lines[0].get_xdata()[0] == pytest.approx(cell.cpu_seconds / 192.29)
    assert [round(row) for row in printed.get_ydata()] == [0, 1, 2, 5, 6, 7, 10, 11, 12, 13]
    assert len(exact.get_xdata()) == 14


@pytest.mark.parametrize(
    ("ours", "agrees"), [(2.29, True), (2.31, False), (1.75, True), (1.73, False)]
)
def test_a_ratio_agrees_with_the_printed_one_within_15_percent(ours, agrees):
    assert leads.Pair("lasso", "10x30", "adm", printed=2.0, ours=ours).agrees == agrees
