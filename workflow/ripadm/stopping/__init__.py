"""The stopping rules, which decide when a run has converged."""
