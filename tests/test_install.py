"""The package outside the checkout."""

import os
import re
import sys
from pathlib import Path

from support import ROOT, config, copy_checkout, numbers, run, tool, write_config


def install(source, checkout, site):
    """Install the checkout into the folder `site`, from a wheel or from git."""
    if source == "wheel":  # by way of the source archive
        run([sys.executable, "-m", "build", "--no-isolation"], checkout)
        (address,) = checkout.glob("dist/*.whl")
    else:
        git = [tool("git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in ["init"], ["add", "."], ["commit", "--message", "test"]:
            run([*git, *step], checkout)
        address = f"git+{checkout.as_uri()}"
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    run([sys.executable, "-m", "pip", "install", *offline, "--target", site, address], ".")


def bound_by_permissions():
    """Return the words to put before a command so that it cannot write to a read-only folder."""
    if os.geteuid() != 0:
        return []
    return [tool("setpriv"), "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def files_in(site):
    """The contents of the installed modules and data, by path."""
    paths = [path for path in site.glob("*ripadm/**/*") if path.is_file() and path.suffix != ".pyc"]
    return {path.relative_to(site): path.read_bytes() for path in paths}


def test_installed_package_runs_the_workflow_in_an_empty_folder(tmp_path):
    """Neither the installed package nor the home folder can be written."""
    checkout = copy_checkout(tmp_path / "checkout")
    site = tmp_path / "site"
    install("git", checkout, tmp_path / "from git")
    install("wheel", checkout, site)
    assert files_in(tmp_path / "from git") == files_in(site)  # so one build stands for both
    assert (tmp_path / "from git/bin/ripadm").exists()
    checkout.rename(tmp_path / "gone")

    work = tmp_path / "work"
    home = tmp_path / "home"
    work.mkdir()
    home.mkdir()
    env = {**os.environ, "PYTHONPATH": str(site), "HOME": str(home)}
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"):
        env.pop(name, None)
    run(["chmod", "-R", "a-w", site, home], ".")
    refusal = run([*bound_by_permissions(), "touch", site / "a", home / "a"], ".", code=1)
    assert refusal.count("\n") == 2
    command = [*bound_by_permissions(), site / "bin/ripadm", "run", "--cores", "2"]

    print_root = [sys.executable, "-c", "from ripadm.inputs.files import ROOT; print(ROOT)"]
    assert str(site) in run(print_root, work, env=env)
    assert re.search(r"solve +122\n", run([*command, "--dry-run"], work, env=env))
    write_config(work, config())
    printed = run([*command, "--config", "data_source=offline"], work, env=env)
    assert "Check passed" in printed
    assert "MPLCONFIGDIR" not in printed  # Matplotlib's advice if it cannot write its cache
    assert [row[-1] for row in numbers(work)] == ["231", "178"]
    assert (work / "results/report.html").exists()


def test_solve_job_imports_nothing_heavy():
    script = (
        "import sys, ripadm.benchmark.pipeline.runner, ripadm.benchmark.pipeline.jobs.solve\n"
        "from ripadm import ConstrainedLasso, TwinSvm, solve\n"
        "solve(ConstrainedLasso([[1]], [3], [[1]], [1]))\n"
        "solve(TwinSvm([[1]], [[2]]), 'ripadm-kl', stop='thesis', optimum=1)\n"
        "print(sorted({'cvxpy', 'pandas', 'matplotlib', 'scipy.sparse'} & sys.modules.keys()))"
    )
    assert run([sys.executable, "-c", script], ".") == "[]\n"


def test_solve_job_of_the_thesis_spares_even_the_imports_of_a_few_milliseconds():
    script = (
        "import sys, ripadm.benchmark.pipeline.runner, ripadm.benchmark.pipeline.jobs.solve\n"
        "from ripadm import ConstrainedLasso, solve\n"
        "from ripadm.benchmark.experiments import machine\n"
        "from ripadm.benchmark.timing import measure\n"
        "solve(ConstrainedLasso([[1]], [3], [[1]], [1]), 'ripadm', stop='thesis', optimum=3)\n"
        "machine.versions()\n"
        "print(sorted({'numpy.random', 'importlib.metadata'} & sys.modules.keys()))"
    )
    assert run([sys.executable, "-c", script], ".") == "[]\n"


def test_conda_pins_agree_with_the_pip_pins():
    conda = set(re.findall(r"\S+==\S+", Path(ROOT, "envs/environment.yaml").read_text()))
    assert conda and conda <= set(Path(ROOT, "envs/requirements.txt").read_text().split())
