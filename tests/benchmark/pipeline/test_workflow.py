"""Snakemake itself: what runs, what reruns, and what stays."""

import json
import os
import re
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest

import by_hand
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
    results_in,
    ripadm_run,
    run,
    snakemake,
    snakemake_options,
    write_classes,
    write_config,
)

AGENT = experiment(name="table_6_1", problem="ces", instances=[10], methods=["pdipm"])
CONFIG = config(experiment(), AGENT, studies={"stopping": {"time_limit": 5}})
RUNS = "results/runs.csv"
RACE = "results/races/main/lasso/10x30.json"
OWN_RULE = """

rule count:
    input: rules.summaries.output.runs
    output: "paper/lines.txt"
    shell: "wc -l < {input} > {output}"
"""


def run_the_copy(folder, code=0):
    env = {**os.environ, "PYTHONPATH": str(folder / "workflow")}
    return ripadm_run(folder, "--cores", "2", code=code, env=env)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("workflow") / "thèse de l'année")
    write_config(folder, CONFIG)
    (folder / "printed").write_text(run_the_copy(folder))
    return folder


@pytest.fixture
def checkout(built, tmp_path):
    """A copy of the built checkout. Its name has spaces, an accent and a quote."""
    return Path(shutil.copytree(built, tmp_path / built.name))


def planned(checkout, *arguments, **options):
    """The records that Snakemake would make."""
    printed = snakemake(checkout, "--dry-run", *arguments, **options)
    return set(re.findall(r"output: results/records/(\S+)\.json", printed))


def test_a_piped_build_prints_little_and_logs_everything(built):
    printed = (built / "printed").read_text()
    assert "jobs done\nCheck passed.\n3 of 3 runs converged." in printed
    assert printed.count("\n") < 20
    assert "\r" not in printed
    (log,) = built.glob(".snakemake/log/*")
    assert "Rule: solve" in log.read_text()


def test_second_call_does_nothing(checkout):
    """It starts a new Python, whose sets have another order than those of the first call."""
    command = [sys.executable, "-m", "snakemake", *snakemake_options(checkout)]
    assert "Nothing to be done" in run(command, checkout)


def test_new_size_seed_or_rho_runs_only_the_new_jobs(checkout):
    for edit, new in [
        ({"instances": ["10x30", "4x5"]}, "lasso/4x5/{}"),
        ({"seeds": [1, 2]}, "lasso/10x30-seed2/{}"),
        ({"rho": [1, 0.5]}, "lasso/10x30/{}-rho0.5"),
    ]:
        write_config(checkout, config(experiment(**edit), AGENT))
        assert planned(checkout) == {new.format(method) for method in ("ripadm", "adm")}


def append(path, text):
    path.write_text(path.read_text() + text)


def test_code_change_reruns_the_runs_that_it_affects(checkout):
    """test_code.py has more edits."""
    append(checkout / "workflow/ripadm/problems/lasso.py", "EDITED = True\n")
    # The instance comes out the same, so rebuilding it first must not hide the change.
    snakemake(checkout, "data/instances/lasso/10x30.npz", root=checkout)
    assert planned(checkout, root=checkout) == {"lasso/10x30/ripadm", "lasso/10x30/adm"}


def test_edit_of_one_job_reruns_that_job_alone(checkout):
    append(checkout / "workflow/ripadm/benchmark/pipeline/jobs/table.py", "EDITED = True\n")
    printed = snakemake(checkout, "--dry-run", root=checkout)
    assert set(re.findall(r"^(?:local)?rule (\w+):", printed, re.MULTILINE)) == {
        "table",
        "check_report",
        "check",
        "all",
    }


@pytest.mark.parametrize(
    ("ratio", "outcome", "counts"),
    [(0.5, "faster", ["1", "0", "0"]), (2, "slower", ["0", "0", "1"])],
)
def test_the_table_the_contests_and_the_verdicts_all_follow_the_race(
    checkout, ratio, outcome, counts
):
    """The two runs take about as long, so without the race none of these could tell them apart."""
    rounds = [{"lasso/10x30/ripadm": ratio, "lasso/10x30/adm": 1.0}] * 6
    with chdir(checkout):
        store.save_json(RACE, {"rounds": rounds, "seconds": rounds[0]})
        by_hand.vouch_for(RACE)
    snakemake(checkout, "results/contests.csv", "results/claims.csv", "table_4_1")

    (contest,) = read_csv(checkout / "results/contests.csv")
    assert (float(contest["ratio"]), contest["outcome"]) == (ratio, outcome)
    faster_than_adm = read_csv(checkout / "results/claims.csv")[0]
    assert [faster_than_adm[column] for column in ("our_count", "ties", "losses")] == counts
    time_ratios = read_csv(checkout / "results/tables/table_4_1.csv")[-1]
    # The table divides the times as it shows them, to three digits.
    assert float(time_ratios["ADM (ours)"]) == pytest.approx(1 / ratio, rel=0.02)


