# What a node of a cluster reads in place of the Snakefile. It has no config and no plan, but only
# the orders that the build wrote for its jobs. So a job costs the same in a sweep of any size, and
# runs as it was submitted, whatever is edited while it waits.

import sys
from pathlib import Path

sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent))

from ripadm.benchmark.pipeline import node

for submitted in node.start(workflow):

    rule:
        name:
            submitted.name
        input:
            submitted.inputs,
        output:
            submitted.outputs,
        log:
            submitted.logs,
        conda:
            submitted.conda
        resources:
            mem_mb=submitted.resource("mem_mb"),
            runtime=submitted.resource("runtime"),
        params:
            command=submitted.command,
        shell:
            "{params.command}"
