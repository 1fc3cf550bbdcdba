"""Inner solvers, for the subproblems that a method solves in each iteration.

From one iteration to the next only the linear term of a subproblem changes, and not by much. So
most solvers are objects that are set up once and then called with each new term. They keep their
factorisation and their last solution between calls.

Start with `signatures.py`, which names the kinds of step, and `x_step.py`. The other files are:

- `l1.py` and `max_norm.py`: the z-steps of the LASSO and of the twin SVM;
- `joint.py`: the step in x and z at once, built on either of those two;
- `newton_steps.py`: both kinds of step for a quadratic plus a 1-norm, also on sparse data;
- `splitting.py`: the z-step when z has a box;
- `accelerated.py`: a general solver that can stop early, with a known error;
- `conic.py`: any step, through cvxpy;
- `conic_form.py`: a cvxpy expression plus further terms, given straight to Clarabel;
- `budget.py`: the projection onto an agent's budget.
"""
