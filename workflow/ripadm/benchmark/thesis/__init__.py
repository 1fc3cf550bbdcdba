"""The thesis's claims, and how they fare in our runs.

`claims` reads what the thesis says about its methods, and `verdicts` counts the wins in each of the
`set_ups`: the printed tables, our runs `with_cvx`, and those with other solvers. `outcomes` decides
one run against another. `leads` and `iteration_costs` give the ratios of times behind the verdicts.
`recorded` reads our own measurements, which give the findings, and `claims_csv` lists it all.

This package judges, and draws nothing: tables and figures belong to `report`.
"""
