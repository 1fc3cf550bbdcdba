"""The bridge between Snakemake and the rest of the benchmark. The rules themselves hold no logic.

It has two sides. When the Snakefile is read, `startup.py` validates the config, `audit.py` checks
the files that are there, and `dag.py` tells each rule its inputs, resources and specification.
When a job runs, `launch.py` starts `jobs.py` with that specification, and `job_log.py` keeps what
it prints. `host.py` says what the machine must provide, and `deletion.py` completes
`--delete-all-output`.
"""
