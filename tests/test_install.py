"""The package outside the checkout."""

import os
import re
import sys
from pathlib import Path

import pytest

from support import ROOT, config, copy_checkout, numbers, run, tool, write_config


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_package_runs_the_workflow_in_an_empty_folder(tmp_path, source):
    checkout, site, work = (
        copy_checkout(tmp_path / "checkout"),
        tmp_path / "site",
        tmp_path / "work",
    )
    if source == "wheel":  # by way of the source archive
        run([sys.executable, "-m", "build", "--no-isolation"], checkout)
        (address,) = checkout.glob("dist/*.whl")
    else:
        git = [tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in ["init"], ["add", "."], ["commit", "--message", "test"]:
            run([*git, *step], checkout)
        address = f"git+{checkout.as_uri()}"
    run(
        [
            sys.executable,
            "-m",
            "pip",
            "install",
            "--no-index",
            "--no-deps",
            "--no-build-isolation",
            "--target",
            site,
            address,
        ],
        ".",
    )
    checkout.rename(tmp_path / "gone")
    work.mkdir()
    command, env = (
        [site / "bin/ripadm", "run", "--cores", "2"],
        {**os.environ, "PYTHONPATH": str(site)},
    )
    assert str(site) in run(
        [sys.executable, "-c", "from ripadm.files import ROOT; print(ROOT)"], work, env=env
    )
    assert re.search(r"solve +122\n", run([*command, "--dry-run"], work, env=env))
    write_config(work, config())
    assert "Check passed" in run([*command, "--config", "data_source=offline"], work, env=env)
    assert [row[-1] for row in numbers(work)] == ["231", "178"] and (
        work / "results/report.html"
    ).exists()


def test_solve_job_imports_nothing_heavy():
    script = (
        "import sys, ripadm.benchmark.pipeline.jobs\n"
        "import ripadm.benchmark.timing.measure, ripadm.benchmark.experiments.instances\n"
        "from ripadm import ConstrainedLasso, TwinSvm, solve\n"
        "solve(ConstrainedLasso([[1]], [3], [[1]], [1]))\n"
        "solve(TwinSvm([[1]], [[2]]), 'ripadm-kl', stop='thesis', optimum=1)\n"
        "print(sorted({'cvxpy', 'pandas', 'matplotlib', 'scipy.sparse'} & sys.modules.keys()))"
    )
    assert run([sys.executable, "-c", script], ".") == "[]\n"


def test_conda_pins_agree_with_the_pip_pins():
    conda = set(re.findall(r"\S+==\S+", Path(ROOT, "envs/environment.yaml").read_text()))
    assert conda and conda <= set(Path(ROOT, "envs/requirements.txt").read_text().split())
