"""The check fails for results that no longer belong to their files, and for no sound ones."""

import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml

import by_hand
from by_hand import build
from ripadm.benchmark.experiments import config_files, records, store
from ripadm.benchmark.experiments.config import validate
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.problems.lasso import random_lasso
from support import ROOT, config, experiment, snakemake, write_classes, write_config

LASSO = experiment(name="mine", instances=["3x4"], methods=["adm"])
SVM = experiment(name="svm", problem="twsvm", instances=["parts"], methods=["adm"])
PARTS = {"parts": {"file": "parts.csv"}}
OWN_PROBLEM = """\
from ripadm import ConstrainedLasso

def problem(instance, seed):
    return ConstrainedLasso([[1]], [3], [[1]], [1])
"""


def edit(file, addition="\n# edited\n"):
    """Add to a file but keep its date."""
    path = Path(file)
    before = path.stat()
    path.write_text(path.read_text() + addition)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def faults(ripadm):
    lines = ripadm("check", code=1).out.splitlines()
    return [line.removeprefix("FAIL ") for line in lines if line.startswith("FAIL ")]


def build_with_own_files():
    write_classes("parts.csv")
    np.savez("fit.npz", **random_lasso(3, 4))
    Path("problem.py").write_text(OWN_PROBLEM)
    Path("method.py").write_text("from ripadm.methods.alternating import adm as iterate\n")
    Path("distance.py").write_text("from ripadm.distances import LogQuad\ndistance = LogQuad()\n")
    own = experiment(name="own", problem="tiny", instances=["one"], methods=["ripadm", "mine"])
    content = config(
        SVM,
        {**LASSO, "instances": ["fit"]},
        {**own, "distance": "near"},
        datasets={**PARTS, "fit": {"file": "fit.npz"}},
        problems={"tiny": "problem.py"},
        methods={"mine": "method.py"},
        distances={"near": "distance.py"},
        repeats=1,
    )
    return build(content, races=False)


@pytest.mark.parametrize(
    ("file", "subject", "target"),
    [
        ("parts.csv", "data set parts", "data/prepared/parts.npz"),
        ("problem.py", "problem tiny", "data/instances/tiny/one.npz"),
        ("method.py", "method mine", "results/records/tiny/one/mine-distancenear.json"),
        ("distance.py", "distance near", "results/records/tiny/one/ripadm-distancenear.json"),
    ],
)
def test_an_edited_file_is_named_once_whatever_its_date(ripadm, file, subject, target):
    build_with_own_files()
    os.utime(file)  # a new date alone is no change
    ripadm("check")
    edit(file)
    [fault] = faults(ripadm)
    assert fault.startswith(f"{subject}: {file} is not the file")
    assert f"--forcerun {target}" in fault


def test_a_replaced_matrix_file_is_named(ripadm):
    build_with_own_files()
    np.savez("fit.npz", **random_lasso(3, 4, seed=2))
    [fault] = faults(ripadm)
    assert fault.startswith("data set fit: fit.npz is not the file")


def test_a_file_that_appears_for_a_set_of_the_thesis_is_named(ripadm):
    build(config({**SVM, "instances": ["DIA"], "tol": 1.0}, repeats=1))
    ripadm("check")
    data = sources.from_package(THESIS_SETS["DIA"])
    Path("data/raw").mkdir()
    np.savetxt("data/raw/pima-indians-diabetes.data", np.column_stack([data.features, data.first]))
    [fault] = faults(ripadm)
    assert fault.startswith("data set DIA: data/raw/pima-indians-diabetes.data is not the file")


def test_results_pass_without_their_files_and_say_so(ripadm):
    build_with_own_files()
    shutil.rmtree("data")
    Path("parts.csv").unlink()
    assert "not compared with parts.csv, which is missing" in ripadm("check").out


def test_records_without_an_origin_pass(ripadm):
    for run in build_with_own_files().runs:
        content = store.load_json(run.path)
        del content["origin"]
        store.save_json(run.path, content)
    edit("parts.csv")
    assert "Check passed" in ripadm("check").out


def put_another_instance(path):
    store.save_arrays(path, random_lasso(3, 4, seed=2), {})


def cut_off(path):
    Path(path).write_bytes(Path(path).read_bytes()[:100])


@pytest.mark.parametrize("spoil", [put_another_instance, cut_off])
@pytest.mark.parametrize("path", ["data/instances/twsvm/parts.npz", "data/prepared/parts.npz"])
def test_stored_arrays_must_be_those_of_the_record(ripadm, path, spoil):
    write_classes("parts.csv")
    build(config(SVM, datasets=PARTS))
    spoil(path)
    [fault] = faults(ripadm)
    assert f"parts: {path} is not what its runs" in fault


def test_a_record_of_an_earlier_release_is_held_against_its_instance(ripadm):
    [run] = build(config(LASSO)).runs
    by_hand.save(replace(records.load(run), origin={}))
    put_another_instance(run.instance.path)
    [fault] = faults(ripadm)
    assert fault.startswith("lasso 3x4: data/instances/lasso/3x4.npz is not what its runs solved")


# ---- The config


def build_as(content, files=(), keys=(), replaces=False):
    """Build a config, as if --configfile had named these files, and --config these keys."""
    sources = config_files.sources_of(validate(content), map(Path, files), keys, replaces)
    build(content, races=False, sources=sources)


