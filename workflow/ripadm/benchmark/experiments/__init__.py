"""From the config to a list of runs, and the files in which instances and runs are stored.

An *instance* is one problem with its data. A *run* is one method, with its settings, on one
instance, and it leaves a *record*. An *experiment* is a table of runs.

Start with `catalogue.py`, which declares each kind of problem, and `spec.py`, which says what
identifies an instance and a run. `config.py` validates the config, and `plan.py` and `grid.py`
expand it into runs. `instances.py` and `own_problem.py` build the problems. `records.py` and
`store.py` write and read the results. `stamps.py` and `config_files.py` keep track of what these
were made from, and `machine.py` of where.
"""
