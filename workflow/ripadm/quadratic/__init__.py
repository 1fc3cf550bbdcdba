"""The quadratic form that most problems here have: its scaling, optimality test and solver."""
