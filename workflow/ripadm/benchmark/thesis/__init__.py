"""The thesis's claims, and how they fare in our runs.

`claims` reads what the thesis says about its methods, `set_ups` has the three ways in which we time
them, and `verdicts` counts the wins. `control` and `iteration_costs` show where RIPADM's lead in
time comes from. `recorded` reads our own measurements with CVX, for a build that has none.

This package judges, and draws nothing: tables and figures belong to `report`.
"""
