"""What is current and what is not, in real builds: the build and the check must agree on it."""

import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest

import warm
from project import PACKAGE, Project, State, results_without_times
from ripadm.benchmark.experiments import stamps, store
from support import config, experiment, read_csv, results_in, snakemake_options, write_config

SWEEP = [f"lasso/{name}/{{}}-max_iterations5000.json" for name in ("4x6", "4x6-seed2")]
MINE = {path.format("mine") for path in SWEEP}
OWN_PROBLEM = {"tiny/one/adm.json"}
SVM = {"twsvm/parts/adm.json"}
ALL_RUNS = MINE | {path.format("adm") for path in SWEEP} | OWN_PROBLEM | SVM
# Put at the end of method.py, this holds each run of that method for as long as `hold` exists.
WAITS = """
import os, pathlib, sys, time
while sys.argv[0].endswith("launch.py") and os.path.exists("hold"):
    pathlib.Path("waiting").touch()
    time.sleep(0.05)
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    top = tmp_path_factory.mktemp("project")
    Project(top).create().build()
    return top


@pytest.fixture
def project(built, tmp_path):
    """A build as a cache or an archive restores it: without .snakemake/, and with any dates."""
    top = shutil.copytree(built, tmp_path / "restored", ignore=shutil.ignore_patterns(".snakemake"))
    restored = Project(top)
    restored.scramble_dates()
    return restored


def repeated_by_a_build(project, *arguments):
    before = project.records()
    project.build(*arguments)
    return {name for name, content in project.records().items() if before.get(name) != content}


def planned_runs(project):
    return set(re.findall(r"output: results/records/(\S+)", project.build("--dry-run")))


def faults(project, *arguments):
    return "\n".join(re.findall("^FAIL (.*)", project.check(*arguments, code=1), re.MULTILINE))


def test_a_restored_build_passes_and_has_nothing_to_do(project):
    before = results_in(project.folder)
    assert "Check passed" in project.check()
    assert not (project.folder / ".snakemake").exists()
    assert "Nothing to be done" in project.build()
    assert results_in(project.folder) == before


def test_an_edit_of_ripadm_fails_both_checks_until_the_runs_are_repeated(project):
    shutil.copytree(project.folder / "results", project.folder / "baseline")
    project.edit(State(half_step=True))
    assert "out of date, since ripadm's code" in faults(project)
    assert "out of date, since ripadm's code" in faults(project, "--against", "baseline")

    assert repeated_by_a_build(project) == ALL_RUNS
    assert "iterations, was" in faults(project, "--against", "baseline")


@pytest.mark.parametrize(
    ("edit", "cause", "runs"),
    [
        ("other_title", "the config has changed", set()),
        ("other_parameter", "the config has changed", MINE),
        ("other_method_file", "method.py has changed", MINE),
        ("other_helper", "helper.py has changed", MINE),
        ("other_problem_file", "problem.py has changed", OWN_PROBLEM),
        ("other_targets", "targets.txt has changed", OWN_PROBLEM),
        ("other_table", "parts.csv has changed", SVM),
        ("other_scale", "the config has changed", SVM),
        ("other_heading", "ripadm's code", set()),
    ],
)
def test_an_edit_is_named_and_repeats_only_its_own_runs(project, edit, cause, runs):
    project.edit(State(**{edit: True}))
    assert f"out of date, since {cause}" in faults(project)
    assert planned_runs(project) == runs


def test_a_co_author_pays_only_for_the_method_that_is_added(project):
    for folder in ("data", "logs", "figures"):
        shutil.rmtree(project.folder / folder)
    project.edit(State(further_method=True, other_title=True))
    assert repeated_by_a_build(project) == {path.format("pmm") for path in SWEEP}
    assert "Another title" in (project.folder / "results/tables/sweep.md").read_text()
    assert not (project.folder / "data/instances/tiny").exists()


def test_a_summary_that_is_older_than_its_runs_fails(project):
    project.edit(State(other_method_file=True))
    project.build("results/runs.csv")
    assert not (project.folder / "results/check.txt").exists()
    assert re.search("summaries/sweep.csv.* out of date", faults(project))


def test_a_key_that_names_no_run_counts_too(project):
    content = State().config()
    del content["experiments"][0]["allow_unconverged"]
    write_config(project.folder, content)
    assert "results/config.json is out of date" in faults(project)


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        ("results/report.html", "results/report.html is missing"),
        ("results/tables/own.tex", "results/tables/own.tex is missing"),
        ("results/.config_files.json", "results/.config_files.json is missing"),
        ("results/stamps/results/runs.csv.stamp", "a stamp in results/stamps is missing"),
    ],
)
def test_a_missing_file_is_named_and_comes_back(project, path, fault):
    (project.folder / path).unlink()
    assert fault in faults(project)
    assert repeated_by_a_build(project) == set()
    assert (project.folder / path).exists()


def test_a_damaged_note_of_the_configs_files_is_named(project):
    (project.folder / "results/.config_files.json").write_text('{"format')
    assert "results/.config_files.json is cut off or edited" in faults(project)


def test_results_that_have_lost_their_stamps_do_not_pass_for_an_earlier_releases(project):
    shutil.rmtree(project.folder / stamps.FOLDER)
    assert "a stamp in results/stamps is missing" in faults(project)


def test_a_damaged_instance_is_made_again_and_its_runs_are_kept(project):
    instance = project.folder / "data/instances/lasso/4x6.npz"
    instance.write_bytes(instance.read_bytes()[:100])
    assert "data/instances/lasso/4x6.npz is cut off or edited" in faults(project)
    assert repeated_by_a_build(project) == set()
    assert Path(f"{instance}.damaged").stat().st_size == 100


def test_results_pass_without_their_sources_and_say_so(project):
    shutil.rmtree(project.folder / "data")
    missing = {"parts.csv", "targets.txt", "method.py", "helper.py", "config/config.yaml"}
    for name in missing:
        (project.folder / name).unlink()
    assert set(re.findall(r"not compared with (\S+), which is missing", project.check())) == missing


def test_another_limit_repeats_only_the_runs_that_meet_one(project):
    def sweep():
        rows = read_csv(project.folder / "results/runs.csv")
        return {(row["instance"], row["method"]): row for row in rows if row["problem"] == "lasso"}

    before = sweep()
    counts = sorted(int(row["iterations"]) for row in before.values())
    content = State().config()
    content["experiments"][0] |= {"max_iterations": counts[-1] - 1, "time_limit": 50}
    write_config(project.folder, content)
    assert len(planned_runs(project)) == counts.count(counts[-1])

    project.build("results/runs.csv")
    for key, row in sweep().items():
        met_the_limit = int(before[key]["iterations"]) == counts[-1]
        assert row["status"] == ("iteration_limit" if met_the_limit else "converged")
        assert (row["cpu_seconds"] == before[key]["cpu_seconds"]) != met_the_limit
        assert row["time_limit"] == "50"


def test_a_run_that_is_deleted_or_forced_is_repeated_though_another_limits_record_has_it(project):
    content = State().config()
    content["experiments"][1]["time_limit"] = 50
    write_config(project.folder, content)
    record = "results/records/tiny/one/adm-time_limit50.json"
    assert "rule solve" not in project.build(record)
    assert "rule solve" in project.build(record, "--force")
    (project.folder / record).unlink()
    assert "rule solve" in project.build(record)


def test_touch_hides_nothing(project):
    project.edit(State(other_table=True))
    project.build("--touch")
    assert "parts.csv has changed" in faults(project)
    assert planned_runs(project) == SVM


def test_the_check_follows_the_last_builds_options(project):
    (project.folder / "mine.yaml").write_text("download_timeout: 7\n")
    options = ["--configfile", "mine.yaml", "--config", "settings={rho: 1}"]
    assert repeated_by_a_build(project, *options) == set()
    project.check()

    (project.folder / "mine.yaml").write_text("settings: {penalty: 2}\n")
    assert "mine-penalty2" in faults(project)
    (project.folder / "mine.yaml").write_text("repeats: many\n")
    assert "is not valid: config.repeats" in faults(project)


def test_other_versions_are_named_and_repeat_nothing(project):
    for name in ALL_RUNS:
        path = f"results/records/{name}"
        content = store.load_json(project.folder / path)
        content["versions"]["osqp"] = "0.9"
        store.save_json(project.folder / path, content)
        stamp_file = stamps.path_of(path, project.folder / stamps.FOLDER)
        digest = stamps.digest_of_file(project.folder / path)
        store.save_json(stamp_file, store.load_json(stamp_file) | {"outputs": {path: digest}})

    project.edit(State(third_seed=True))
    assert "warning: The stored runs were made with osqp 0.9 (now" in project.build("sweep")
    assert re.search(r"different versions: osqp 0.9 in 6 and \S+ in 2", project.build())


@pytest.fixture
def waiting_build(project):
    """A build that has repeated the runs of `mine` up to a point, and goes on when it is called."""
    method = project.folder / "method.py"
    method.write_text(method.read_text() + WAITS)
    (project.folder / "hold").touch()
    command = [warm.python(), "-m", "snakemake", *snakemake_options(project.root)]
    process = subprocess.Popen(
        command, cwd=project.folder, env=project.environment, stdout=subprocess.PIPE, text=True
    )
    while not (project.folder / "waiting").exists():
        assert process.poll() is None
        time.sleep(0.05)

    def go_on():
        (project.folder / "hold").unlink(missing_ok=True)
        return process.communicate(timeout=300)[0]

    yield go_on
    if process.returncode is None:
        go_on()


def test_a_refused_command_changes_nothing(project, waiting_build):
    write_config(project.folder / "other", config(experiment(name="other", instances=["3x4"])))
    options = ["--configfile", "other/config/config.yaml", "--replace-workflow-config"]
    before = results_without_times(project.folder), set(results_in(project.folder))
    assert "Directory cannot be locked" in project.build(*options, code=1)
    assert "No rule to produce" in project.build("mistyped", *options, code=1)
    assert (results_without_times(project.folder), set(results_in(project.folder))) == before
    assert waiting_build().startswith("Check passed")
    project.check()


def test_a_file_that_is_edited_during_a_build_fails_that_builds_check(project, waiting_build):
    (project.folder / "helper.py").write_text("SHARE = 0.5\n")
    assert "helper.py has changed" in waiting_build()


def test_a_job_knows_if_ripadm_was_edited_before_it_started(project, waiting_build):
    table = project.root / PACKAGE / "benchmark/report/tables/summary_table.py"
    text = table.read_text()
    table.write_text(text.replace('"Solved"', '"Converged"'))
    waiting_build()
    table.write_text(text)
    assert "Converged" in (project.folder / "results/summaries/sweep.md").read_text()
    assert re.search("summaries/sweep.csv.* since ripadm's code", faults(project))
