"""A user's file is ordinary Python, takes parameters from the config, and is timed honestly."""

import json
import sys
from pathlib import Path
from textwrap import dedent

import pytest

from by_hand import build
from ripadm import InputError
from ripadm.benchmark.experiments import records
from ripadm.benchmark.experiments.config import validate
from ripadm.benchmark.experiments.plan import Plan
from ripadm.benchmark.pipeline import audit
from ripadm.benchmark.timing import measure
from ripadm.inputs import user_code
from support import config, experiment, read_csv, run, snakemake, write_config

ADM = "from ripadm.methods.alternating import adm\n"
ADM_RECORD = "results/records/lasso/10x30/adm.json"
# Keeps a core busy for this many CPU seconds, in whichever thread or process calls it.
BURN = """
import time

def burn(seconds):
    start = time.thread_time()
    while time.thread_time() - start < seconds:
        pass
"""


def write(path, *parts):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join(map(dedent, parts)))


def with_method(entry, **changes):
    return config(
        experiment(name="mine", methods=["adm", "mine"], **changes), methods={"mine": entry}
    )


def record_of_mine(content):
    return records.load(build(content).runs[-1])


# ---- Imports


def test_helpers_are_the_files_beside_it_that_it_imports():
    write(
        "code/method.py", "import numpy\nfrom helper import step\ndef f():\n    import tools.late"
    )
    write("code/helper.py", "from tools import exact\nimport method")
    write("code/tools/__init__.py", "from .shared import one")
    write("code/tools/shared.py", "from . import deep")
    for name in ("tools/deep", "tools/exact", "tools/late", "tools/unused", "unused"):
        write(f"code/{name}.py", "")
    found = [Path(file).stem for file in user_code.helpers("code/method.py")]
    assert found == ["helper", "__init__", "deep", "exact", "late", "shared"]


def test_each_file_gets_the_helper_of_its_own_folder_as_it_is_now():
    for folder in ("a", "b"):
        write(f"{folder}/method.py", "from helper import value")
        write(f"{folder}/helper.py", f"value = {folder!r}")
    assert [user_code.load(f"{folder}/method.py", "value", "") for folder in "ab"] == ["a", "b"]
    write("a/helper.py", "value = 'c'")
    assert user_code.load("a/method.py", "value", "") == "c"


def test_a_file_named_like_a_standard_module_hides_nothing():
    write("statistics.py", "import pickle\nclass Thing: pass\nvalue = pickle.dumps(Thing())")
    assert user_code.load("statistics.py", "value", "")
    assert hasattr(__import__("statistics"), "median")


def test_an_error_in_a_helper_names_that_file():
    write("helper.py", "def step():\n    return 1 / 0")
    write("method.py", "from helper import step\ndef iterate(problem, options):\n    yield step()")
    assert (
        "helper.py, line 2: ZeroDivisionError" in record_of_mine(with_method("method.py")).message
    )


def test_the_file_is_a_module_for_pickle_dataclasses_and_child_processes():
    """numba's cache also finds a function by the name of its module."""
    write(
        "ideas/method.py",
        """
        from __future__ import annotations
        import dataclasses, multiprocessing, pickle
        """,
        ADM,
        """
        @dataclasses.dataclass
        class State:
            count: int = 0

        def double(number):
            return 2 * number

        def iterate(problem, options):
            assert pickle.loads(pickle.dumps(State(3))) == State(3)
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                assert pool.apply(double, [2]) == 4
            yield from adm(problem, options)
        """,
    )
    command = ["solve", "lasso", "--size", "10x30", "--method", "ideas/method.py"]
    printed = run([Path(sys.executable).with_name("ripadm"), *command], ".")
    assert "converged" in printed and "method used child processes" in printed


def test_an_edit_of_a_helper_or_a_parameter_reruns_that_method_alone():
    write("ideas/helper.py", "FACTOR = 1")
    write(
        "ideas/method.py",
        ADM,
        """
        from dataclasses import replace
        from helper import FACTOR

        def iterate(problem, options, boost):
            return adm(problem, replace(options, penalty=FACTOR * boost))
        """,
    )

    def built_with(boost):
        write_config(".", with_method({"file": "ideas/method.py", "parameters": {"boost": boost}}))
        snakemake(".", "results/runs.csv")
        rows = read_csv("results/runs.csv")
        return [int(row["iterations"]) for row in rows], Path(ADM_RECORD).stat().st_mtime_ns

    (usual, ours), first_date = built_with(1)
    assert ours == usual
    (_, doubled), _ = built_with(2)
    assert doubled != usual
    write("ideas/helper.py", "FACTOR = 0.5")
    assert built_with(2) == ([usual, usual], first_date)


# ---- Parameters


def test_a_problem_takes_parameters():
    write(
        "problem.py",
        """
        from ripadm import ConstrainedLasso

        def problem(instance, seed, weight, copies):
            return ConstrainedLasso([[1]] * copies, [3] * copies, gamma=weight)
        """,
    )
    entry = {"file": "problem.py", "parameters": {"weight": "1e0", "copies": "2"}}
    content = config(experiment(name="mine", problem="own"), problems={"own": entry})
    assert record_of_mine(content).optimum == pytest.approx(2.75)  # at z = 2.5

    stored = json.loads(Path("results/config.json").read_text())["config"]
    assert stored["problems"]["own"]["parameters"] == {"weight": 1.0, "copies": 2}


def test_a_misspelt_parameter_is_refused_before_any_job():
    write("method.py", "def iterate(problem, options, inertia=0.3):\n    yield")
    plan = Plan(validate(with_method({"file": "method.py", "parameters": {"inertai": 0.6}})))
    with pytest.raises(InputError, match=r"experiment mine: method.py: .*inertai=0.6.*Correct the"):
        audit.check_inputs(plan)
    with pytest.raises(InputError, match=r"unknown key 'params'. Did you mean 'parameters'"):
        validate(with_method({"file": "method.py", "params": {}}))


# ---- Time. Each method burns a known amount, which a slower machine could only exceed.


def burning(statement):
    return f"""
        from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

        def iterate(problem, options):
            {statement}
            yield from adm(problem, options)
        """


def test_the_time_of_a_thread_counts():
    write("method.py", ADM, BURN, burning("ThreadPoolExecutor().submit(burn, 0.1).result()"))
    assert min(record_of_mine(with_method("method.py")).timings) >= 0.1


@pytest.mark.filterwarnings("ignore:.*fork")
def test_the_time_of_a_child_process_counts_and_is_not_raced():
    statement = "with ProcessPoolExecutor(1) as pool: pool.submit(burn, 0.1).result()"
    write("method.py", ADM, BURN, burning(statement))
    with pytest.warns(UserWarning, match="method used child processes"):
        record = record_of_mine(with_method("method.py"))
    assert record.has_children and min(record.timings) >= 0.08  # the system counts in ticks
    assert "include child processes" in Path("results/tables/mine.md").read_text()


@pytest.mark.parametrize("warm_up_size", [0, 500])
def test_work_at_a_first_call_is_done_before_the_clock_starts(monkeypatch, warm_up_size):
    """The method stands for one that compiles a kernel in its second iteration."""
    monkeypatch.setattr(measure, "WARM_UP_SIZE", warm_up_size)
    write(
        "method.py",
        ADM,
        """
        from ripadm import clock
        is_compiled = False

        def iterate(problem, options):
            global is_compiled
            for number, point in enumerate(adm(problem, options)):
                if number == 1 and not is_compiled:
                    clock._state.offset += 100
                    is_compiled = True
                yield point
        """,
    )
    assert max(record_of_mine(with_method("method.py")).timings) < 100
