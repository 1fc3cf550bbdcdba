"""All that we assume of Snakemake beyond its documented interface.

tests/benchmark/pipeline/test_snakemake_insides.py has a test for each assumption, so run it after
an upgrade. Snakemake is imported inside the functions, since a job has no use for it.
"""

import inspect
import logging
import threading
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

# ---- What the command asks for


class ConfigOptions(NamedTuple):
    """The options --configfile, --config and --replace-workflow-config."""

    files: Sequence[Path] = ()
    keys: Mapping[str, Any] = {}
    replaces_main_file: bool = False


def config_options(workflow: Any) -> ConfigOptions:
    settings = workflow.config_settings
    return ConfigOptions(settings.configfiles, settings.config, settings.replace_workflow_config)


def uses_conda(workflow: Any) -> bool:
    return any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)


def grouped_rules(workflow: Any) -> set[str]:
    """Name the rules whose jobs are submitted in groups."""
    return {rule.name for rule in workflow.rules if rule.group}


def array_jobs(workflow: Any) -> str | None:
    """Return the value of --slurm-array-jobs."""
    return getattr(workflow.executor_settings, "array_jobs", None)


def is_a_module(workflow: Any) -> bool:
    """Whether another workflow has imported the Snakefile that is being read."""
    return len(workflow.included_stack) > 1


def runs_its_jobs(workflow: Any) -> bool:
    """Whether the command is a real build, and no dry run, --touch, --dag or the like."""
    return workflow.executor_plugin is not None and not (workflow.dryrun or workflow.touch)


# ---- Reading the rules without a build


class RuleJob:
    """A rule with its wildcards filled in. It has what we use of Snakemake's own jobs."""

    def __init__(self, rule: Any, output: str) -> None:
        self.rule = rule
        self.wildcards_dict = rule.get_wildcards(output)
        self.input, *_ = rule.expand_input(self.wildcards_dict)
        self.output, _ = rule.expand_output(self.wildcards_dict)

    @cached_property
    def params(self) -> Any:
        params, _ = self.rule.expand_params(self.wildcards_dict, self.input, self.output, job=None)
        return params


@contextmanager
def reading(snakefile: Path, options: ConfigOptions) -> Iterator[Any]:
    """Yield the workflow as a command with these options would have it. This writes no file."""
    from snakemake.api import SnakemakeApi
    from snakemake.settings import types

    silent = types.OutputSettings(enable_file_logging=False, log_level_override=logging.ERROR)
    config = types.ConfigSettings(
        options.keys,
        options.files,
        config_args="",
        replace_workflow_config=options.replaces_main_file,
    )
    # Without a shared file system, it caches the Snakefile in a temporary folder, and not at home.
    storage = types.StorageSettings(shared_fs_usage=frozenset())
    with SnakemakeApi(silent) as api:
        resources = types.ResourceSettings(cores=1)
        yield api.workflow(resources, config, storage, snakefile=snakefile)._workflow


def jobs_behind(workflow: Any, targets: Iterable[str]) -> list[RuleJob]:
    """List the jobs that lead to these files, each after those that make its inputs.

    Unlike Snakemake's own graph, this does not mind if a file of the user's is missing.
    """
    rules = [rule for rule in workflow.rules if rule.output]
    jobs: list[RuleJob] = []
    seen: set[str] = set()

    def visit(path: str) -> None:
        seen.add(path)
        rule = next((rule for rule in rules if rule.is_producer(path)), None)
        if rule is None:
            return
        job = RuleJob(rule, path)
        seen.update(paths(job.output))
        for earlier in paths(job.input):
            if earlier not in seen:
                visit(earlier)
        jobs.append(job)

    for target in targets:
        if target not in seen:
            visit(target)
    return jobs


def paths(files: Iterable[Any]) -> list[str]:
    """Turn a job's inputs or outputs into plain text, which is quicker to compare."""
    return [str.__str__(file) for file in files]


