"""Convex quadratic programmes with a 1-norm: how they are scaled, solved and judged.

The LASSO, the twin SVM and users' quadratic programmes can all be stated in one standard way, which
we call the quadratic form. This package works on that form alone, and knows nothing of the
problems behind it. Start reading at `form.py`, which defines the form and its symbols.

To solve a form:

- `scaling.py` finds units in which the data are of size 1;
- `pmm.py` is the outer loop, the proximal method of multipliers, and `balance.py` fits its
  penalties to the sizes of the iterates;
- `newton.py` is the inner loop, and `systems.py` has the linear systems of its steps;
- `polish.py` turns a good guess of the nonzeros and active rows into the exact solution, and
  `active_set.py` does so from a nearby point;
- `by_clarabel.py` hands the form to an interior point solver, for when PMM stalls.

To compare with other packages, `outside.py` calls OSQP, Clarabel and SCS with their own defaults,
and `standard.py` restates a form for them.

To judge a result, whichever method gave it:

- `kkt.py` decides whether a point is optimal, with the help of `projection.py`;
- `certificates.py` proves that a form is infeasible or unbounded.
"""
