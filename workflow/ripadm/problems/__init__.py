"""The problems. Each states its mathematics, and says how its subproblems are best solved.

Start with `base.py`, which is all that the driver asks of a problem, and then read `separable.py`,
which is the thesis's problem (P) with the steps that methods are built from. The cases of (P) are
`lasso.py`, `twin_svm.py`, `qp.py`, and `general.py` for any convex g. Two problems are not of that
form: the agent's problem in `utility.py`, and a smooth function in `convex.py`.
"""