def patterns(files: Iterable[Any]) -> tuple[str, ...]:
    """Give a rule's outputs or logs in a form that `str.format` can fill in."""
    from snakemake.io import strip_wildcard_constraints

    return tuple(map(strip_wildcard_constraints, paths(files)))


def deciding_inputs(job: Any) -> list[str]:
    """List the inputs that are not flagged as `ancient`."""
    return paths(file for file in job.input if not file.is_ancient)


# ---- Steering a build


class Steering(Protocol):
    """What decides about our jobs, in the order of these calls. Others are left to Snakemake."""

    def is_ours(self, job: Any) -> bool: ...

    def before_planning(self) -> None: ...

    def choose(
        self, jobs: Sequence[Any], forced: Collection[str], wanted: Collection[str]
    ) -> Mapping[Any, str]:
        """Return those of our jobs that must run, each with the reason, and change no file.

        The files in `forced` are to be made again, and those in `wanted` must exist afterwards.
        """

    def once_locked(self, jobs: Collection[Any], running: Collection[Any]) -> None:
        """Called in a real build with our jobs, even if none of them has to run."""

    def before_running(self, job: Any, submitted_with: Sequence[Any]) -> None:
        """Called at each attempt. `submitted_with` has its group or itself, or nothing if local."""


def steer(workflow: Any, steering: Steering, snakefile_for_nodes: Path) -> None:
    """Have `steering` called as Snakemake makes its graph of jobs and works through it."""
    build_the_graph = workflow._build_dag

    def build_the_steered_graph() -> None:
        _accept_inputs_from_the_future(workflow.dag, steering)
        if workflow.is_main_process:  # a node of a cluster only runs the job that it is given
            steering.before_planning()
            _look_at_the_targets_first(workflow.dag)
            _choose_the_jobs(workflow.dag, steering)
            _trust_finished_files(workflow.dag, steering)
            if runs_its_jobs(workflow):
                _tell_of_the_lock(workflow, steering)
                _tell_of_each_start(workflow, steering, snakefile_for_nodes)
        build_the_graph()

    workflow._build_dag = build_the_steered_graph


def _accept_inputs_from_the_future(dag: Any, steering: Steering) -> None:
    """Snakemake discards an output that is older than an input, and blames the clocks."""
    check_the_dates = dag.check_output_mtime

    async def check_those_of_other_jobs(job: Any, outputs: Any) -> None:
        if not steering.is_ours(job):
            await check_the_dates(job, outputs)

    dag.check_output_mtime = check_those_of_other_jobs


def _look_at_the_targets_first(dag: Any) -> None:
    """Call the input functions of all targets, since one may switch an optional target on."""
    for rule in dag.targetrules:
        if not rule.has_wildcards():
            rule.expand_input({})


def _choose_the_jobs(dag: Any, steering: Steering) -> None:
    """Put `steering.choose` in the place of Snakemake's dates and metadata, for our jobs."""
    from snakemake.jobs import Reason

    class Because(Reason):  # type: ignore[misc]
        def __init__(self, words: str) -> None:
            super().__init__()
            self.forced = True
            self.words = words

        def __str__(self) -> str:
            return self.words

    update_needrun = dag.update_needrun

    async def update_with(chosen: Mapping[Any, str], left_alone: set[Any]) -> None:
        for job, words in chosen.items():
            dag._reason[job] = Because(words)
        # Snakemake neither examines a finished job, nor reruns it after one of its inputs.
        dag.finished = lambda job: job in left_alone or job in dag._finished
        try:
            await update_needrun()
        finally:
            del dag.finished

    async def update_by_contents(create_inventory: bool = False) -> None:
        jobs = [job for level in dag.toposorted() for job in level]
        ours = [job for job in jobs if steering.is_ours(job)]
        others = [job for job in jobs if not steering.is_ours(job)]
        read_by_ours = {path for job in ours for path in paths(job.input)} if others else set()
        forced = _forced_files(dag, ours)
        wanted = _wanted_files(dag, others)
        while True:
            chosen = steering.choose(ours, forced, wanted)
            await update_with(chosen, set(ours) - chosen.keys())
            # A rule of the user's may be about to rewrite a file that one of ours reads.
            rewritten = {path for job in others if dag.needrun(job) for path in paths(job.output)}
            if rewritten & read_by_ours <= forced:
                return
            forced |= rewritten

    dag.update_needrun = update_by_contents


