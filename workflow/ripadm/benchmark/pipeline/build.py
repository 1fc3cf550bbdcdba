"""One command of Snakemake's: which of our jobs it runs, and what it puts right before they start.

Choosing the jobs only reads, so a dry run or a refused command changes nothing. Whatever writes,
renames or deletes waits for `once_locked`. `snakemake_insides.Steering` has the order of the calls.
"""

import compileall
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ripadm.benchmark import console
from ripadm.benchmark.check import versions
from ripadm.benchmark.cvx.installation import find_installation
from ripadm.benchmark.experiments import config_files, records, store
from ripadm.benchmark.experiments.config_files import Sources
from ripadm.benchmark.experiments.spec import Run
from ripadm.benchmark.pipeline import audit, clean_up, host, node, orders, other_limits, rule_jobs
from ripadm.benchmark.pipeline import snakemake_insides as insides
from ripadm.benchmark.pipeline.currency import MISSING, Examination
from ripadm.benchmark.pipeline.dag import Jobs
from ripadm.benchmark.pipeline.job import Job
from ripadm.benchmark.pipeline.refusal import refusing_bad_input
from ripadm.datasets.thesis_sets import THESIS_SETS
from ripadm.inputs import files
from ripadm.inputs.errors import InputError

RETRY_SECONDS = 5.0  # for a download that failed in an earlier build
_JOBS_WITH_CVX = ("cvx_steps", "cvx_run")


