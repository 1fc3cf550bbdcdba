import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.insert(0, str(Path(str(workflow.current_basedir), "workflow")))

from ripadm.benchmark.pipeline import startup as pipeline
from ripadm.benchmark.pipeline.summary import Summary


configfile: pipeline.config_file(workflow)


report: "workflow/captions/workflow.rst"


jobs = pipeline.start(config, workflow)
summary = Summary(workflow)
CONDA = pipeline.CONDA


include: "workflow/rules/data.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/cvx.smk"
include: "workflow/rules/original.smk"
include: "workflow/rules/studies.smk"


# The first rule of this file is the default target. Saying so with `default_target` would make it
# that of any workflow that imports this one, too.
rule all:
    input:
        rules.check.output,


rule studies:
    input:
        rules.studies_page.output,
        rules.check.output,


onstart:
    pipeline.require_cvx_if_needed(jobs, workflow)


onsuccess:
    summary.print()


onerror:
    summary.print(failed=True)
