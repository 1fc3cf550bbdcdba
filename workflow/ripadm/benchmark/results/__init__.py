"""What a build has stored, read back into one object. Every build has this, a user's too.

`result_files` knows the files, and loads them as a `results.Results`. The check, the verdicts and
the report all start from that. `cvx_runs` and `cvx_samples` read what was measured with CVX.
"""
