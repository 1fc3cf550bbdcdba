"""What `ripadm run` says when jobs fail on this host. test_cluster.py has the same for Slurm."""

import logging
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import warm
from ripadm.benchmark.pipeline import job, orders, runner
from snakemake_logger_plugin_ripadm import LogHandler, routine
from snakemake_logger_plugin_ripadm.failures import Failure
from snakemake_logger_plugin_ripadm.terminal import Terminal
from support import ROOT, config, experiment, record_times, run, write_config

RUN = [sys.executable, "-m", "ripadm", "run", "--cores", "2", "--keep-going"]
# PDIPM, but it does something else first for as long as the file `faulty` exists.
FAULTY = """
import os, pathlib, time
from ripadm.methods.interior_point import pdipm

def iterate(problem, options):
    if os.path.exists("faulty"):
        {fault}
    yield from pdipm(problem, options)
"""


def command_with_faults(*other_methods, **faults):
    """Write a method for each fault, and return the command that builds all the methods' runs."""
    methods = [*other_methods, *faults]
    agent = experiment(name="agent", problem="ces", instances=[10], methods=methods)
    write_config(".", config(agent, methods={name: f"{name}.py" for name in faults}))
    for name, fault in faults.items():
        Path(f"{name}.py").write_text(FAULTY.format(fault=fault))
    Path("faulty").touch()
    return [*RUN, *(f"results/records/ces/10/{name}.json" for name in methods)]


def test_each_failed_run_is_named_with_its_cause_and_the_same_command_goes_on():
    command = command_with_faults(
        "pdipm",
        killed="os.kill(os.getpid(), 9)",
        ended="print('my last words'); os.kill(os.getpid(), 15)",
    )
    printed = run(command, ".", code=1)
    assert (
        "The run ces/10/killed was killed by signal 9 (SIGKILL).\n"
        "  The usual cause is a lack of memory."
    ) in printed
    assert (
        "The run ces/10/ended was killed by signal 15 (SIGTERM). "
        "Its log: logs/runs/ces/10/ended.log\n  my last words\n"
    ) in printed
    assert printed.count("memory") == 1
    assert "RIPADM_PYTHON" not in printed
    assert printed.count("\n") < 15
    finished = record_times(".")
    assert list(finished) == ["ces/10/pdipm.json"]

    Path("faulty").unlink()
    assert "2 of 2 jobs done" in run(command, ".")
    assert finished.items() < record_times(".").items()


def test_the_signal_is_named_if_the_shell_outlives_the_job():
    """An old Bash always does, and a new one does if it has a trap to run."""
    Path("trap.sh").write_text("trap 'touch outlived' EXIT\n")
    command = command_with_faults(killed="os.kill(os.getpid(), 9)")
    printed = run(command, ".", code=1, env={**os.environ, "BASH_ENV": "./trap.sh"})
    assert Path("outlived").exists()
    assert "The run ces/10/killed was killed by signal 9 (SIGKILL)." in printed


def test_a_different_error_is_shown_after_a_job_has_failed_and_been_retried():
    command = command_with_faults(
        killed="open('deaths', 'a', buffering=1).write('x\\n'); os.kill(os.getpid(), 9)",
        later="while len(pathlib.Path('deaths').read_text()) < 4: time.sleep(0.05)\n"
        "        os.kill(os.getpid(), 15)",
    )
    Path("deaths").touch()
    printed = run([*command, "--retries", "1"], ".", code=1)
    assert printed.count("was killed by signal 9") == 1
    _, after_the_retry = printed.split("Failed jobs are tried again")
    assert "The run ces/10/later was killed by signal 15" in after_the_retry


def do_job(name, *flags):
    orders.save(job.define(job.command(name), {}, [], ["output"]), [], None)
    return runner.main([name, *flags, "--written", "output", "--log", "job.log"])


def test_a_job_without_its_order_says_so(capsys):
    assert runner.main(["theory", "--written", "output", "--log", "job.log"]) == 2
    assert "cannot read its order" in capsys.readouterr().err


def test_an_error_on_a_node_is_shown_with_its_details():
    log = (
        "rule solve:\n    input: a\nInputFunctionException in rule solve:\nError:\n"
        "  KeyError: 'run'\nWildcards:\n  run=a\nTraceback:\n  File x, line 1\n"
    )
    shown = [line.strip() for line in routine.unusual_lines(log)]
    assert shown[1:] == ["Error:", "KeyError: 'run'", "Wildcards:", "run=a"]


def test_an_unexpected_error_is_one_line_and_its_trace_is_in_the_log(capsys):
    assert do_job("theory", "--json", "only") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("error: unexpected TypeError")
    assert "Traceback" in Path("job.log").read_text()


@pytest.mark.parametrize("level", [logging.INFO, logging.WARNING, logging.ERROR])
def test_a_message_that_is_not_recognised_is_shown_once(level, capsys):
    handler = LogHandler(SimpleNamespace(), None)
    usual = logging.makeLogRecord({"msg": "Select jobs to execute...", "levelno": logging.INFO})
    unknown = logging.makeLogRecord({"msg": "Something new", "levelno": level})
    for record in (usual, unknown, unknown):
        handler.emit(record)
    assert capsys.readouterr().err == "Something new\n"


def test_many_failures_with_one_cause_are_counted_but_a_new_cause_is_shown(capsys):
    terminal = Terminal()
    for number in range(25):
        terminal.show_failure(Failure(f"The run {number}", "failed", [f"job {number}: full"], []))
    terminal.show_failure(Failure("The last run", "failed", ["no licence"], []))
    terminal.finish()
    printed = capsys.readouterr().err
    assert printed.count("full") == 10
    assert "The last run failed.\n  no licence\n15 more job(s) failed" in printed


def test_a_flag_with_too_many_values_points_to_the_rule(capsys):
    assert do_job("check", "--report", "one", "two") == 2
    assert "--report takes one value" in capsys.readouterr().err


# Each of these changes something in Snakemake that we use for nicer messages, once it has started.
CHANGES = {
    "no such method": "del snakemake.jobs.GroupJob.log_error",
    "other fields": (
        "import snakemake_logger_plugin_ripadm.failures as failures\n"
        "failures.Job.announced_by = lambda fields: fields['renamed']"
    ),
    "no list of loggers": (
        "import snakemake.logging\ndel snakemake.logging.LoggerManager.get_log_handlers"
    ),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_snakemake_costs_only_the_nicer_messages(change):
    agent = experiment(name="agent", problem="ces", instances=[10], methods=["pdipm"])
    write_config(".", config(agent))
    script = f"import snakemake.cli, snakemake.jobs\n{CHANGES[change]}\nsnakemake.cli.main()"
    Path("changed.py").write_text(script)
    options = ["--snakefile", ROOT / "Snakefile", "--cores", "2", "--logger", "ripadm"]
    run([warm.python(), "-P", "changed.py", "results/records/ces/10/pdipm.json", *options], ".")
    assert list(record_times(".")) == ["ces/10/pdipm.json"]