def test_the_verdicts_of_a_real_build_agree_with_its_contests(built):
    (contest,) = read_csv(built / "results/contests.csv")
    assert int(contest["rounds"]) > 0
    column = {"faster": "our_count", "slower": "losses"}.get(contest["outcome"], "ties")
    assert read_csv(built / "results/claims.csv")[0][column] == "1"


def test_moved_outputs_and_a_new_rule_need_no_other_edit(checkout):
    moves = {
        "results/tables/": "paper/tables/",
        "results/records/": "elsewhere/records/",
        "results/races/": "elsewhere/races/",
        "data/instances/": "elsewhere/instances/",
        "results/runs.csv": "paper/runs.csv",
        "figures/": "paper/figures/",
    }
    for path in checkout.glob("workflow/rules/*.smk"):
        text = path.read_text()
        for old, new in moves.items():
            text = text.replace(f'"{old}', f'"{new}')
        path.write_text(text)
    append(checkout / "workflow/rules/report.smk", OWN_RULE)
    for old in ("results/tables", "results/records", "results/races", "data/instances", "figures"):
        shutil.rmtree(checkout / old)
    (checkout / RUNS).unlink()

    assert "Check passed" in snakemake(checkout, "all", "count", root=checkout)
    assert (checkout / "paper/lines.txt").read_text().strip() == "4"
    assert "| 178 | " in (checkout / "paper/tables/table_4_1.md").read_text().replace("**", "")
    assert [old for old in moves if (checkout / old).exists()] == []


def test_changed_repeats_rerun_every_run(checkout):
    assert len(planned(checkout, "--config", "repeats=1")) == 3


def test_runs_removed_from_the_config_leave_the_tables(checkout):
    before = record_times(checkout)
    write_config(checkout, config(experiment(methods=["adm"])))
    snakemake(checkout, RUNS, "table_4_1")
    assert [row["method"] for row in read_csv(checkout / RUNS)] == ["adm"]
    assert "RIPADM" not in (checkout / "results/tables/table_4_1.md").read_text()
    assert not [*checkout.glob("results/tables/table_6_1.*"), *checkout.glob("figures/*ces*")]
    assert record_times(checkout) == before


def test_failed_check_leaves_the_tables_and_its_report(checkout):
    write_config(checkout, config(experiment(max_iterations=200)))
    printed = run_the_copy(checkout, code=1)
    assert "Check FAILED" in printed and printed.count("Its log: logs/check.log") == 1
    assert printed.count("\n") < 25 and "RIPADM_PYTHON" not in printed
    assert "iteration_limit" in (checkout / "results/check.txt").read_text()
    assert "Do not cite" in (checkout / "results/report.html").read_text()
    assert "(iteration limit)" in (checkout / "results/tables/table_4_1.tex").read_text()


def test_failed_check_is_made_again_once_its_cause_has_gone(checkout):
    """Putting the file back reruns no job, so only the check itself can tell."""
    instance = checkout / "data/instances/lasso/10x30.npz"
    aside = instance.rename(checkout / "aside.npz")
    store.save_arrays(instance, random_lasso(10, 30, seed=2), {})
    run([sys.executable, "-m", "ripadm", "check"], checkout, code=1)
    aside.replace(instance)
    assert "Check passed" in snakemake(checkout)


def test_looking_changes_nothing_and_the_next_build_repairs(checkout):
    record = checkout / "results/records/lasso/10x30/adm.json"
    whole = record.read_text()
    dates = record.stat()
    record.write_text(whole[:100])
    os.utime(record, ns=(dates.st_atime_ns, dates.st_mtime_ns))
    before = results_in(checkout)

    assert "adm.json is cut off or edited" in snakemake(checkout, "--dry-run")
    for options in (["--dag", "dot"], ["--summary"], ["--list-rules"], ["--lint"]):
        snakemake(checkout, *options)
    assert results_in(checkout) == before

    assert "Check passed" in snakemake(checkout, "results/check.txt")
    assert json.loads(record.read_text())["iterations"] == 178
    assert Path(f"{record}.damaged").read_text() == whole[:100]


def test_snakemake_report_has_the_captions(checkout):
    snakemake(checkout, "--report", "report.html")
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
