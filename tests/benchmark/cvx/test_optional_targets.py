"""All optional targets in one real build, with a stand-in for CVX: what comes back, and stays."""

import shutil
from pathlib import Path

import pytest

from support import config, experiment, read_csv, results_in, snakemake, write_config

DIA = {"problem": "twsvm", "instances": ["DIA"]}
MEASUREMENTS = ("results/records/", "results/races/", "results/cvx/twsvm/", "results/cvx/runs/")
DELIVERABLES = [
    *("results/report.html", "results/check.txt", "results/claims.csv", "results/theory.csv"),
    *("results/runs.csv", "results/tables/table_4_3.tex"),
    *("figures/profiles.pdf", "figures/convergence_twsvm.png", "figures/control.png"),
    *("results/studies/stopping.csv", "figures/study_stopping.png"),
    *("results/original/contests.csv", "results/original/tables/table_4_3.md"),
    *("results/cvx/steps.csv", "results/cvx/runs.csv"),
]


def measurements():
    return {
        path: Path(path).read_text() for path in results_in(".") if path.startswith(MEASUREMENTS)
    }


def page():
    return Path("results/report.html").read_text()


@pytest.fixture
def content(installation, monkeypatch):
    monkeypatch.setenv("STAND_IN_OPTIMUM", "1.5")
    found = config(
        experiment(name="table_4_3", **DIA),
        repeats=1,
        studies={"stopping": {"max_iterations": 50}},
        cvx={"folder": str(installation.folder)},
        cvx_runs=[{**DIA, "methods": ["ripadm", "adm"]}],
    )
    write_config(".", found)
    return found


def test_optional_targets_join_the_build_and_stay_in_it(content):
    """One test, since each step needs the builds before it."""
    printed = snakemake(".", "studies")
    assert "Study stopping: " in printed and "results/studies/" in printed
    assert "The stopping rule" in page() and "<code>make cvx</code>" in page()

    printed = snakemake(".", "cvx", "original", "cvx_runs")
    assert "CVX repeated 40 iterations" in printed
    assert "2 of 2 whole runs with CVX converged" in printed
    for part in (
        "The stopping rule",
        "one iteration with CVX (from this build)",
        'id="whole-runs"',
        'id="original"',
    ):
        assert part in page()
    assert "not built" not in read_csv("results/claims.csv")[0].values()
    assert "Nothing to be done" in snakemake(".")
    assert "Nothing to be done" in snakemake(".", "studies", "cvx", "cvx_runs", "original")

    # Whatever is deleted comes back by the default target, and nothing is measured again.
    everything = results_in(".").keys()
    measured = measurements()
    for path in DELIVERABLES:
        Path(path).unlink()
    planned = snakemake(".", "--dry-run")
    assert [path for path in DELIVERABLES if path not in planned] == []
    assert not any(f"output: {folder}" in planned for folder in MEASUREMENTS)

    # That holds without CVX too, since such a build keeps what was measured with it.
    write_config(".", {key: value for key, value in content.items() if key != "cvx"})
    assert "2 of 2 whole runs with CVX converged" in snakemake(".")
    assert "one iteration with CVX (from this build)" in page()
    assert results_in(".").keys() == everything
    assert measurements() == measured

    snakemake(".", "--delete-all-output")
    left = [path for path in results_in(".") if not path.startswith("results/stamps/")]
    assert left == ["results/.config_files.json"]


@pytest.mark.parametrize("target", ["cvx", "cvx_runs", "original", "studies"])
def test_each_optional_target_adds_its_own_part_alone(content, target):
    parts = {
        "cvx": "results/cvx/steps.csv",
        "cvx_runs": "results/cvx/runs.csv",
        "original": "results/original/runs.csv",
        "studies": "results/studies/stopping.csv",
    }
    planned = snakemake(".", "--dry-run", target)
    assert [name for name in parts if parts[name] in planned] == [target]


def test_each_job_is_handed_every_kind_of_result_that_it_judges_or_shows(content):
    races = "--races results/races/main/twsvm/DIA.json"
    original_races = "results/races/original/twsvm/DIA.json"
    everything = [
        "--records results/records/twsvm/DIA/ripadm.json results/records/twsvm/DIA/adm.json",
        races,
        "--original-records results/records/twsvm/DIA/ripadm-innercvxpy.json",
        f"--original-races {original_races}",
        "--cvx-samples results/cvx/twsvm/DIA.json",
        "--cvx-runs results/cvx/runs/twsvm/DIA/ripadm.json",
    ]
    theory_and_studies = ["--theory results/theory.json", "--studies results/studies/stopping.json"]
    needs = {
        "table --group main": [races],
        "runs_table --group main": [races],
        "table --group original": [f"--races {original_races}"],
        "runs_table --group original": [f"--races {original_races}"],
        "study": [races, "--own-races results/races/stopping/twsvm/DIA.json"],
        "claims": everything,
        "control_figure": everything,
        "page": everything + theory_and_studies,
        "check_report": everything + theory_and_studies,
    }
    printed = snakemake(
        ".", "--dry-run", "--printshellcmds", "studies", "cvx", "cvx_runs", "original"
    )
    for job, flags in needs.items():
        (command,) = [line for line in printed.splitlines() if f"0' {job} " in line]
        assert [flag for flag in flags if flag not in command] == [], job


def test_a_whole_run_that_is_killed_costs_only_itself(content, monkeypatch):
    finished, killed = (f"results/cvx/runs/twsvm/DIA/{name}.json" for name in ("ripadm", "adm"))
    monkeypatch.setenv("STAND_IN", "killed")
    snakemake(".", finished, killed, "--keep-going", code=1)
    assert "iteration 3: objective" in Path("logs/cvx/runs/twsvm/DIA/adm.log").read_text()
    assert not Path(killed).exists()
    first_result = Path(finished).read_text()

    # Making the instance again gives the same data, so that repeats no finished run either.
    shutil.rmtree("data/instances")
    monkeypatch.delenv("STAND_IN")
    snakemake(".", finished, killed)
    assert Path(killed).exists()
    assert Path(finished).read_text() == first_result

    # Nor does a release without stamps, whose job starts and finds that the run still holds.
    shutil.rmtree("results/stamps")
    snakemake(".", finished)
    assert Path(finished).read_text() == first_result
    assert "kept" in Path("logs/cvx/runs/twsvm/DIA/ripadm.log").read_text()