class Build:
    """Steers Snakemake. `check_report` is the output of the last job, which reads every result."""

    def __init__(
        self, workflow: Any, asked: Jobs, sources: Sources | None, check_report: str
    ) -> None:
        self.workflow = workflow
        self.asked = asked
        self.sources = sources
        self.check_report = check_report
        # What `choose` finds.
        self.jobs: dict[Any, Job] = {}  # by Snakemake's own object for each
        self.examination = Examination([])
        self.copies: dict[Any, str] = {}  # for a run that need not be repeated, the record to copy
        self._submitted: set[Any] = set()  # jobs and rules

    is_ours = staticmethod(rule_jobs.is_ours)

    @refusing_bad_input()
    def before_planning(self) -> None:
        host.refuse_windows()
        if insides.array_jobs(self.workflow):
            raise InputError(
                "with --slurm-array-jobs, Slurm's plugin drops the jobs that are ready before the "
                "rest of their array. Submit runs in groups instead; see docs/workflow.md."
            )
        audit.check_inputs(self.asked.plan)
        self.asked.grouped_rules = insides.grouped_rules(self.workflow)

    # ---- Choosing the jobs

    @refusing_bad_input()
    def choose(
        self, jobs: Sequence[Any], forced: Collection[str], wanted: Collection[str]
    ) -> Mapping[Any, str]:
        self.jobs = {job: self.jobs.get(job) or rule_jobs.define(job) for job in jobs}
        forced = {*forced, *self._substitutes_to_replace()}
        while True:
            self.examination = Examination(self.jobs.values(), forced)
            self.copies = dict(self._records_to_copy(forced))
            chosen = self._jobs_to_run(wanted)
            # A working file that has lost its source will not come out as it was.
            unlike_before = self.examination.missing_sources.keys() & self.examination.away
            lost = {job.outputs[0] for job in unlike_before & set(map(self.jobs.get, chosen))}
            if not lost:
                return chosen
            forced |= lost

    def _jobs_to_run(self, wanted: Collection[str]) -> dict[Any, str]:
        """Choose what is not current, and the working files that are away and needed."""
        needed = set(wanted)
        chosen = {}
        for key, job in reversed(self.jobs.items()):
            cause = self.examination.causes.get(job)
            if job in self.examination.away and not needed.isdisjoint(job.outputs):
                cause = MISSING
            if cause is not None and key not in self.copies:
                chosen[key] = cause.words(job.outputs)
                needed.update(job.inputs)
        return chosen

    def _records_to_copy(self, forced: Collection[str]) -> Iterator[tuple[Any, str]]:
        stored = other_limits.StoredRuns(self.examination)
        for key, job in self.jobs.items():
            if job.name == "solve" and job in self.examination.causes:
                is_to_be_repeated = job.outputs[0] in forced or self.examination.was_deleted(job)
                if not is_to_be_repeated and (record := stored.same_as(self._run_of(key), job)):
                    yield key, record

    def _run_of(self, job: Any) -> Run:
        return self.asked.runs[job.wildcards_dict["run"]]

    def _substitutes_to_replace(self) -> Iterator[str]:
        """Yield each prepared data set that is a substitute, if its download works now."""
        config = self.asked.config
        if config["data_source"] != "auto" or not insides.runs_its_jobs(self.workflow):
            return
        for key, job in self.jobs.items():
            if job.name != "dataset" or job.inputs:
                continue
            name = self.asked.datasets[key.wildcards_dict["dataset"]]
            with suppress(InputError):
                if name in THESIS_SETS and store.load_about(job.outputs[0])["substitute"]:
                    from ripadm.datasets import sources  # slow to import, and seldom needed

                    timeout = min(config["download_timeout"], RETRY_SECONDS)
                    sources.benchmark(name, None, "uci", timeout)
                    console.complain(f"{name} can be downloaded now, and replaces its substitute.")
                    yield job.outputs[0]

    # ---- Starting the build

    @refusing_bad_input()
    def once_locked(self, jobs: Collection[Any], running: Collection[Any]) -> None:
        to_run = [self.jobs[key] for key in running]
        to_copy = [key for key in jobs if key in self.copies]
        self._require_cvx(to_run)

        rewritten = {path for key in [*running, *to_copy] for path in self.jobs[key].outputs}
        damaged = rewritten.intersection(self.examination.damaged) - {self.check_report}
        clean_up.set_aside(sorted(damaged))
        if rule_jobs.results_among(to_run) or to_copy:  # it would vouch for what is replaced
            Path(self.check_report).unlink(missing_ok=True)
        for key in to_copy:
            other_limits.copy_record(self.copies[key], self._run_of(key), self.jobs[key])
        for key in jobs:
            if self.jobs[key].name == "plan":
                self._take_over_the_folder(self.jobs[key], has_changed=key in running)
        self._warn_of_other_versions(to_run)
        if to_run:
            _compile_package()

    def _require_cvx(self, to_run: Iterable[Job]) -> None:
        """Say what is missing before any job runs."""
        if "cvx_runs" in self.asked.asked_for and not self.asked.whole_runs:
            raise InputError(
                "the config lists no run under `cvx_runs`. See docs/configuration.md for its form."
            )
        measurements = [job.outputs[0] for job in to_run if job.name in _JOBS_WITH_CVX]
        if any(
            not Path(path).exists() or path in self.examination.damaged for path in measurements
        ):
            find_installation(self.asked.config.get("cvx"))

    def _take_over_the_folder(self, plan: Job, has_changed: bool) -> None:
        """Make the results those of this config.

        Snakemake locks single files. Every table is made from the stored config, so a build that
        may replace that has all the tables to itself.
        """
        config_files.save(self.sources)
        if has_changed:
            all_jobs = insides.jobs_behind(self.workflow, [self.check_report])
            outputs = [insides.paths(job.output) for job in [*all_jobs, *self.jobs]]
            clean_up.remove_what_the_config_dropped(plan.outputs[0], outputs)
            clean_up.remove_what_earlier_releases_left()

    def _warn_of_other_versions(self, to_run: Collection[Job]) -> None:
        """Warn if new runs are to join kept ones. The check says so too, if this build has one."""
        names = {job.name for job in to_run}
        if "solve" not in names or "check_report" in names or insides.uses_conda(self.workflow):
            return
        current = [job for job in self.jobs.values() if job not in self.examination.causes]
        kept = records.read_all(job.outputs[0] for job in current if job.name == "solve")
        for sentence in versions.unlike_the_installed(kept):
            console.complain(f"warning: {sentence}")

    @refusing_bad_input()
    def before_running(self, job: Any, submitted_with: Sequence[Any]) -> None:
        starting = self.jobs[job]
        jobs_before = []
        if starting.name == "check_report":
            jobs_before = rule_jobs.results_among(self.jobs.values())
        submission = None
        if submitted_with:
            submission = rule_jobs.submission(job, submitted_with)
            self._hand_over_the_rule(job.rule)
            if job not in self._submitted:
                self._submitted.add(job)
                orders.mark_as_open(starting.outputs[0])
        orders.save(starting, jobs_before, submission)

    def _hand_over_the_rule(self, rule: Any) -> None:
        if rule not in self._submitted:
            self._submitted.add(rule)
            node.save(rule_jobs.for_a_node(rule))


def _compile_package() -> None:
    """Store bytecode, as pip does when it installs. Otherwise each job may compile it again."""
    if os.access(files.PACKAGE, os.W_OK):
        compileall.compile_dir(files.PACKAGE, quiet=2)
