"""The theory's job, and the results that it stores."""

import os
import sys
from dataclasses import replace
from itertools import product

import pytest

from ripadm.benchmark.experiments.store import DamagedError
from ripadm.benchmark.report.page import theory_section
from ripadm.benchmark.theory import results
from ripadm.benchmark.theory.results import Results, Row
from support import ROOT, read_csv, run


def run_without_importing(modules, code, folder):
    """Run Python code in a new process, and require that it imports none of the modules."""
    script = f"{code}\nimport sys\nassert not set({modules}) & set(sys.modules)"
    run([sys.executable, "-c", script], folder, env=os.environ | {"PYTHONPATH": ROOT / "workflow"})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A folder in which the job has run, with no config, no data and none of the slow imports."""
    place = tmp_path_factory.mktemp("theory")
    code = "from ripadm.benchmark.theory import job; job.write('results/theory.json', 't.csv')"
    run_without_importing(["cvxpy", "pandas", "matplotlib"], code, place)
    return place


@pytest.fixture(scope="module")
def found(folder):
    return results.load(folder / "results/theory.json")


def test_our_methods_violate_nothing(found):
    assert [row for row in found.rows if row.violations] == []
    assert found.faults() == []
    assert "held in all" in found.summary()


def test_every_row_tests_something(found):
    assert all(row.above_rounding > 0 and 0 < row.tightness <= 1.0001 for row in found.rows)


@pytest.mark.parametrize(
    ("problem", "distance"),
    [
        *product(["lasso", "lasso-cost", "twsvm", "planted-qp"], ["log-quad", "kl"]),
        ("planted-qp", "double-regularisation"),
    ],
)
def test_each_statement_on_ripadm_is_checked_on_each_problem(found, problem, distance):
    rows = [row for row in found.rows if (row.problem, row.distance) == (problem, distance)]
    methods = ["ripadm", "ripadm with added errors", "ripadm-inexact"]
    assert {(row.statement, row.method, row.rho) for row in rows} == {
        *product(["Proposition 2.5"], methods, [1]),
        *product(["Proposition 3.4"], methods, [0.7, 1, 1.6]),
        *product(["Conditions (2.11) and (2.13)"], ["ripadm-inexact"], [0.7, 1, 1.6]),
    }


@pytest.mark.parametrize("rho", [0.7, 1, 1.6])
@pytest.mark.parametrize("distance", ["log-quad", "kl", "double-regularisation"])
def test_some_iterations_need_the_extra_term_of_3_11(found, distance, rho):
    rows = [row for row in found.rows if (row.distance, row.rho) == (distance, rho)]
    assert any(row.extra_term_needed for row in rows)


def test_sum_of_the_extra_terms_levels_off_in_every_run(found):
    rows = [row for row in found.rows if row.extra_term_sum is not None]
    assert {row.method for row in rows} == {"ripadm with added errors", "ripadm-inexact"}
    assert all(0 < row.extra_term_late_sum < 0.05 * row.extra_term_sum for row in rows)


def test_inexact_method_has_errors_in_x_just_where_the_step_has_no_formula(found):
    run_with_errors = ("Proposition 3.4", "ripadm-inexact")
    for row in (row for row in found.rows if (row.statement, row.method) == run_with_errors):
        if row.problem == "planted-qp":
            assert row.largest_x_error > 1e-3
        else:
            assert row.largest_x_error < 1e-12


def test_table_in_the_docs_is_that_of_the_job(found):
    """The counted iterations are left out, since the last few depend on the machine's rounding."""
    lines = (ROOT / "docs/theory.md").read_text(encoding="utf-8").replace("`", "").splitlines()
    documented = [line.strip("| ").split(" | ") for line in lines if line.startswith("|")]
    for row in theory_section.table(found).rows:
        statement, method, runs, checked, _, violations, tightness = (cell.text for cell in row)
        (line,) = (line for line in documented if line[:4] == [statement, method, runs, checked])
        assert line[5] == violations
        assert float(line[6]) == pytest.approx(float(tightness), abs=1e-3)


def test_ipa_is_checked_with_both_distances(found):
    rows = [row for row in found.rows if row.statement == "Theorem 1.7(i)"]
    assert {(row.method, row.distance) for row in rows} == {("ipa", "log-quad"), ("ipa", "kl")}


