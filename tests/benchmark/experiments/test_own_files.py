"""A user's own problems and distances, and what is said about a faulty file."""

from pathlib import Path

import pytest

from by_hand import build
from ripadm import InputError
from ripadm.benchmark.experiments.spec import Instance
from ripadm.benchmark.pipeline import resources
from support import ROOT, config, experiment, read_csv, ripadm_run, write_config

IMPORTS = (
    "import numpy as np\nfrom ripadm import *\nfrom ripadm.distances import Distance, LogQuad\n"
)
MINE = experiment(name="mine", problem="mine", instances=["any name"], methods=["ripadm", "adm"])


def write_file(text):
    """The text begins on line 4."""
    Path("mine.py").write_text(IMPORTS + text + "\n")


def build_problem(expression):
    write_file(f"def problem(instance, seed):\n    return {expression}")
    build(config(MINE, problems={"mine": "mine.py"}))
    return read_csv("results/runs.csv")


@pytest.mark.parametrize(
    ("expression", "optimum"),
    [
        ("ConstrainedLasso([[1]], [3], [[1]], [1])", 3),  # at z = 1
        ("QuadraticProgram([[2]], [-4], [[1]], upper=1)", -3),  # at z = 1
        ("TwinSvm([[0]], [[0]])", 1.5),  # at w = 0 and t = −1
        (
            "SeparableProblem([[1]], [[1]], [1], lambda z: (z[0] - 3) ** 2 / 2, "
            "g_solver=lambda H, c: (3 - c) / (H[0] + 1))",
            2,  # at z = 1
        ),
    ],
)
def test_any_separable_problem_gets_its_optimum(expression, optimum):
    for row in build_problem(expression):
        assert row["status"] == "converged"
        assert float(row["optimum"]) == pytest.approx(optimum, abs=1e-7)


def test_cluster_request_follows_the_size_of_the_prepared_problem():
    build_problem("ConstrainedLasso(np.ones((300, 2)), np.ones(300), [[1, 1]], [1])")
    size = resources.size_of(Instance("mine", "any name"), {})
    assert 900 <= size.dense < 1000
    assert size.square == 4


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("None", r"mine.py: problem\('any name', 1\) returns NoneType. It must return a Separable"),
        ("AgentProblem([1], [1])", "mine.py: .* returns AgentProblem"),
        ("1 / 0", "mine.py, line 5: ZeroDivisionError: .*Correct the file"),
        ("TwinSvm([[1]], [[1, 2]])", "mine.py, line 5: InputError: mismatched shapes"),
        ("ConstrainedLasso([[1]], [np.random.rand()], [[1]], [1])", "from its argument `seed`"),
        (
            "SeparableProblem([[1]], [[1, 1]], [1], np.abs, g_solver=np.dot)",
            r"mine.py: g.z. returned an array of shape .2,.. It must return one number\.$",
        ),
    ],
)
def test_faulty_problem_is_named_with_its_file(expression, message):
    with pytest.raises(InputError, match=message):
        build_problem(expression)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("import absent", "mine.py, line 4: ModuleNotFoundError: No module named 'absent'. Corr"),
        ("def (", "SyntaxError: invalid syntax (mine.py, line 4). Correct the file."),
        ("raise ValueError('two\\nlines')", "mine.py, line 4: ValueError: two lines."),
        ("raise SystemExit(0)", "mine.py, line 4: SystemExit"),
        ("other = 1", "mine.py does not define `distance`. It must define"),
        ("distance = 3", "mine.py: `distance` is of type int."),
        ("distance = LogQuad", "Write `distance = LogQuad()`."),
        ("class Mine(Distance): pass\ndistance = Mine()", "line 5: TypeError: Can't instantiate"),
    ],
)
def test_distance_that_cannot_be_loaded_gets_one_line(ripadm, text, message):
    write_file(text)
    printed = ripadm("solve", "lasso", "--size", "3x3", "--distance", "mine.py", code=2)
    assert message in printed.err
    assert printed.err.count("\n") == 1


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "mine.py, line 6: ZeroDivisionError"),
        ("pass", "mine.py: `step` must return an array of shape (3,)"),
    ],
)
def test_faulty_step_fails_its_run(ripadm, body, message):
    step = f"    def step(self, a, c, weight, state):\n        {body}"
    write_file(f"class Mine(Distance):\n{step}\ndistance = Mine()")
    assert message in ripadm("solve", "lasso", "--size", "3x3", "--distance", "mine.py", code=1).out


@pytest.mark.parametrize("section", ["problems", "distances"])
def test_file_without_the_name_stops_the_build_with_one_line(section):
    write_file("other = 1")
    write_config(".", config(**{section: {"mine": "mine.py"}}))
    printed = ripadm_run(".", code=2)
    (error,) = [line for line in printed.splitlines() if "mine.py" in line]
    assert error.startswith(f"error: config.{section}.mine: mine.py does not define")


def test_distance_that_no_experiment_lists_is_run_beside_log_quad():
    plan = build(config(distances={"burg": str(ROOT / "examples/burg.py")}), races=False)
    first_row = plan.experiments["own_distances"].grid[0]
    assert [run.settings.distance for run in first_row] == ["burg", "log-quad"]
    iterations = read_csv("results/tables/own_distances.csv")[2]
    assert iterations["RIPADM log-quad"] == "231"  # as Table 4.1 prints
    assert iterations["RIPADM burg"] != "231"
