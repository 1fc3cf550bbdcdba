"""Which threads the clock counts: the calling one in the library, and all of them in a command."""

import json
import os
import threading
import time
from pathlib import Path

import pytest

from ripadm import clock, solve
from ripadm.methods import own
from support import small_lasso

WORK_SECONDS = 0.05
# ADM, but each iteration also keeps another thread busy, as a BLAS that cannot be limited does.
THREADED_METHOD = f"""
import threading, time
from ripadm.methods.alternating import adm

def work():
    while time.thread_time() < {WORK_SECONDS}:
        pass

def iterate(problem, options):
    for point in adm(problem, options):
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()
        yield point
"""
COMMAND = "solve", "lasso", "--size", "10x30", "--method", "threaded.py", "--json"


@pytest.fixture(autouse=True)
def method_file(own_folder):
    Path("threaded.py").write_text(THREADED_METHOD)


def start_busy_thread(seconds):
    def work():
        while time.thread_time() < seconds:
            pass

    thread = threading.Thread(target=work)
    thread.start()
    return thread


def test_a_command_counts_the_work_of_other_threads(ripadm):
    row = json.loads(ripadm(*COMMAND, "--max-iterations", 3, code=1).out)
    assert 3 * WORK_SECONDS <= row["cpu_seconds"] < 4 * WORK_SECONDS


def test_a_commands_time_limit_counts_the_work_of_other_threads(ripadm):
    limits = "--time-limit", 2.9 * WORK_SECONDS, "--max-iterations", 10
    row = json.loads(ripadm(*COMMAND, *limits, code=1).out)
    assert (row["status"], row["iterations"]) == ("time_limit", 3)


def test_the_library_counts_only_the_calling_thread_even_after_a_command(ripadm):
    ripadm(*COMMAND, "--max-iterations", 1, code=1)
    result = solve(small_lasso(0), own.load_method("threaded.py"), max_iterations=3)
    assert result.iterations == 3
    assert result.cpu_seconds < WORK_SECONDS


def test_the_clock_does_not_jump_at_either_end_of_the_block():
    start_busy_thread(2 * WORK_SECONDS).join()
    start = clock.now()
    with clock.counting_all_threads():
        assert clock.now() - start == pytest.approx(0, abs=WORK_SECONDS / 2)
        start_busy_thread(WORK_SECONDS).join()
    assert clock.now() - start == pytest.approx(WORK_SECONDS, rel=0.5)


def test_an_inner_block_leaves_the_outer_one_counting():
    with clock.counting_all_threads(), clock.limited(WORK_SECONDS / 2):
        with clock.counting_all_threads():
            pass
        start_busy_thread(WORK_SECONDS).join()
        with pytest.raises(clock.OutOfTime):
            clock.check_deadline()


@pytest.mark.parametrize(("busy_seconds", "waited"), [(0, 0), (0.08, 0.1), (1000, 0.5)])
def test_the_block_waits_a_limited_time_for_other_threads(monkeypatch, busy_seconds, waited):
    """Another thread has been busy since 0.01 s before the block, for `busy_seconds` in all."""
    pauses = []
    monkeypatch.setattr(clock, "sleep", pauses.append)
    monkeypatch.setattr(clock, "thread_time", lambda: 0.0)
    monkeypatch.setattr(clock, "process_time", lambda: min(0.01 + sum(pauses), busy_seconds))
    monkeypatch.setattr(clock._state, "offset", 0.0)
    with clock.counting_all_threads():
        assert sum(pauses) == pytest.approx(waited)


def test_only_libraries_loaded_inside_the_block_are_told_to_use_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    with clock.counting_all_threads():
        assert os.environ["OPENBLAS_NUM_THREADS"] == os.environ["OMP_NUM_THREADS"] == "1"
    assert os.environ["OPENBLAS_NUM_THREADS"] == "8"
    assert "OMP_NUM_THREADS" not in os.environ
