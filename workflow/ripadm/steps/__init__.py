"""Inner solvers. Each keeps its factorisation and last solution between calls."""
