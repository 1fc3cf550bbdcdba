"""Holds our results against the thesis: do its tables reproduce, and do its claims follow?

`reference` reads the printed tables, and `results` pairs them with our records. Start with these.

`check` answers the first question, with the `faults` that it finds and a `summary` in words. It
also asks `freshness` whether the results are those of the present config and data.

For the second, `claims` reads what the thesis says about its methods, `contests` lists the runs to
time against each other, and `verdicts` counts the wins. The package `timing` explains contests,
rounds and races.

This package judges and draws nothing: tables and figures belong to `report`.
"""
