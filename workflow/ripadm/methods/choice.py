"""From a caller's arguments to a method and its validated options."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module

from ripadm import advice, arrays, distances, methods
from ripadm.distances import Distance
from ripadm.errors import InputError, unknown
from ripadm.methods.options import Options


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    iterates: methods.Iterates
    options: Options
    adapted: bool = False

    def describe(self, notes: Mapping[str, float] | None) -> str:
        """What ran, given the last iterate's notes."""
        if self.label == methods.AUTO["separable"].label and self.name == "auto" and notes:
            return import_module("ripadm.methods.auto").describe(notes)
        return self.label + " with an adapted penalty" * self.adapted


def _distance(given: Distance | str | None) -> Distance | None:
    return given if given is None or isinstance(given, Distance) else distances.parse(str(given))


def _refuse(name: str, option: str, instead: str) -> InputError:
    return InputError(
        f"{name} takes no choice of {option}. Leave {advice.option(option)} out, or use "
        f"{advice.option('method', instead)}."
    )


def choose(
    family: str,
    method: str | methods.Iterates | None,
    *,
    rho: float | None = None,
    penalty: float | str | None = None,
    stop: str = "kkt",
    inner: str | None = None,
    distance: Distance | str | None = None,
    relaxation: float | None = None,
    z_distance: Distance | str | None = None,
) -> Choice:
    adapted = isinstance(penalty, str) and penalty == "auto"
    fixed = None if adapted else penalty
    if inner not in (None, "tuned", "cvxpy"):
        raise unknown("inner solver", inner, ["tuned", "cvxpy"])
    if method is None:
        chosen = (rho, fixed, inner, distance, relaxation, z_distance)
        free = stop != "thesis" and all(value is None for value in chosen)
        method = "auto" if free and family != "utility" else methods.names(family)[0]
    beta = 1.0 if relaxation is None else arrays.positive("relaxation", relaxation)
    if beta >= 2:
        raise InputError(f"relaxation must lie in (0, 2), not {beta:g}.")
    numbers = (
        1.0 if fixed is None else arrays.positive("penalty (λ)", fixed),
        1.0 if rho is None else arrays.positive("rho", rho),
    )
    if callable(method):
        if adapted:
            raise InputError(
                f"your own method needs a number, such as {advice.option('penalty', 1)}."
            )
        name = getattr(method, "__name__", "own")
        return Choice(
            name, name, method, Options(*numbers, _distance(distance), beta, _distance(z_distance))
        )
    entry, usual = methods.find(method, family), methods.names(family)[0]
    if distance is not None and not entry.takes_distance:
        raise _refuse(method, "distance", usual)
    if z_distance is not None and entry.function not in ("ripadm", "linearized_ripadm"):
        raise _refuse(method, "z_distance", usual)
    if relaxation is not None and entry.relaxation is None:
        raise _refuse(method, "relaxation", "ripadm-generalized")
    if method == "auto" and family != "utility":
        given = {"rho": numbers[1] != 1, "penalty": fixed is not None, "inner": inner == "cvxpy"}
        if any(given.values()):
            raise _refuse(method, max(given, key=given.__getitem__), usual)
    iterates = entry.load()
    if adapted := adapted and method != "auto" and family != "utility":
        if not entry.adapts or inner == "cvxpy":
            able = ", ".join(name for name, other in methods.METHODS.items() if other.adapts)
            raise InputError(
                f"{advice.option('penalty', 'auto')} is for {able}, with tuned inner "
                f"solvers. Give {method} a number, such as {advice.option('penalty', 1)}."
            )
        adaptive = import_module("ripadm.methods.adaptive").adaptive
        iterates = partial(adaptive, iterates, entry.module == "multipliers")
    beta = beta if relaxation is not None else entry.relaxation or 1.0
    options = Options(*numbers, _distance(distance or entry.distance), beta, _distance(z_distance))
    return Choice(method, entry.label, iterates, options, adapted)
