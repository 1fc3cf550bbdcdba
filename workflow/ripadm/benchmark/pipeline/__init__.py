"""The Python side of the Snakemake workflow. The rules in workflow/rules/ say which files it uses.

When the Snakefile is read, `startup.py` validates the config. `dag.py` then gives each rule its
parameters, with `resources.py` for a cluster. docs/architecture.md has an overview.

`currency.py` says whether a file is current, by holding each `job.py`, with its digest from
`code.py`, against its stamp. `build.py` has Snakemake run what is not current, through
`snakemake_insides.py`, and `standing.py` has `ripadm check` fail on it.

When a job runs, its command starts `launch.py`. `runner.py` calls one module of `jobs/`, and
`stamping.py` leaves the stamp, by what `orders.py` has handed over. A node of a cluster has no
config, and takes its rules from `node.py`.
"""