def _trust_finished_files(dag: Any, steering: Steering) -> None:
    """A killed build leaves its last outputs marked as incomplete. Their stamps know better."""
    incomplete_files = dag.incomplete_files

    async def those_of_other_jobs() -> list[Any]:
        marked = await incomplete_files()
        ours = {path for job in dag.jobs if marked and steering.is_ours(job) for path in job.output}
        return [path for path in marked if path not in ours]

    dag.incomplete_files = those_of_other_jobs


def _forced_files(dag: Any, jobs: Iterable[Any]) -> set[str]:
    """List the outputs that --force and its like name."""
    forced = set(paths(dag.forcefiles))
    for job in jobs:
        if job.rule in dag.forcerules and job not in dag.omitforce:
            forced.update(paths(job.output))
    return forced


def _wanted_files(dag: Any, other_jobs: Iterable[Any]) -> set[str]:
    targets = [path for job in dag.targetjobs for path in paths(job.output)]
    return {*targets, *(path for job in other_jobs for path in paths(job.input))}


def _tell_of_the_lock(workflow: Any, steering: Steering) -> None:
    """Snakemake's `onstart` would not do, since it is left out if no job has to run."""
    lock = workflow.persistence.lock

    @contextmanager
    def lock_and_tell() -> Iterator[None]:
        with lock():
            ours = list(filter(steering.is_ours, workflow.dag.jobs))
            steering.once_locked(ours, list(filter(workflow.dag.needrun, ours)))
            workflow.iocache.clear()  # which would not know of files that have been renamed
            yield

    workflow.persistence.lock = lock_and_tell


def _tell_of_each_start(workflow: Any, steering: Steering, snakefile_for_nodes: Path) -> None:
    register_running = workflow.dag.register_running

    @cache  # the scheduler exists only when the first jobs start
    def adjust_the_scheduler() -> None:
        _keep_to_one_timer(workflow.scheduler)
        if not workflow.local_exec:
            _send_orders_alone(workflow, steering, snakefile_for_nodes)
            _retry_no_refusal(workflow.scheduler._executor, steering)
            _keep_outputs_after_a_failure(lambda job: steering.is_ours(job) and not job.is_local)

    def tell_and_register(starting: Collection[Any]) -> None:
        adjust_the_scheduler()
        for one in starting:
            is_local = workflow.local_exec or one.is_local
            for job in filter(steering.is_ours, _members(one)):
                steering.before_running(job, [] if is_local else _members(one))
        register_running(starting)

    workflow.dag.register_running = tell_and_register


def _members(job_or_group: Any) -> list[Any]:
    return list(job_or_group) if job_or_group.is_group() else [job_or_group]


def _keep_to_one_timer(scheduler: Any) -> None:
    """The scheduler sets a timer whenever it wakes, and each wakes it. Every job adds a thread."""
    is_set = threading.Event()

    def wake() -> None:
        is_set.clear()
        scheduler._open_jobs.release()

    def set_the_timer(seconds: float) -> None:
        if not is_set.is_set():
            is_set.set()
            timer = threading.Timer(seconds, wake)
            timer.daemon = True
            timer.start()

    scheduler._schedule_reevalutation = set_the_timer


# ---- On a cluster


