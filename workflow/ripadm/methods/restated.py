"""Problem (P), restated for an outside solver, and the way back from its answer to an iterate.

The LASSO, the twin SVM and a quadratic programme go as their quadratic form. That has no slack x,
and is what a user of the solver would write by hand. Any other problem goes as cvxpy compiles it.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ripadm import clock, methods
from ripadm.inputs import advice
from ripadm.inputs.errors import InputError, SubproblemError
from ripadm.iterate import Iterate
from ripadm.linalg import matrices
from ripadm.problems.general import SeparableProblem
from ripadm.problems.separable import Separable
from ripadm.quadratic import outside, standard
from ripadm.quadratic.form import QuadraticForm
from ripadm.quadratic.outside import Answer
from ripadm.quadratic.standard import ConeProgramme


class Restated(NamedTuple):
    solve: Callable[[float], Answer]  # from cold, at the given accuracy
    read_back: Callable[[Answer], Iterate]


def for_solver(name: str, problem: Separable) -> Restated:
    """Restate the problem, or raise `InputError` if the solver cannot take it."""
    if _goes_as_its_form(problem):
        return _from_the_form(name, problem)
    return _through_cvxpy(name, problem)


def require_possible(name: str, problem: Separable) -> None:
    """Raise the `InputError` that `for_solver` would, at less cost."""
    if not _goes_as_its_form(problem):
        _cvxpy_model(name, problem)


def _goes_as_its_form(problem: Separable) -> bool:
    # The form of a `SeparableProblem` is cvxpy's too, and has a needless copy of z.
    return not isinstance(problem, SeparableProblem) and problem.quadratic_form is not None


# ---- From the quadratic form


def _from_the_form(name: str, problem: Separable) -> Restated:
    assert problem.quadratic_form is not None
    form, _ = standard.without_l1(_without_d(problem.quadratic_form))
    solve: Callable[[float], Answer]
    if name == "osqp":
        solve = partial(outside.osqp, form)
        selection = sparse.eye_array(len(form.lower))
    elif name == "clarabel":
        programme, selection = standard.for_clarabel(form)
        solve = partial(outside.clarabel, programme)
    else:
        programme, selection = standard.for_scs(form)
        solve = partial(outside.scs, programme)

    def read_back(answer: Answer) -> Iterate:
        if not (np.isfinite(answer.u).all() and np.isfinite(answer.y).all()):
            raise SubproblemError(f"{methods.label(name)} failed")
        return problem.from_form(answer.u, selection.T @ answer.y)

    return Restated(solve, read_back)


def _without_d(form: QuadraticForm) -> QuadraticForm:
    """Multiply ½‖Pu − d‖² out, unless a triangle of PᵀP can have more entries than the data do."""
    if form.d is None:
        return form
    P = matrices.sparse(form.P)
    variables = len(form.q)
    row_lengths = np.diff(P.indptr).astype(float)
    triangle = min(variables * (variables + 1), row_lengths @ (row_lengths + 1)) / 2
    if triangle > P.nnz + matrices.nonzeros(form.C):
        return form.with_misfit_variables(P, form.d)
    return form.expanded()


# ---- Through cvxpy


class _Model(NamedTuple):
    whole: Any  # the cvxpy problem
    x: Any
    z: Any
    link: Any  # the constraint Ax + Bz = b, whose dual value is y


def _cvxpy_model(name: str, problem: Separable) -> _Model:
    conic = clock.library("ripadm.steps.conic")
    evaluator = clock.library("ripadm.steps.evaluator")
    problem = problem.with_g_as_an_expression(needed_by=name, otherwise="choose another method")
    x = problem.x_block()
    z = problem.z_block()
    if parts := evaluator.cost_and_constraints(z.cost):
        # cvxpy sees a quadratic programme only if its constraints are outside the objective.
        cost, constraints = parts
        z = replace(z, cost=cost, bounds=[*z.bounds, *constraints])
    whole, link = conic.whole_problem(x, z, problem.b)

    if whole.is_mixed_integer():
        raise InputError(f"{name} takes no integer variable. Make the variable of g continuous.")
    if name == "osqp" and not whole.is_qp():
        raise InputError(
            "osqp solves only quadratic programmes, and with this g the problem is not one. Use "
            f"{advice.option('method', 'clarabel')} or {advice.option('method', 'scs')}."
        )
    return _Model(whole, x.variable, z.variable, link)


def _through_cvxpy(name: str, problem: Separable) -> Restated:
    cp = clock.library("cvxpy")
    model = _cvxpy_model(name, problem)
    try:
        data, chain, inverse_data = model.whole.get_problem_data(name.upper(), solver_opts={})
    except cp.SolverError:
        raise InputError(
            f"cvxpy cannot state this g for {name}. Use {advice.option('method', 'auto')}."
        ) from None

    def read_back(answer: Answer) -> Iterate:
        try:
            with warnings.catch_warnings(action="ignore"):  # the driver judges the accuracy
                model.whole.unpack_results(answer.result, chain, inverse_data)
        except (cp.SolverError, ValueError):  # the latter if the point is not finite
            raise SubproblemError(f"{methods.label(name)} failed") from None
        return Iterate(model.x.value, model.z.value, model.link.dual_value)

    return Restated(_solver_of_compiled(name, data), read_back)


def _solver_of_compiled(name: str, data: dict[str, Any]) -> Callable[[float], Answer]:
    """Call the solver ourselves, since cvxpy would change its defaults and convert on the clock."""
    if name == "osqp":
        return partial(outside.osqp, clock.library("ripadm.steps.conic").form_of_compiled(data))
    size = len(data["c"])
    P = standard.upper_triangle(data.get("P", sparse.csr_array((size, size))))
    rows = standard.by_columns(data["A"]), data["b"]
    interface = clock.library(f"cvxpy.reductions.solvers.conic_solvers.{name}_conif")
    if name == "clarabel":
        cones = interface.dims_to_solver_cones(data["dims"])
        return partial(outside.clarabel, ConeProgramme(P, data["c"], *rows, cones))
    cones = interface.dims_to_solver_dict(data["dims"])
    return partial(outside.scs, ConeProgramme(P, data["c"], *rows, cones))
