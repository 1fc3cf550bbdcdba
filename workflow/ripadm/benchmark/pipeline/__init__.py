"""The Python side of the Snakemake workflow. The rules in workflow/rules/ say which files it uses.

When the Snakefile is read, `startup.py` validates the config and `audit.py` the user's files.
`dag.py` then gives each rule its parameters, with `resources.py` for a cluster and `code.py` for
the digests that make an edit rerun a job. None of this changes a file, except that `ripadm run`
writes a config into a folder that has none. docs/architecture.md has a glossary of the terms.

When a real build starts, `repairs.py` deals with damaged and outdated files of earlier builds.

When a job runs, its command starts `launch.py`, and `runner.py` calls one module of `jobs/`.
"""