def _send_orders_alone(workflow: Any, steering: Steering, snakefile: Path) -> None:
    """Have a node that runs only our jobs read `snakefile`, and none of the config's files."""
    from snakemake_interface_executor_plugins.utils import format_cli_arg

    executor = workflow.scheduler._executor
    format_job_exec = executor.format_job_exec
    usual_snakefile = format_cli_arg("--snakefile", executor.get_snakefile())
    config_files = workflow.spawned_job_args_factory.get_configfiles_arg()

    def command_for(submitted: Any) -> str:
        command = format_job_exec(submitted)
        if not all(map(steering.is_ours, _members(submitted))):
            return command
        command = command.replace(usual_snakefile, format_cli_arg("--snakefile", str(snakefile)))
        return command.replace(config_files, "")

    executor.format_job_exec = command_for


def _retry_no_refusal(executor: Any, steering: Steering) -> None:
    """A retry asks for more, which cannot help a job that the cluster has not even accepted."""
    report_job_submission = executor.report_job_submission
    report_job_error = executor.report_job_error
    accepted = set()

    def note_the_submission(job_info: Any, *given: Any, **named: Any) -> None:
        accepted.add((job_info.job, job_info.job.attempt))
        report_job_submission(job_info, *given, **named)

    def give_up_if_refused(job_info: Any, *given: Any, **named: Any) -> None:
        job = job_info.job
        if (job, job.attempt) not in accepted and all(map(steering.is_ours, _members(job))):
            job._attempt = job.restart_times + 1
        report_job_error(job_info, *given, **named)

    executor.report_job_submission = note_the_submission
    executor.report_job_error = give_up_if_refused


def _keep_outputs_after_a_failure(is_kept: Callable[[Any], bool]) -> None:
    """Snakemake deletes a whole group's outputs if one job fails. Ours are never half written."""
    from snakemake.jobs import Job

    cleanup = Job.cleanup

    async def clean_up_after_others(job: Any, *given: Any, **named: Any) -> None:
        if not is_kept(job):
            await cleanup(job, *given, **named)

    Job.cleanup = clean_up_after_others


def let_each_job_of_a_group_finish(workflow: Any) -> None:
    """On a node, go on after a failure, and delete no output that an earlier attempt has left."""
    from snakemake.jobs import Job

    async def leave_in_place(job: Any) -> None:
        pass

    Job.remove_existing_output = leave_in_place
    _keep_outputs_after_a_failure(lambda job: True)
    build_the_graph = workflow._build_dag

    def build_and_keep_going() -> None:
        workflow.execution_settings.keep_going = True
        build_the_graph()

    workflow._build_dag = build_and_keep_going


# ---- Messages. If these no longer fit, the messages get plainer and the build goes on.


def finish_logging(workflow: Any) -> None:
    """Wait for the loggers, which run in a thread of their own, and end our progress bar."""
    with suppress(AttributeError):
        manager = workflow.logger_manager
        if manager.queue_listener:
            manager.queue_listener.queue.join()
        for handler in manager.get_log_handlers():
            if hasattr(handler, "finish"):
                handler.finish()


def word_errors_by(shorter: Callable[[BaseException], str]) -> None:
    """Have Snakemake print what `shorter` says of an error, unless that is the empty string."""
    from snakemake import exceptions

    with suppress(AttributeError):
        usual_message = exceptions.format_exception_to_string

        def message(error: BaseException, *others: Any, **named: Any) -> str:
            return shorter(error) or usual_message(error, *others, **named)

        exceptions.format_exception_to_string = message


def keep_the_messages_of_groups() -> None:
    """Add the field `executor_message` to the log record of a failed group.

    Snakemake is given Slurm's reason for the failure, but puts it in no record, so no logger could
    show it. It does copy any further keyword argument into the record.
    """
    from snakemake import jobs

    group_job: Any = jobs.GroupJob
    log_error = group_job.log_error
    parameters = inspect.signature(log_error).parameters.values()
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return

    def log_error_with_message(group: Any, *given: Any, **named: Any) -> None:
        named["executor_message"] = given[0] if given else named.get("msg")
        log_error(group, *given, **named)

    group_job.log_error = log_error_with_message
