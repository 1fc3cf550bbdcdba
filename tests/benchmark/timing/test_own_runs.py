"""Whatever a user's code does, its run ends in a record, and no process is left behind."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from textwrap import dedent, indent

import psutil
import pytest

from by_hand import build
from ripadm import InputError, solve
from ripadm.benchmark.experiments import records, store
from ripadm.benchmark.timing import children, own_runs, races, supervisor
from ripadm.methods import own
from support import config, experiment, read_csv, small_lasso, wait_until

pytestmark = pytest.mark.filterwarnings("ignore:.*fork")

IMPORTS = """\
import ctypes, itertools, multiprocessing, os, pathlib, subprocess, sys, threading, time
import numpy as np
import ripadm.distances, ripadm.methods.alternating
calls = itertools.count(1)
"""
# Each file meets its fault in line 9.
METHOD = """\
def iterate(problem, options):
    call = next(calls)
    for k, point in enumerate(ripadm.methods.alternating.adm(problem, options), start=1):
        if {when}:
{fault}
        yield point
"""
DISTANCE = """\
class Mine(ripadm.distances.LogQuad):
    def step(self, *arguments):
        call = next(calls)
        if {when}:
{fault}
        return super().step(*arguments)
distance = Mine()
"""
PROBLEM = """\
def problem(instance, seed):
    def g_solver(H, c):
        call = next(calls)
        if {when}:
{fault}
        return (3 - c) / (H[0] + 1)
    return ripadm.SeparableProblem([[1]], [[1]], [1], lambda z: (z[0] - 3) ** 2 / 2, g_solver=g_solver)