def test_table_has_the_documented_columns_and_tells_its_rows_apart(folder, found):
    path = folder / "t.csv"
    header = path.read_text().splitlines()[0]
    assert header == (
        "statement,problem,instance,method,rho,iterations,violations,tightness,above_rounding,"
        "largest_x_error,largest_z_error,extra_term_needed,extra_term_sum,extra_term_late_sum"
    )
    table = read_csv(path)
    keys = {tuple(line.values())[:5] for line in table}
    assert len(keys) == len(table) == len(found.rows)
    assert [float(line["tightness"]) for line in table] == [row.tightness for row in found.rows]
    assert {line["rho"] for line in table} == {"0.7", "1", "1.6", ""}


def test_series_show_the_energy_falling_by_at_least_its_guaranteed_fall(found):
    assert [series.distance for series in found.series] == ["log-quad", "kl"]
    for series in found.series:
        falls = zip(series.guaranteed_fall, series.actual_fall, strict=True)
        assert all(0 < guaranteed <= actual for guaranteed, actual in falls)


def test_results_are_read_without_numpy(folder):
    code = "from ripadm.benchmark.theory import results; results.load().summary()"
    run_without_importing(["numpy"], code, folder)


def test_missing_results_are_named():
    with pytest.raises(DamagedError, match=r"theory\.json is missing"):
        results.load()


def test_faults_name_the_worst_run_of_each_statement_and_method():
    sound = Row("Proposition 2.5", "lasso", "10x30", "ripadm", "kl", 0.3, 1.0, 300, 0, 0.9)
    of_ipa = replace(sound, statement="Theorem 1.7(i)", method="ipa", rho=None, violations=1)
    rows = [sound, replace(sound, violations=2), replace(sound, penalty=1.0, violations=7), of_ipa]
    found = Results(rows, series=[])
    first, second = found.faults()
    assert first.startswith(
        "Proposition 2.5: violated at 7 of 300 iterations of ripadm (kl, lambda=1) "
        "on lasso 10x30 with rho=1. "
    )
    assert "of ipa (kl, lambda=0.3) on lasso 10x30. " in second


def made_up_results(**changes_to_the_last_row):
    first = Row("Proposition 2.5", "lasso", "10x30", "ripadm", "kl", 0.3, 1.0, 300, 0, 0.9, 250)
    limits = replace(first, statement="Conditions (2.11) and (2.13)", above_rounding=30)
    of_ipa = replace(first, statement="Theorem 1.7(i)", method="ipa", above_rounding=20)
    ours = replace(first, statement="Proposition 3.4", problem="twsvm", above_rounding=100)
    return Results([limits, of_ipa, first, replace(ours, **changes_to_the_last_row)], series=[])


def test_summary_counts_only_checks_on_ripadm_that_could_fail():
    assert made_up_results().summary() == (
        "The inequalities behind RIPADM's convergence proofs held in all 350 checks that could "
        "have failed: 250 on the thesis's smallest LASSO, and 100 on problems of our own."
    )
    assert "failed in 4 of 350 checks" in made_up_results(violations=4).summary()


def test_violation_outside_the_total_is_still_reported():
    found = made_up_results(statement="Theorem 1.7(i)", violations=4)
    assert "held in all 250 checks" in found.summary()
    assert found.summary().endswith("Theorem 1.7, 4 failed.")
    assert len(found.faults()) == 1
    assert theory_section.in_brief(found).endswith("found 4 violations.")


def test_page_shows_the_counted_rows_first_and_no_count_for_the_others():
    found = made_up_results()
    counted = [row[4].text for row in theory_section.table(found).rows]
    assert counted == ["250", "100", "–", "–"]
    assert theory_section.in_brief(found).endswith("found no violation.")


def test_results_of_format_version_1_still_open():
    found = results.load(ROOT / "tests/stored/theory_version_1/theory.json")
    assert [row.tightness for row in found.rows] == [0.9791, 0.2798]
    assert found.series[0].actual_fall[0] == pytest.approx(3527.6099 - 81.3852)


def test_results_of_an_earlier_release_claim_no_count_that_they_lack():
    found = results.load(ROOT / "tests/stored/theory_version_1/theory.json")
    assert found.counted is None
    assert "held in all 60 checks. That total may include checks that could not" in found.summary()
    table = theory_section.table(found)
    assert [row[4].text for row in table.rows] == ["–", "–"]
    assert any("earlier release" in note for note in table.notes)
