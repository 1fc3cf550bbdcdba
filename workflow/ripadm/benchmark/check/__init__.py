"""The check that ends every build, and the comparison with another build.

Start with `regression`, which makes the check's report. It asks `faults` what is wrong with each
run. `overview` and `versions` word the counts and the remarks, and `check_text` lays the report
out. `against` compares two builds, with `saved_tables` and `changes`.
"""