def write_yaml(file, content):
    Path(file).write_text(yaml.safe_dump(content))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"settings": {"tol": 0.1}}, "asks for other runs than were built, in mine, svm"),
        ({"experiments": [SVM]}, "asks for other runs than were built, in mine"),
        ({"experiments": [SVM, {**LASSO, "gamma": 2}]}, "other runs than were built, in mine"),
        ({"repeats": 3}, "timed with `repeats: 2`, but the config has 3"),
        ({"repeats": "many"}, "config/config.yaml has changed since the build, and is not valid"),
        ({"datasets": {"parts": {"file": "parts.csv", "scale": "unit"}}}, "parts: its entry"),
        ({"datasets": {"parts": {"file": "other.csv"}}}, "parts: other.csv is not the file"),
    ],
)
def test_a_config_that_asks_for_other_results_fails(ripadm, changes, cause):
    write_classes("parts.csv")
    write_classes("other.csv", seed=1)
    content = config(LASSO, SVM, datasets=PARTS)
    write_config(".", content)
    build_as(content)
    ripadm("check")
    write_config(".", content | changes)
    [fault] = faults(ripadm)
    assert cause in fault


def test_an_edit_of_the_config_that_changes_no_run_passes(ripadm):
    write_classes("parts.csv")
    content = config(LASSO, SVM, datasets=PARTS)
    write_config(".", content)
    build_as(content)
    Path("parts.csv").rename("moved.csv")
    changes = {
        "experiments": [SVM, {**LASSO, "title": "Mine", "rho": 1}],
        "datasets": {"parts": {"file": "moved.csv"}},
        "studies": {"offsets": {}},
        "download_timeout": 5,
    }
    write_config(".", content | changes)
    assert "Check passed" in ripadm("check").out


@pytest.mark.parametrize(("repeats", "keys"), [(1, ["repeats"]), (2, ["repeats"]), (1, [])])
def test_a_key_that_the_file_did_not_decide_keeps_its_value(ripadm, repeats, keys):
    write_config(".", config(LASSO, repeats=2))
    build_as(config(LASSO, repeats=repeats), keys=keys)
    write_config(".", config(LASSO, repeats=3))
    ripadm("check")
    write_config(".", config({**LASSO, "rho": 0.5}))
    [fault] = faults(ripadm)
    assert "asks for other runs" in fault


def test_a_further_config_file_is_read_again_over_the_main_one(ripadm):
    write_config(".", config(settings={"stop": "kkt"}))
    write_yaml("mine.yaml", {"experiments": [LASSO], "settings": {"rho": 0.5}})
    build_as(config(LASSO, settings={"stop": "kkt", "rho": 0.5}), files=["mine.yaml"])
    write_config(".", config(experiment(rho=0.7), settings={"stop": "kkt"}))  # mine.yaml hides this
    ripadm("check")

    write_yaml("mine.yaml", {"experiments": [LASSO], "settings": {"rho": 0.6}})
    [fault] = faults(ripadm)
    assert fault.startswith("config/config.yaml with mine.yaml asks for other runs")
    Path("mine.yaml").unlink()
    assert "not compared with mine.yaml" in ripadm("check").out


def test_a_main_config_that_was_replaced_plays_no_part(ripadm):
    write_config(".", config(LASSO))
    write_yaml("mine.yaml", config(LASSO))
    build_as(config(LASSO), files=["mine.yaml"], replaces=True)
    write_config(".", config(LASSO, settings={"rho": 0.5}))
    assert "Check passed" in ripadm("check").out


def test_results_of_format_version_1_pass_beside_another_config(ripadm):
    shutil.copytree(ROOT / "tests/stored/version_1", "results")
    write_config(".", config(LASSO))
    assert "Check passed" in ripadm("check").out


def test_a_config_outside_the_working_directory_is_read_again(ripadm, monkeypatch):
    """That directory has no config of its own, so the file is laid over the default one."""
    write_yaml("mine.yaml", {"experiments": [LASSO]})
    options = ["--directory", "out", "--configfile", "mine.yaml", "--config", "repeats=1"]
    snakemake(".", "results/runs.csv", *options)
    monkeypatch.chdir("out")
    ripadm("check")

    write_yaml("../mine.yaml", {"experiments": [{**LASSO, "methods": ["adm", "pmm"]}]})
    [fault] = faults(ripadm)
    assert fault.startswith("../mine.yaml asks for other runs than were built, in mine")


def test_touch_hides_nothing_and_the_advice_mends_it(ripadm):
    write_classes("parts.csv")
    write_config(".", config())
    write_yaml("mine.yaml", {"datasets": PARTS, "experiments": [SVM]})
    command = (".", "results/runs.csv", "--configfile", "mine.yaml", "--config", "repeats=1")
    snakemake(*command)
    ripadm("check")

    write_classes("parts.csv", seed=1)
    write_yaml("mine.yaml", {"datasets": PARTS, "experiments": [SVM, LASSO]})
    snakemake(*command, "--touch")
    other_runs, other_data = faults(ripadm)
    assert "mine.yaml asks for other runs than were built, in mine" in other_runs
    assert other_data.startswith("data set parts: parts.csv is not the file")

    targets = re.findall(r"`--forcerun (\S+)`", other_runs + other_data)
    snakemake(*command, "--forcerun", *targets)
    assert "2 of 2 runs converged" in ripadm("check").out
