"""Each thing that `snakemake_insides.py` assumes, on a workflow that has nothing else of ours.

test_nodes.py has those that concern a cluster.
"""

import base64
import logging
import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from snakemake.jobs import GroupJob

from ripadm.benchmark.pipeline import snakemake_insides as insides
from support import snakemake

# The rules whose names start with `our` are steered. The config's `run` says which must run.
SNAKEFILE = """
import threading
from ripadm.benchmark.pipeline import snakemake_insides as insides

def note(*words):
    print("NOTE", *words, flush=True)

class Steering:
    def is_ours(self, job):
        return job.rule.name.startswith("our")

    def before_planning(self):
        note("planning", insides.runs_its_jobs(workflow), insides.is_a_module(workflow))

    def choose(self, jobs, forced, wanted):
        note("order", *(job.rule.name for job in jobs))
        note("forced", *sorted(forced))
        note("wanted", *sorted(wanted))
        return {job: "for a reason" for job in jobs if job.rule.name in config.get("run", "")}

    def once_locked(self, jobs, running):
        is_locked = bool(os.listdir(".snakemake/locks"))
        note("locked", is_locked, len(jobs), len(running))
        if "rename" in config:
            os.rename(config["rename"], "renamed")

    def before_running(self, job, submitted_with):
        note("starting", job.rule.name, os.path.exists(job.output[0]))
        note("threads", threading.active_count())

switches = []

rule all:
    input: "third", lambda wildcards: note("switches", *switches) or []

rule source:
    input: "origin"
    output: "source"
    shell: "cp {input} {output}"

rule our_first:
    input: "source"
    output: "first"
    shell: "cp {input} {output}"

rule our_second:
    input: "first", old=ancient("origin")
    output: "second{number,[0-9]+}"
    params: doubled=lambda wildcards: 2 * wildcards.number
    shell: "cp {input[0]} {output}"

rule theirs:
    input: "second1"
    output: "third"
    shell: "cp {input} {output}"

rule switch:
    input: lambda wildcards: switches.append("on") or []

insides.steer(workflow, Steering(), "for_nodes.smk")
"""
BOTH = ("--config", "run=our_first,our_second")


def build(*arguments, code=0):
    return snakemake(".", *arguments, root=Path.cwd(), code=code)


def notes(printed, kind):
    start = f"NOTE {kind}"
    return [line[len(start) :].split() for line in printed.splitlines() if line.startswith(start)]


def ran(printed):
    return {
        name
        for name in ("source", "our_first", "our_second", "theirs")
        if f"rule {name}:" in printed
    }


@pytest.fixture(scope="module")
def first_build(tmp_path_factory):
    folder = tmp_path_factory.mktemp("insides")
    (folder / "Snakefile").write_text(SNAKEFILE)
    (folder / "origin").write_text("1")
    return folder, snakemake(folder, *BOTH, root=folder)


@pytest.fixture(autouse=True)
def printed(first_build):
    folder, output = first_build
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    return output


def test_the_calls_come_in_their_order_and_each_job_after_its_inputs(printed):
    calls = ["NOTE planning True False", "NOTE order", "NOTE locked True 2 2", "NOTE starting"]
    places = list(map(printed.index, calls))
    assert places == sorted(places)
    assert notes(printed, "order")[0] == ["our_first", "our_second"]
    assert notes(printed, "starting") == [["our_first", "False"], ["our_second", "False"]]


def test_a_job_that_is_not_chosen_stays_whatever_the_dates_and_the_metadata_say():
    Path("first").write_text("newer")
    Path("Snakefile").write_text(SNAKEFILE.replace("2 * wildcards", "3 * wildcards"))
    printed = build()
    assert "Nothing to be done" in printed
    assert notes(printed, "locked") == [["True", "2", "0"]]


def test_a_chosen_job_runs_with_its_reason_and_the_next_of_ours_does_not_follow():
    printed = build("--config", "run=our_first")
    assert ran(printed) == {"our_first"}
    assert "reason: for a reason" in printed


def test_another_rule_follows_ours_as_usual():
    assert ran(build("--dry-run", "--config", "run=our_second")) == {"our_second", "theirs"}


def test_what_another_rule_is_about_to_rewrite_is_forced():
    Path("origin").write_text("2")
    assert "source" in notes(build("--dry-run"), "forced")[-1]


