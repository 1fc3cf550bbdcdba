"""The problems: each supplies its objective, residuals and subproblem solvers."""
