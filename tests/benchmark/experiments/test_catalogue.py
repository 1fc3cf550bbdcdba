"""One entry in the catalogue is all that a built-in problem needs."""

import json
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
from scipy.optimize import nnls

from by_hand import build
from ripadm import InputError, methods
from ripadm.benchmark.experiments import catalogue
from ripadm.benchmark.experiments.catalogue import POSITIVE, Kind, Parameter, RandomInstances
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.pipeline import code
from support import config, experiment, read_csv

NEW_PROBLEM = """
import numpy as np
from ripadm import ConstrainedLasso

def draw(rows, columns, seed):
    normal = np.random.default_rng(seed).normal
    return {"D": normal(size=(rows, columns)), "d": normal(size=rows)}

def build(D, d, data_scale):
    columns = D.shape[1]
    return ConstrainedLasso(D, data_scale * d, -np.eye(columns), np.zeros(columns), gamma=0)
"""


@pytest.fixture
def optimum(monkeypatch):
    """Add nonnegative least squares to the catalogue; give its optimum at 9x4 and a scale of 3."""
    Path("new_problem.py").write_text(NEW_PROBLEM)
    monkeypatch.syspath_prepend(".")
    entry = Kind(
        title="Nonnegative least squares",
        build="new_problem:build",
        parameters={"data_scale": Parameter(1.0, "a factor on the response", POSITIVE)},
        random=RandomInstances("new_problem:draw"),
    )
    monkeypatch.setitem(catalogue.PROBLEMS, "nnls", entry)
    normal = np.random.default_rng(1).normal
    _, misfit = nnls(normal(size=(9, 4)), 3 * normal(size=9))
    return misfit**2 / 2


def test_new_entry_reaches_the_command_line(optimum, ripadm):
    printed = ripadm("solve", "nnls", "--size", "9x4", "--data-scale", 3, "--json")
    assert json.loads(printed.out)["objective"] == pytest.approx(optimum)


def test_new_entry_reaches_the_config_and_the_tables(monkeypatch, optimum):
    monkeypatch.setattr(code, "digest", lambda calls: "")  # its module is outside the package
    build(config(experiment(name="new", problem="nnls", instances=["9x4"], data_scale=3)))
    objectives = [float(row["objective"]) for row in read_csv("results/runs.csv")]
    assert objectives == pytest.approx([optimum, optimum], abs=1e-5)
    assert "Nonnegative least squares" in Path("results/tables/new.md").read_text()


def test_new_parameter_is_validated(optimum):
    with pytest.raises(InputError, match=r"experiments\[0\].data_scale"):
        validate(config(experiment(problem="nnls", data_scale=0)))


def test_every_function_that_a_table_names_exists():
    names = [entry.function for entry in (*methods.METHODS.values(), *methods.AUTO.values())]
    for kind in catalogue.PROBLEMS.values():
        names.append(kind.build)
        if kind.random:
            names.append(kind.random.function)
    for name in names:
        assert callable(resolve_name(name)), name
