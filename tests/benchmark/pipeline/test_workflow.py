"""Snakemake itself: what runs, what reruns, and what stays."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from ripadm.benchmark.experiments import store
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.problems.lasso import random_lasso
from support import (
    config,
    copy_checkout,
    experiment,
    numbers,
    read_csv,
    record_times,
    run,
    snakemake,
    write_classes,
    write_config,
)

AGENT = experiment(name="table_6_1", problem="ces", instances=[10], methods=["pdipm"])
CONFIG = config(experiment(), AGENT, studies={"stopping": {"time_limit": 5}})
RUNS = "results/runs.csv"


def ripadm_run(folder, code=0):
    env = {**os.environ, "PYTHONPATH": str(folder / "workflow")}
    return run([sys.executable, "-m", "ripadm", "run", "--cores", "2"], folder, code, env=env)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("workflow") / "thèse de l'année")
    write_config(folder, CONFIG)
    (folder / "printed").write_text(ripadm_run(folder))
    return folder


@pytest.fixture
def checkout(built, tmp_path):
    """A copy of the built checkout. Its name has spaces, an accent and a quote."""
    return Path(shutil.copytree(built, tmp_path / built.name))


def planned(checkout, *arguments):
    """The records that Snakemake would make."""
    printed = snakemake(checkout, "--dry-run", *arguments, root=checkout)
    return set(re.findall(r"output: results/records/(\S+)\.json", printed))


def test_a_piped_build_prints_little_and_logs_everything(built):
    printed = (built / "printed").read_text()
    assert "jobs done\nCheck passed.\n3 of 3 runs converged." in printed
    assert printed.count("\n") < 20
    assert "\r" not in printed
    (log,) = built.glob(".snakemake/log/*")
    assert "Rule: solve" in log.read_text()


def test_second_call_does_nothing(checkout):
    assert "Nothing to be done" in snakemake(checkout, root=checkout)


def test_new_size_seed_or_rho_runs_only_the_new_jobs(checkout):
    for edit, new in [
        ({"instances": ["10x30", "4x5"]}, "lasso/4x5/{}"),
        ({"seeds": [1, 2]}, "lasso/10x30-seed2/{}"),
        ({"rho": [1, 0.5]}, "lasso/10x30/{}-rho0.5"),
    ]:
        write_config(checkout, config(experiment(**edit), AGENT))
        assert planned(checkout) == {new.format(method) for method in ("ripadm", "adm")}


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("problems/lasso.py", {"lasso/10x30/ripadm", "lasso/10x30/adm"}),
        ("methods/interior_point.py", {"ces/10/pdipm"}),
        ("benchmark/report/markup.py", set()),
    ],
)
def test_code_change_reruns_what_it_affects(checkout, file, expected):
    with (checkout / "workflow/ripadm" / file).open("a") as source:
        source.write("# edited\n")
    # The instance comes out the same, so rebuilding it first must not hide the change.
    snakemake(checkout, "data/instances/lasso/10x30.npz", root=checkout)
    assert planned(checkout) == expected


def test_changed_repeats_rerun_every_run(checkout):
    assert len(planned(checkout, "--config", "repeats=1")) == 3


def test_runs_removed_from_the_config_leave_the_tables(checkout):
    before = record_times(checkout)
    write_config(checkout, config(experiment(methods=["adm"])))
    snakemake(checkout, root=checkout)
    assert [row["method"] for row in read_csv(checkout / RUNS)] == ["adm"]
    assert "RIPADM" not in (checkout / "results/tables/table_4_1.md").read_text()
    assert not [*checkout.glob("results/tables/table_6_1.*"), *checkout.glob("figures/*ces*")]
    assert record_times(checkout) == before


def test_failed_check_leaves_the_tables_and_its_report(checkout):
    write_config(checkout, config(experiment(max_iterations=200)))
    printed = ripadm_run(checkout, code=1)
    assert "Check FAILED" in printed and printed.count("Its log: logs/check.log") == 1
    assert printed.count("\n") < 25 and "RIPADM_PYTHON" not in printed
    assert "iteration_limit" in (checkout / "results/check.txt").read_text()
    assert "Do not cite" in (checkout / "results/report.html").read_text()
    assert "(iteration limit)" in (checkout / "results/tables/table_4_1.tex").read_text()


def test_studies_and_original_join_the_page_and_the_default_target_stays_done(checkout):
    page, claims = checkout / "results/report.html", checkout / "results/claims.csv"
    assert (
        "make original" in page.read_text()
        and read_csv(claims)[0]["original_verdict"] == "not built"
    )
    assert "2 of 2 runs converged." in snakemake(checkout, "studies", "original", root=checkout)
    assert "The stopping rule" in page.read_text() and "make original" not in page.read_text()
    assert (
        read_csv(claims)[2]["original_count"] == "0"
        and read_csv(claims)[0]["original_verdict"] == "undecided"
    )
    assert "Nothing to be done" in snakemake(checkout, "all", "studies", "original", root=checkout)


def results_in(folder):
    """The names of the files in results/ and figures/, other than hidden ones."""
    paths = [*folder.glob("results/**/[!.]*"), *folder.glob("figures/[!.]*")]
    return sorted(path.name for path in paths if path.is_file())


def test_delete_all_output_leaves_no_result_and_no_verdict(checkout):
    undeclared = ["original/runs.csv", "original/tables/table_4_1.md", "original/stamp.json"]
    undeclared += ["cvx/steps.csv", "cvx/stamp.json"]
    for name in undeclared:
        store.save_json(checkout / "results" / name, {})
    before = results_in(checkout)
    printed = snakemake(checkout, "--delete-all-output", "--dry-run", root=checkout)
    assert "Would delete results/check.txt" in printed
    assert results_in(checkout) == before

    snakemake(checkout, "--delete-all-output", root=checkout)
    assert results_in(checkout) == sorted(Path(name).name for name in undeclared)
    snakemake(checkout, "original", "cvx", "--delete-all-output", root=checkout)
    assert results_in(checkout) == []


def test_snakemake_report_has_the_captions(checkout):
    snakemake(checkout, "--report", "report.html", root=checkout)
    assert "performance profiles" in (checkout / "report.html").read_text()


def test_one_core_gives_the_same_numbers(built):
    write_config(".", CONFIG)
    snakemake(".", RUNS, "--cores", "1")
    assert numbers(".") == numbers(built)


def test_table_is_a_target_of_its_own():
    write_config(".", CONFIG)
    snakemake(".", "table_6_1")
    assert (
        list(record_times(".")) == ["ces/10/pdipm.json"]
        and Path("results/tables/table_6_1.tex").exists()
    )


def test_file_replaces_the_package_copy_as_soon_as_it_appears():
    write_config(".", config(experiment(problem="twsvm", instances=["DIA"], methods=["adm"])))
    snakemake(".", RUNS)
    before, data = numbers("."), sources.from_package(THESIS_SETS["DIA"])
    Path("data/raw").mkdir()
    np.savetxt(
        "data/raw/pima-indians-diabetes.data", np.column_stack([data.features, ~data.first])[::-1]
    )
    snakemake(".", RUNS)
    assert (
        read_csv(RUNS)[0]["source"] == "file pima-indians-diabetes.data" and numbers(".") == before
    )


def test_own_files_join_the_tables_under_any_name():
    write_classes("my data.csv")
    np.savez("lasso.npz", **random_lasso(10, 30))
    datasets = {"$(touch x) {a}'": {"file": "my data.csv"}, "=1+1": {"file": "lasso.npz"}}
    write_config(".", config(AGENT, datasets=datasets))
    snakemake(".", "own_twsvm", "own_lasso")
    assert read_csv("results/tables/own_twsvm.csv")[0]["Instance"] == "$(touch x) {a}'"
    assert read_csv("results/tables/own_lasso.csv")[2]["RIPADM"] == "231" and not Path("x").exists()


def test_record_holds_its_provenance(built):
    record = json.loads((built / "results/records/lasso/10x30/adm.json").read_text())
    assert record["format_version"] == 1 and record["run"]["settings"]["penalty"] == 1
    assert record["versions"]["numpy"] == np.__version__ and record["cpu_model"]
    assert (
        len(record["timings"]),
        len(record["trace"]["objective"]),
        len(record["fingerprint"]),
    ) == (2, 178, 64)
