"""The workflow's jobs, one module for each. A rule's command names it, and `runner.py` calls it.

A job's function `main` is given the path of every result that it reads or writes. It returns None,
or a `stamping.Ending`. A module imports only what its own job needs, because most jobs are
shorter than importing cvxpy or pandas, and because an edit of anything imported reruns the job.
"""