@pytest.mark.parametrize(
    ("options", "forced"),
    [(["--forcerun", "our_second"], ["second1"]), (["first", "--force"], ["first"]), ([], [])],
)
def test_forced_files_are_passed_on(options, forced):
    assert notes(build("--dry-run", *options), "forced")[0] == forced


def test_the_targets_and_the_inputs_of_other_rules_are_wanted():
    assert notes(build("--dry-run", "first", "third"), "wanted")[0] == [
        *("first", "origin", "second1", "third")
    ]


@pytest.mark.parametrize("options", [["--dry-run"], ["--touch"], ["--summary"], ["--dag", "dot"]])
def test_a_command_that_runs_no_job_is_steered_but_never_told_of_a_lock(options):
    printed = build(*options, *BOTH)
    assert notes(printed, "planning") == [["False", "False"]]
    assert notes(printed, "order")
    assert not notes(printed, "locked") + notes(printed, "starting")


def test_a_command_that_cannot_lock_is_not_told_of_the_lock():
    Path(".snakemake/locks").mkdir(exist_ok=True)
    Path(".snakemake/locks/0.output.lock").write_text("first\n")
    printed = build(*BOTH, code=1)
    assert "cannot be locked" in printed
    assert not notes(printed, "locked")


def test_an_output_may_be_renamed_once_the_lock_is_held():
    build("first", *BOTH, "rename=first")
    assert Path("first").read_text() == Path("renamed").read_text()


def test_a_mark_that_our_output_is_incomplete_changes_nothing():
    mark = Path(".snakemake/incomplete", base64.urlsafe_b64encode(b"first").decode())
    mark.parent.mkdir(exist_ok=True)
    mark.write_text("{}")
    assert "Nothing to be done" in build()
    mark.rename(mark.with_name(base64.urlsafe_b64encode(b"third").decode()))
    assert "seem to be incomplete" in build(code=1)


def test_threads_do_not_grow_with_the_jobs():
    printed = build(*(f"second{number}" for number in range(100)), *BOTH)
    threads = [int(count) for (count,) in notes(printed, "threads")]
    assert len(threads) == 101
    assert max(threads) < 25


def test_our_job_may_read_a_file_from_the_future():
    next_year = time.time() + 3e7
    os.utime("source", (next_year, next_year))
    assert ran(build("first", *BOTH)) == {"our_first"}


@pytest.mark.parametrize("targets", [["all", "switch"], ["switch", "all"]])
def test_every_target_can_set_a_switch_before_the_graph_is_made(targets):
    assert "on" in notes(build("--dry-run", *targets), "switches")[-1]


def test_the_rules_can_be_read_without_a_build_or_its_sources():
    shutil.rmtree(".snakemake")
    Path("origin").unlink()
    Path("more.yaml").write_text("a: {b: 1}")
    options = insides.ConfigOptions([Path("more.yaml")], {"a": {"c": 2}})
    with insides.reading(Path("Snakefile"), options) as workflow:
        assert workflow.config == {"a": {"b": 1, "c": 2}}
        assert insides.config_options(workflow).keys == {"a": {"c": 2}}
        assert not insides.uses_conda(workflow)
        *earlier, second = insides.jobs_behind(workflow, ["second7"])
    assert [job.rule.name for job in earlier] == ["source", "our_first"]
    assert (second.wildcards_dict, second.params.doubled) == ({"number": "7"}, "77")
    assert insides.patterns(second.rule.output) == ("second{number}",)
    assert insides.deciding_inputs(second) == ["first"]
    assert {type(path) for path in insides.paths(second.input)} == {str}
    assert not Path(".snakemake").exists()


def test_the_loggers_can_be_finished():
    finished = []
    with insides.reading(Path("Snakefile"), insides.ConfigOptions()) as workflow:
        handler = logging.NullHandler()
        handler.finish = lambda: finished.append(True)
        workflow.logger_manager.plugin_handlers.append(handler)
        insides.finish_logging(workflow)
    assert finished


def test_the_record_of_a_failed_group_has_the_executors_message(monkeypatch):
    monkeypatch.setattr(GroupJob, "log_error", GroupJob.log_error)  # to be put back afterwards
    logged = []
    monkeypatch.setattr("snakemake.jobs.logger.error", lambda _, extra: logged.append(extra))
    insides.keep_the_messages_of_groups()
    GroupJob.log_error(SimpleNamespace(groupid="runs", jobs=[]), msg="refused", aux_logs=[])
    assert logged[0]["executor_message"] == "refused"
