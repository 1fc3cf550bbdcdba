"""A user's sweeps, runs that do not converge, and a method in the thesis's tables."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

import by_hand
from ripadm import InputError
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import job, launch
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.timing import races
from support import (
    ROOT,
    config,
    experiment,
    made_up_seeds,
    read_csv,
    snakemake,
    thesis_config,
    write_config,
)

OWN = {"mine": str(ROOT / "examples/swapped.py")}
SWEEP = experiment(
    name="sweep", instances=["4x6"], methods=["adm"], penalty=[1e-4, 1], max_iterations=300
)


def plan_of(*experiments, **changes):
    return Plan(validate(config(*experiments, **changes)))


def test_the_name_of_a_sweep_builds_its_files_and_an_edited_one_is_rebuilt(ripadm):
    write_config(".", config(SWEEP | {"allow_unconverged": True}))
    snakemake(".", "sweep")
    assert [row["best"] for row in read_csv("results/summaries/sweep.csv")] == ["False", "True"]
    drawn = {path.name for path in Path("figures/sweep").iterdir()}
    names = ("profile", "penalty", "convergence")
    assert drawn == {f"{name}.{end}" for name in names for end in ("png", "pdf", "tex", "md")}
    by_hand.update()
    assert ripadm("check").out.startswith("Check passed.\n1 of 2 runs converged.\nSweep sweep:")

    table = Path("results/tables/sweep.csv")
    as_built = table.read_text()
    table.write_text(as_built.replace("300", "30"))
    assert f"FAIL {table} is cut off or edited" in ripadm("check", code=1).out
    assert f"{table} is cut off or edited" in snakemake(".", str(table))
    assert table.read_text() == as_built
    ripadm("check")


def test_without_the_key_a_limit_fails_the_check_which_names_the_key(ripadm):
    by_hand.build(config(SWEEP))
    assert "`allow_unconverged: true` to its experiment: sweep." in ripadm("check", code=1).out


def test_a_run_must_converge_if_any_of_its_experiments_says_so(ripadm):
    by_hand.build(config(SWEEP | {"allow_unconverged": True}, SWEEP | {"name": "strict"}))
    assert "to its experiment: strict." in ripadm("check", code=1).out


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("yield [1e200 * part for part in problem.start]", "diverged", 0),
        ("yield 1 / 0", "failed", 1),
    ],
)
def test_a_divergence_is_a_result_and_a_crash_is_not(ripadm, body, status, code):
    Path("mine.py").write_text(f"def iterate(problem, options):\n    {body}\n")
    lenient = SWEEP | {"methods": ["mine"], "penalty": 1, "allow_unconverged": True}
    by_hand.build(config(lenient, methods={"mine": "mine.py"}))
    assert read_csv("results/runs.csv")[0]["status"] == status
    assert "allow_unconverged" not in ripadm("check", code=code).out


def test_the_page_of_a_users_work_opens_with_its_summary():
    by_hand.build(config(SWEEP | {"allow_unconverged": True}), page=True, drawn=False)
    _, _, page = Path("results/report.html").read_text().partition("<body>")
    assert page.index("its best setting") < page.index("Every run")
    assert "CVX" not in page
    assert "doctoral thesis" not in page


def test_a_users_project_gets_the_files_on_the_thesis_only_by_asking():
    on_the_thesis = ["results/claims.csv", "results/theory.csv", "figures/idea.png"]
    on_the_thesis += ["figures/energy.png", "figures/control.png"]
    by_hand.build(config(SWEEP | {"allow_unconverged": True}))
    assert not any(Path(file).exists() for file in on_the_thesis)

    by_hand.redo("results/claims.csv")
    assert read_csv("results/claims.csv")
    with by_hand.workflow_of(config(SWEEP)) as workflow:
        made = [one.output for one in insides.jobs_behind(workflow, on_the_thesis)]
    assert set(on_the_thesis) <= {path for output in made for path in insides.paths(output)}


def test_an_extra_method_joins_the_tables_that_it_suits():
    plain = Plan(validate(thesis_config()))
    joined = Plan(
        validate(thesis_config() | {"methods": OWN, "extra_methods": ["mine", "gp", "adm"]})
    )
    assert joined.experiments.keys() == plain.experiments.keys()
    for name, table in joined.experiments.items():
        before = {run.method for run in plain.experiments[name].runs}
        added = {"gp"} if name.startswith("table_6") else {"mine", "adm"}
        assert {run.method for run in table.runs} == before | added
    with pytest.raises(InputError, match=r"extra_methods: .*Did you mean 'mine'"):
        plan_of(methods=OWN, extra_methods=["mien"])


def test_an_extra_method_has_no_printed_column_and_the_others_are_still_checked(ripadm):
    by_hand.build(config(methods=OWN, extra_methods=["mine"]))
    assert list(read_csv("results/tables/table_4_1.csv")[0])[-3:] == [
        "ADM (ours)",
        "ADM (thesis)",
        "mine (ours)",
    ]
    assert "2 iteration counts are identical" in ripadm("check").out

    by_hand.build(config(experiment(penalty=2), methods=OWN, extra_methods=["mine"]))
    assert "but 178 ± 1 are expected" in ripadm("check", code=1).out


@pytest.mark.parametrize("settings", [56, 1000])
def test_paired_timing_grows_with_the_number_of_runs(settings):
    plan = plan_of(SWEEP | {"penalty": list(range(1, settings + 1))})
    race = Jobs(plan).race_spec(SimpleNamespace(group="method_seconds", instance="lasso/4x6"))
    assert len(race) < 200 * settings
    assert json.loads(race)["contests"] == []


def test_a_large_group_is_timed_against_its_fastest():
    found = [made_up_seeds("adm", [50 + abs(step - 4)], penalty=step)[0] for step in range(1, 10)]
    pairs = races.among(found, "method_seconds")
    assert len(pairs) == 8
    assert {pair.first.settings.penalty for pair in pairs} == {4}


def test_runs_with_different_tasks_are_no_rivals():
    tasks = {"tol": [0.1, 1e-3], "start": ["default", "zero"]}
    by_hand.build(config(SWEEP | {"methods": ["adm", "pmm"], "penalty": 1} | tasks, repeats=1))
    rows = read_csv("results/contests.csv")
    assert len(rows) == 4
    assert all(row["first"].replace("adm", "pmm") == row["second"] for row in rows)


def test_a_command_may_be_longer_than_the_system_allows_for_arguments():
    words = ["", "it's a b", "x" * 200_000, *(["results/records/" + "y" * 100] * 50_000)]
    command = job.command("table", *(f'"{word}"' for word in words))
    Path("job.sh").write_text(command.replace("{output:q}", "out").replace("{log:q}", "log"))
    Path("copy").write_text('#!/bin/sh\ncat "$3" > words\n')
    Path("copy").chmod(0o755)
    subprocess.run(["bash", "job.sh"], env=os.environ | {"RIPADM_PYTHON": "./copy"}, check=True)
    assert launch.words_in("words") == ["table", *words, "--written", "out", "--log", "log"]


@pytest.mark.parametrize(
    "experiments",
    [
        [SWEEP | {name: list(range(1, 1001)) for name in ("penalty", "rho", "tol")}],
        [
            SWEEP | {"name": name, "seeds": list(range(130)), "rho": list(range(1, 101))}
            for name in "ab"
        ],
    ],
)
def test_too_many_runs_are_refused_at_once(experiments):
    with pytest.raises(InputError, match="a config may have 50,000"):
        plan_of(*experiments)
