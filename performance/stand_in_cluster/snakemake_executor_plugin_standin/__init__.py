"""`snakemake --executor standin`: a cluster whose one node is this machine, for tests and timing.

Snakemake finds it if the folder above is on PYTHONPATH. It runs each job's command as a node would,
and adds a line about it to submitted.jsonl. If the file while_waiting.sh exists, it is run before
each job, and the job is refused with its output if it fails.
"""

import asyncio
import json
import subprocess
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.settings import CommonSettings

POLL_SECONDS = 0.05

common_settings = CommonSettings(
    non_local_exec=True,
    implies_no_shared_fs=False,
    job_deploy_sources=False,
    pass_default_resources_args=True,
    pass_envvar_declarations_to_cmd=False,
    auto_deploy_default_storage_provider=False,
)


class Executor(RemoteExecutor):  # type: ignore[misc]
    def run_job(self, job: Any) -> None:
        submitted = SubmittedJobInfo(job, external_jobid=str(job.jobid))
        command = self.format_job_exec(job)
        if Path("while_waiting.sh").exists():
            answer = subprocess.run(["sh", "while_waiting.sh"], capture_output=True, text=True)
            if answer.returncode:
                self.report_job_error(submitted, msg=answer.stdout)
                return

        has_failed = subprocess.call(command, shell=True) != 0
        line = {
            "name": job.name,
            "runtime": job.resources.get("runtime"),
            "mem_mb": job.resources.get("mem_mb"),
            "command": command,
        }
        with Path("submitted.jsonl").open("a") as stream:
            print(json.dumps(line), file=stream)
        submitted.aux = {"has_failed": has_failed}
        self.report_job_submission(submitted)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        still_running: list[Any] = []  # there are none, but Snakemake needs a generator of them
        for submitted in active_jobs:
            if submitted.aux["has_failed"]:
                self.report_job_error(submitted, msg="The stand-in's job has failed.")
            else:
                self.report_job_success(submitted)
        for submitted in still_running:
            yield submitted

    async def sleep(self) -> None:
        """Snakemake would wait for whole seconds between two looks at the jobs."""
        await asyncio.sleep(POLL_SECONDS)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """No job outlasts `run_job`."""
