"""The page, tables and figures claim no more than the runs show, and users' text stays text."""

from dataclasses import replace
from html import escape
from pathlib import Path

import pytest

import by_hand
from by_hand import build
from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.timing import races
from support import (
    FORMULA_NAME,
    LATEX_NAME,
    MARKUP_NAME,
    config,
    config_with_odd_names,
    experiment,
    read_csv,
)


def page():
    return Path("results/report.html").read_text()


def test_single_run_claims_no_more_than_it_shows():
    build(config(experiment(methods=["adm"])), page=True, drawn=False)

    assert "that we compare, 1 of 1 stop within one iteration" in page()
    assert "This build repeats 1 of the 96 finished runs" in page()
    verdicts = {row["verdict"] for row in read_csv("results/claims.csv")}
    assert verdicts == {"not tested", "not comparable"}


@pytest.mark.parametrize("methods", [["broken", "adm"], ["broken"]])
def test_failed_run_leads_the_page_and_spares_the_other_cells(methods):
    Path("broken.py").write_text("def iterate(problem, options):\n    raise KeyError('<x>')\n")
    build(config(experiment(methods=methods), methods={"broken": "broken.py"}), page=True)

    assert "Do not cite these results yet" in page()
    assert "0 (failed)" in page()
    assert "broken.py, line 2: KeyError: &#39;&lt;x&gt;" in page()
    own_table = page().partition('id="table_4_1"')[2].partition("</figure>")[0]
    shows_adm_iterations = ">178<" in own_table  # as Table 4.1 prints them
    assert shows_adm_iterations == ("adm" in methods)


def test_substitute_is_marked_everywhere_and_never_compared(ripadm):
    on_aus = experiment(name="table_4_6", problem="twsvm", instances=["AUS"], rho=[1, 1.6])
    build(config(on_aus, studies={"stopping": {"max_iterations": 50}}), page=True, drawn=False)

    assert "This build has no run to compare" in page()
    assert "Put australian.dat from UCI data set 143 in data/raw" in ripadm("check").out


def test_page_says_that_times_come_from_several_cpus():
    first, second = build(config(), page=True, drawn=False).runs
    # The first run is far slower in its own job on another CPU, but twice as fast when paired.
    by_hand.save(replace(records.load(first), cpu_model="another", timings=[9.0]))
    rounds = [{first.id: 1.0, second.id: 2.0}] * 3
    store.save_json(races.path("main", first.instance), {"rounds": rounds})

    by_hand.redo("results/report.html")

    assert "times come from 2 CPU models" in page()


def test_a_build_without_cvx_shows_the_recorded_results_and_says_so(ripadm):
    build(config(), page=True, drawn=False)

    assert "runs with CVX take exactly" in page().partition("</section>")[0]
    assert "Our times are recorded ones" in page()
    for caption in ("Whole runs with CVX", "CPU seconds of one iteration with CVX"):
        assert f"{caption} (recorded, not from this build)" in page()
    assert "(from this build)" not in page()
    assert {row["cvx_verdict"] for row in read_csv("results/claims.csv")} <= {
        "not built",
        "not comparable",
    }
    assert "CVX" not in ripadm("check").out


def test_odd_names_stay_plain_text():
    build(config_with_odd_names(), page=True, drawn=False)
    by_hand.draw("iterations_by_rho")  # which has the names in its titles

    assert "<b>" not in page()
    for name in (MARKUP_NAME, FORMULA_NAME, LATEX_NAME):
        assert escape(name) in page()
