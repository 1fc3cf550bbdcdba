"""The check that ends every build, and the comparison with another build.

Start with `regression`, which is the command `ripadm check`. It asks `freshness` whether the
results are those of the present config and data, and `faults` what is wrong with each run.
`summary` words the counts, and `check_text` lays the report out. `against` compares two builds.
"""
