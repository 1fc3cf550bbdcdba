"""Which solvers serve the steps of a method. A problem names one of these sets, once."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from ripadm.arrays import Array
from ripadm.distances import Distance, Euclidean
from ripadm.subproblems import accelerated
from ripadm.subproblems.accelerated import Prox
from ripadm.subproblems.form import Form, JointStep, Solver, Step
from ripadm.subproblems.joint import CurvedSolver, JointSolver
from ripadm.subproblems.splitting import Splitting
from ripadm.subproblems.x_step import XSolver


class Steps(ABC):
    """`Separable` says what each step minimises."""

    def x_step(self, form: Form, penalty: float, weight: float, distance: Distance | None) -> Step:
        distance = distance or Euclidean(form.lower, form.upper)
        solver = XSolver(form.x_hessian(penalty), distance, weight)
        return lambda v, x: solver(form.q + form.ATy(v), x)

    @abstractmethod
    def z_solver(self, form: Form, penalty: float, weight: float) -> Solver:
        """c ↦ argmin g(z) + <c, z> + ½·penalty·‖Bz‖² + ½·weight·‖z‖²."""

    @abstractmethod
    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep: ...

    def z_step(self, form: Form, penalty: float, weight: float, distance: Distance | None) -> Step:
        if distance is None and form.z_box is None:
            solver = self.z_solver(form, penalty, weight)
            return lambda v, z: solver(v @ form.B - weight * z)
        step = self.boxed(form, penalty, 0.0, weight, distance)
        return lambda v, z: step(v @ form.B, z)

    def boxed(
        self, form: Form, penalty: float, a: float, weight: float, distance: Distance | None
    ) -> Step:
        """(c, zᵏ) ↦ argmin g(z) + <c, z> + ½·penalty·‖Bz‖² + ½a‖z‖² + weight·d(z, zᵏ), boxed."""
        assert form.z_box is not None
        coupling = (form.z_curvature(penalty) + a + weight) / 3 or 1.0
        solver = self.z_solver(form, penalty, a + coupling)
        return Splitting(solver, coupling, distance or Euclidean(*form.z_box), weight)

    def g_prox(self, form: Form) -> Prox:
        solvers: dict[float, Step] = {}

        def prox(a: float, c: Array) -> Array:
            if a not in solvers and form.z_box is None:
                solver = self.z_solver(form, 0.0, a)
                solvers[a] = lambda c, _: solver(c)
            elif a not in solvers:
                solvers[a] = self.boxed(form, 0.0, a, 0.0, None)
            return solvers[a](c, 0 * c)

        return prox


@dataclass(frozen=True)
class SlackSteps(Steps):
    """For A = I and x ≥ 0. `solver(H)` minimises g plus a quadratic, and may overwrite H."""

    solver: Callable[[Array], CurvedSolver]

    def z_solver(self, form: Form, penalty: float, weight: float) -> CurvedSolver:
        return self.solver(form.z_hessian(penalty, weight))

    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep:
        solver = self.z_solver(form, penalty, weight)
        return JointSolver(solver, form.g, form.B, form.b, float(form.M), penalty, weight)


@dataclass(frozen=True)
class OwnSteps(Steps):
    """For any g. `solver(H)` gives the function c ↦ argmin g(z) + ½<Hz, z> + <c, z>."""

    solver: Callable[[Array], Solver]

    def z_solver(self, form: Form, penalty: float, weight: float) -> Solver:
        return self.solver(form.z_hessian(penalty, weight))

    def joint_step(self, form: Form, penalty: float, weight: float) -> JointStep:
        """Eliminates x, which leaves g plus a smooth function of z."""
        x_step, prox = self.x_step(form, penalty, weight, None), self.g_prox(form)
        lipschitz = form.z_curvature(penalty) + weight or 1.0

        def step(x: Array, z: Array, y: Array) -> tuple[Array, Array]:
            def gradient(u: Array) -> Array:
                v = y + penalty * (form.B @ u - form.b)
                return (v + penalty * form.Ax(x_step(v, x))) @ form.B + weight * (u - z)

            new = accelerated.minimize(gradient, prox, z, lipschitz, 1e-10)[0]
            return x_step(y + penalty * (form.B @ new - form.b), x), new

        return step
