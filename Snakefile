import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.insert(0, str(Path(workflow.basedir, "workflow")))

from ripadm.pipeline import dag as pipeline


configfile: pipeline.config_file()


report: "workflow/captions/workflow.rst"


jobs = pipeline.start(config, workflow)
CONDA = str(Path(workflow.basedir, "envs", "environment.yaml"))


include: "workflow/rules/data.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/original.smk"
include: "workflow/rules/studies.smk"


rule all:
    default_target: True
    input:
        rules.check.output,


rule studies:
    input:
        rules.studies_page.output,
        rules.check.output,


onsuccess:
    jobs.print_summary()


onerror:
    jobs.print_summary(failed=True)
