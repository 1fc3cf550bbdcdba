"""The theory's job, and the results that it stores."""

import os
import sys
from dataclasses import replace

import pytest

from ripadm.benchmark.experiments.store import DamagedError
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
    code = "from ripadm.benchmark.theory import job; job.write()"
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
    assert all(row.iterations >= 30 and 0 < row.tightness <= 1.0001 for row in found.rows)


@pytest.mark.parametrize("distance", ["log-quad", "kl"])
@pytest.mark.parametrize("problem", ["lasso", "lasso-cost", "twsvm"])
def test_each_statement_on_ripadm_is_checked_on_each_problem(found, problem, distance):
    rows = [row for row in found.rows if (row.problem, row.distance) == (problem, distance)]
    assert {(row.statement, row.method, row.rho) for row in rows} == {
        ("Proposition 2.5", "ripadm", 1),
        ("Proposition 2.5", "ripadm-inexact", 1),
        ("Conditions (2.11) and (2.13)", "ripadm-inexact", 1),
        ("Proposition 3.4", "ripadm", 0.7),
        ("Proposition 3.4", "ripadm", 1),
        ("Proposition 3.4", "ripadm", 1.6),
    }


def test_ipa_is_checked_with_both_distances(found):
    rows = [row for row in found.rows if row.statement == "Theorem 1.7(i)"]
    assert {(row.method, row.distance) for row in rows} == {("ipa", "log-quad"), ("ipa", "kl")}


def test_table_has_the_documented_columns_and_tells_its_rows_apart(folder, found):
    path = folder / "results/theory.csv"
    header = path.read_text().splitlines()[0]
    assert header == "statement,problem,instance,method,rho,iterations,violations,tightness"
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
    assert "failed in 10 of 1,200 checks" in found.summary()


def test_results_of_format_version_1_still_open():
    found = results.load(ROOT / "tests/stored/theory_version_1/theory.json")
    assert [row.tightness for row in found.rows] == [0.9791, 0.2798]
    assert found.series[0].actual_fall[0] == pytest.approx(3527.6099 - 81.3852)
