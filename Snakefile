import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")
sys.path.insert(0, str(Path(str(workflow.current_basedir), "workflow")))

from ripadm.benchmark.pipeline import startup as pipeline
from ripadm.benchmark.pipeline.last_lines import LastLines


configfile: pipeline.config_file(workflow)


report: "workflow/captions/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/plan.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/theory.smk"
include: "workflow/rules/original.smk"
include: "workflow/rules/cvx.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/check.smk"


# The first rule of this file is the default target. Saying so with `default_target` would make it
# that of any workflow that imports this one, too.
rule all:
    """Build the results and check them. To add a file of your own, list it here."""
    input:
        files_for_readers,
        rules.check_report.output,
        rules.check.output,


# The other targets. Put rules of your own above this line, so that a clash between their names and
# an experiment's is found.
include: "workflow/rules/targets.smk"


pipeline.decide_by_contents(workflow, jobs, rules.check_report.output[0])
last_lines = LastLines(workflow, rules.check_report.output[0])


onsuccess:
    last_lines.print()


onerror:
    last_lines.print(failed=True)