"""  # noqa: E501
LOOP = "while True: pass"
SEGFAULT = "ctypes.string_at(0)"
SOLVE = ["solve", "lasso", "--size", "10x30", "--method", "mine.py"]


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr(own_runs, "GRACE_SECONDS", 0.1)
    monkeypatch.setattr(own_runs, "WARM_UP_SECONDS", 0.1)
    monkeypatch.setattr(supervisor, "LEAST_WAIT_SECONDS", 0.3)
    monkeypatch.setattr(supervisor, "SURVEY_SECONDS", 0.1)


def write(fault, when="k == 6", form=METHOD, name="mine.py"):
    Path(name).write_text(IMPORTS + form.format(fault=indent(dedent(fault), " " * 12), when=when))


def with_method(**settings):
    mine = experiment(name="mine", **{"methods": ["adm", "mine"], **settings})
    return config(mine, experiment(name="other", methods=["adm"]), methods={"mine": "mine.py"})


def record_of_mine(races=True, **settings):
    return records.load(build(with_method(**settings), races=races).runs[1])


def solved(ripadm, *options, code=1):
    return json.loads(ripadm(*SOLVE, "--json", *options, code=code).out)


# ---- Loops


@pytest.mark.parametrize(
    "loop",
    [
        LOOP,
        "while True: exec('try:\\n while True: pass\\nexcept: pass')",
        "sum(itertools.repeat(1))",  # in compiled code, which holds Python's lock
        "threading.Event().wait()",
        "while True: time.sleep(0.05)",
        "subprocess.run([sys.executable, '-Sc', 'while True: pass'])",
        "while True: ripadm.clock.check_deadline()",  # as the problem's steps do
    ],
)
def test_a_loop_ends_at_the_time_limit_with_its_line(ripadm, loop):
    write(loop)
    row = solved(ripadm, "--time-limit", 0.2)
    assert (row["status"], row["iterations"], row["ran"]) == ("time_limit", 5, "mine")
    assert row["message"].startswith("mine.py, line 9: still here when its time was up")
    assert row["objective"] is not None


@pytest.mark.parametrize(
    ("loop", "iteration"),
    [("pass", 6), ("ripadm.clock.check_deadline()", 1), ("ripadm.clock.check_deadline()", 6)],
)
def test_a_build_enters_a_loop_only_once(monkeypatch, loop, iteration):
    monkeypatch.setattr(races, "UNPAIRED_DOUBT", 1e9)  # so that all runs are close
    write(f"os.write(os.open('entries', os.O_CREAT | os.O_APPEND | 1), b'x')\nwhile True: {loop}",
          when=f"k == {iteration}")  # fmt: skip
    assert record_of_mine(time_limit=0.2).status == "time_limit"
    assert Path("entries").read_text() == "x"


def test_a_run_that_loops_before_its_first_iterate_is_summed_up_like_any_other():
    write(LOOP, when="True")
    mine = experiment(name="mine", methods=["adm", "mine"], time_limit=0.1, seeds=[1, 2])
    build(config(mine, methods={"mine": "mine.py"}), races=False)
    assert read_csv("results/runs.csv")[1]["iterations"] == "1"  # counts are divided by this
    assert read_csv("results/summaries/mine.csv")


def test_waiting_is_not_added_up_over_the_iterations(ripadm):
    write("time.sleep(0.1)", when="call == 2 and k <= 8")
    assert solved(ripadm, "--time-limit", 0.3, "--max-iterations", 9)["iterations"] == 9


def test_a_run_that_gets_no_core_is_not_taken_to_wait(ripadm):
    """A stopped process stands for one on a busy machine: it uses no CPU, and does not sleep."""
    write("subprocess.run(['sh', '-c', 'kill -STOP $PPID; sleep 0.8; kill -CONT $PPID'])")
    assert solved(ripadm, "--time-limit", 0.3, "--max-iterations", 9)["iterations"] == 9


def test_compilation_may_take_longer_than_a_short_time_limit(ripadm, monkeypatch):
    monkeypatch.setattr(own_runs, "WARM_UP_SECONDS", 10)
    write("while time.process_time() < 0.6: pass", when="k == 1")
    assert solved(ripadm, "--time-limit", 0.1, "--max-iterations", 9)["iterations"] == 9


# ---- Exits, crashes and bad yields

FAULTS_THAT_A_LIBRARY_SURVIVES = {
    "sys.exit()": "SystemExit",
    "yield *point[:3], {'active': {1, 2}}": "TypeError: the note 'active' must be a real number",
    "yield *point[:3], {'step': 1j}": "TypeError: the note 'step' must be a real number",
    "yield *point[:3], {1: 2}": "TypeError: the name of a note must be text",
    "yield *point[:3], 0.5": "TypeError: a fourth value must be a dict of notes",
    "yield *point[:3], {'objective': 0}": "ValueError: the trace has its own column 'objective'",
    "yield point.x": "TypeError: the method must yield Iterate(x, z, y)",
}


@pytest.mark.parametrize(("fault", "cause"), FAULTS_THAT_A_LIBRARY_SURVIVES.items())
def test_solve_reports_an_exit_or_a_bad_yield_with_its_line(fault, cause):
    write(fault)
    result = solve(small_lasso(1), own.load_method("mine.py"))
    assert (result.status, result.iterations) == ("failed", 5)
    assert result.message.startswith(f"mine.py, line 9: {cause}")


def test_a_note_that_some_iterates_lack_keeps_its_place_in_the_trace():
    write("point = point._replace(notes={'restart': np.float32(2)})", when="k == 2")
    trace = solve(small_lasso(1), own.load_method("mine.py"), max_iterations=3).trace
    assert store.plain(trace["restart"]) == [None, 2, None]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("os._exit(0)", "it ended its process, with exit code 0"),
        (SEGFAULT, "it crashed with SIGSEGV"),
        ("os.abort()", "it crashed with SIGABRT"),
        ("raise BaseException('odd')", "BaseException: odd"),
    ],
)
def test_a_crash_fails_its_run_with_its_line(ripadm, fault, cause):
    write(fault)
    row = solved(ripadm)
    assert (row["status"], row["message"]) == ("failed", f"mine.py, line 9: {cause}")


def test_a_crash_costs_only_its_own_run():
    write(SEGFAULT)
    record = record_of_mine()
    assert record.status == "failed"
    assert record.trace["iteration"] == [1, 2, 3, 4, 5]
    assert read_csv("results/tables/other.csv")


def test_a_crash_in_a_helper_with_an_odd_path_names_that_file(ripadm):
    Path("año 数").mkdir()
    Path("año 数/kernel.py").write_text(f"import ctypes\ndef step():\n    {SEGFAULT}\n")
    write("import kernel; kernel.step()", name="año 数/mine.py")
    assert (
        "año 数/kernel.py, line 3: it crashed" in ripadm(*SOLVE[:-1], "año 数/mine.py", code=1).out
    )


def test_a_method_that_fails_only_when_repeated_has_failed():
    write("sys.exit()", when="call == 3")
    assert record_of_mine(races=False).status == "failed"


@pytest.mark.parametrize("fault", [SEGFAULT, "sys.exit()", LOOP])
def test_a_fault_in_paired_timing_leaves_the_other_runs_their_race(monkeypatch, fault):
    monkeypatch.setattr(races, "UNPAIRED_DOUBT", 1e9)
    monkeypatch.setattr(own_runs, "untimed_limit", lambda time_limit, least: 0.5)
    write(fault, when="k == 6 and os.path.exists('results/records/lasso/10x30/mine.json')")
    with pytest.warns(UserWarning, match=r"mine.py, line 9: .* the time of lasso/10x30/mine"):
        build(with_method(methods=["adm", "mine", "ripadm"]))
    first_round = store.load_json("results/races/main/lasso/10x30.json")["rounds"][0]
    assert first_round.keys() == {"lasso/10x30/ripadm", "lasso/10x30/adm"}


# ---- Distances, problems, and loading


@pytest.mark.parametrize(("fault", "status"), [(LOOP, "time_limit"), ("sys.exit()", "failed")])
def test_a_faulty_distance_ends_its_run(fault, status):
    write(fault, when="call == 9", form=DISTANCE)
    mine = experiment(name="mine", methods=["ripadm"], distance="mine", time_limit=0.2)
    record = records.load(build(config(mine, distances={"mine": "mine.py"})).runs[0])
    assert record.status == status
    assert record.message.startswith("mine.py, line 9: ")


def with_problem(method):
    own_methods = {"plain": "plain.py"} if method == "plain" else {}
    mine = experiment(name="mine", problem="mine", methods=[method], time_limit=0.2)
    return config(mine, problems={"mine": "mine.py"}, methods=own_methods)


@pytest.mark.parametrize(
    ("fault", "method", "status"),
    [
        (LOOP, "adm", "time_limit"),
        (SEGFAULT, "adm", "failed"),
        ("sys.exit()", "adm", "failed"),
        ("1 / 0", "plain", "failed"),
        ("1 / 0", "adm", "failed"),
    ],
)
def test_a_faulty_function_of_a_problem_ends_its_run(fault, method, status):
    write(fault, when="os.path.exists('data/instances/mine/10x30.npz')", form=PROBLEM)
    write("pass", name="plain.py")
    record = records.load(build(with_problem(method)).runs[0])
    assert record.status == status
    assert record.message.startswith("mine.py, line 9: ")


@pytest.mark.parametrize("fault", [SEGFAULT, "sys.exit()"])
def test_a_problem_that_crashes_while_it_is_prepared_is_bad_input(fault):
    write(fault, when="True", form=PROBLEM)
    with pytest.raises(InputError, match=r"^mine.py, line 9: .*Correct the file"):
        build(with_problem("adm"))


@pytest.mark.parametrize("fault", [SEGFAULT, LOOP])
def test_a_file_that_crashes_or_loops_as_it_loads_is_bad_input(ripadm, monkeypatch, fault):
    monkeypatch.setattr(own_runs, "LOADING_SECONDS", 0.2)
    Path("mine.py").write_text(f"import ctypes\n{fault}\n")
    (line,) = ripadm(*SOLVE, "--time-limit", 0.1, code=2).err.splitlines()
    assert line.startswith("error: mine.py, line 2: ") and "Correct the file" in line


def test_a_file_that_the_method_leaves_open_is_written_and_its_exit_function_runs(ripadm):
    write("log.write('row')")
    with Path("mine.py").open("a") as file:
        file.write("log = open('log', 'w')\nimport atexit\natexit.register(log.write, ', end')\n")
    solved(ripadm, code=0)
    assert Path("log").read_text() == "row, end"


# ---- Processes

STARTS_A_CHILD = (
    "child = subprocess.Popen(['sleep', '600'], start_new_session=True); "
    "pathlib.Path('new').write_text(f'{os.getpid()} {child.pid}'); os.rename('new', 'pids')"
)


def started():
    return [int(pid) for pid in Path("pids").read_text().split()]


def test_what_a_crashed_run_has_started_is_ended(ripadm):
    write(f"{STARTS_A_CHILD}; time.sleep(0 if sys.platform == 'linux' else 1); {SEGFAULT}")
    assert solved(ripadm)["status"] == "failed"
    assert not any(map(psutil.pid_exists, started()))


@pytest.mark.parametrize(
    ("victim", "number", "exit_code"),
    [
        ("job", signal.SIGKILL, -signal.SIGKILL),
        ("job", signal.SIGINT, 130),
        ("group", signal.SIGTERM, -signal.SIGTERM),
        ("worker", signal.SIGKILL, -signal.SIGKILL),  # so that Snakemake can try it again
    ],
)
def test_a_signal_ends_the_job_and_all_that_it_has_started(victim, number, exit_code):
    deaf = "import signal; [signal.signal(number, signal.SIG_IGN) for number in (2, 15)]"
    write(f"{deaf}; {STARTS_A_CHILD}; time.sleep(600)")
    job = subprocess.Popen(
        [sys.executable, "-m", "ripadm", *SOLVE],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    wait_until(Path("pids").exists)
    os.kill({"job": job.pid, "group": -job.pid, "worker": started()[0]}[victim], number)
    _, printed = job.communicate(timeout=120)  # its pipe stays open while any of them lives
    assert (job.returncode, printed) == (exit_code, b"")
    assert not any(map(psutil.pid_exists, started()))


def test_finished_children_count_where_psutil_gives_no_time_for_them(monkeypatch):
    """As on macOS."""
    cpu_times = psutil.Process.cpu_times
    monkeypatch.setattr(
        psutil.Process,
        "cpu_times",
        lambda process: cpu_times(process)._replace(children_user=0.0, children_system=0.0),
    )

    def run():
        burn = "import time\nwhile time.process_time() < 0.2: pass"
        subprocess.run([sys.executable, "-Sc", burn], check=True)
        return solve(small_lasso(1), max_iterations=1)

    with pytest.warns(UserWarning, match="used child processes"):
        result, has_children = children.counted_in(run)
    assert has_children and result.cpu_seconds >= 0.18  # the system counts in ticks
