"""From the arguments of `solve` to a method that can run, with its options checked.

Which options a method takes is written in its entry in `methods.METHODS`, and nowhere else.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import Any

from ripadm import distances, methods
from ripadm.distances import Distance
from ripadm.inputs import advice, checks
from ripadm.inputs.errors import InputError, unknown
from ripadm.iterate import Iterate
from ripadm.methods import Method, own
from ripadm.methods.options import MethodFunction, Options
from ripadm.problems.family import Family

INNER_SOLVERS = ("tuned", "cvxpy")
# These are what a method without the option does anyway, so asking for them is not refused.
_NEUTRAL = {"rho": 1, "inner": "tuned"}


@dataclass(frozen=True)
class Choice:
    """A method, ready to be called as `iterates(problem, options)`."""

    name: str
    entry: Method
    iterates: MethodFunction
    options: Options
    adapted: bool = False  # whether a named method runs with penalty="auto"

    def describe(self, notes: Mapping[str, float] | None) -> str:
        """Say in words what ran, given the notes of the last iterate."""
        if self.entry.describe and notes:
            return resolve_name(self.entry.describe)(notes)
        if self.adapted:
            return f"{self.entry.label} with an adapted penalty"
        return self.entry.label


def choose(
    family: Family,
    method: str | MethodFunction | Choice | None,
    *,
    stop: str = "kkt",
    **options: Any,
) -> Choice:
    """Find the method and check its options, which are named in `methods.OPTIONS`.

    An option that is None counts as not given. A `Choice` has its options, and stays as it is.
    """
    if isinstance(method, Choice):
        return method
    given = {name: value for name, value in options.items() if value is not None}
    wants_adapted_penalty = isinstance(given.get("penalty"), str) and given["penalty"] == "auto"
    if wants_adapted_penalty:
        del given["penalty"]
    _check_values(given)

    if callable(method):
        return _own_method(method, given, wants_adapted_penalty)
    name = _default_name(family, stop, given) if method is None else method
    entry = methods.find(name, family)
    _refuse_other_options(name, entry, given)

    iterates = entry.load()
    if entry.distance is not None:
        iterates = partial(_with_built_in_distance, name, iterates)
    adapted = wants_adapted_penalty and "penalty" in entry.accepts
    if adapted:
        _require_adaptable(name, entry, given)
        from ripadm.methods.adaptive import with_adapted_penalty  # most runs need none of it

        iterates = partial(with_adapted_penalty, iterates, has_joint_step=entry.has_joint_step)
    return Choice(name, entry, iterates, _options(entry, given), adapted)


def _with_built_in_distance(
    name: str, method: MethodFunction, problem: Any, options: Options
) -> Iterator[Iterate]:
    """Start a method whose distance is part of it, unless that does not fit the problem.

    Nobody chose this distance, so the remedy is another method, and not to leave the distance out.
    """
    distance = options.distance
    if distance is not None and not distances.fits_box(distance, problem.lower, problem.upper):
        other = methods.names(problem.family)[0]
        raise InputError(
            f"{name} always uses the distance {type(distance).__name__}, whose domain is not the "
            f"set that this problem's bounds give x. Use {advice.option('method', other)}, which "
            "takes a distance that fits them."
        )
    return method(problem, options)


def _check_values(given: Mapping[str, Any]) -> None:
    if given.get("inner", "tuned") not in INNER_SOLVERS:
        raise unknown("inner solver", given["inner"], INNER_SOLVERS)
    relaxation = checks.positive("relaxation", given.get("relaxation", 1))
    if relaxation >= 2:
        raise InputError(f"relaxation must lie in (0, 2), not {relaxation:g}.")
    checks.positive("penalty (λ)", given.get("penalty", 1))
    checks.positive("rho", given.get("rho", 1))


def _default_name(family: Family, stop: str, given: Mapping[str, Any]) -> str:
    """Whoever fixes a parameter, or asks for the thesis's stopping rule, means its method."""
    nothing_chosen = not given and stop != "thesis"
    if nothing_chosen and methods.AUTO[family].tunes_itself:
        return "auto"
    return methods.names(family)[0]


def _own_method(
    function: MethodFunction, given: Mapping[str, Any], wants_adapted_penalty: bool
) -> Choice:
    """A user's function gets every option, and decides for itself which to read."""
    if wants_adapted_penalty:
        raise InputError(f"your own method needs a number, such as {advice.option('penalty', 1)}.")
    method = own.given_method(function)
    entry = Method(label=method.__name__, function="", accepts=set(methods.OPTIONS))
    return Choice(method.__name__, entry, method, _options(entry, given))


def _refuse_other_options(name: str, entry: Method, given: Mapping[str, Any]) -> None:
    for option in methods.OPTIONS:
        if option not in given or option in entry.accepts or option in entry.ignores:
            continue
        if option in _NEUTRAL and given[option] == _NEUTRAL[option]:
            continue
        advised = f"Leave {advice.option(option)} out"
        for other in methods.names(entry.family):
            if option in methods.find(other, entry.family).accepts:
                advised += f", or use {advice.option('method', other)}"
                break
        raise InputError(f"{name} takes no choice of {option}. {advised}.")


def _require_adaptable(name: str, entry: Method, given: Mapping[str, Any]) -> None:
    if entry.can_adapt and given.get("inner") != "cvxpy":
        return
    able = ", ".join(other for other, method in methods.METHODS.items() if method.can_adapt)
    raise InputError(
        f"{advice.option('penalty', 'auto')} is for {able}, with exact inner "
        f"solvers. Give {name} a number, such as {advice.option('penalty', 1)}."
    )


def _options(entry: Method, given: Mapping[str, Any]) -> Options:
    return Options(
        penalty=float(given.get("penalty", 1)),
        rho=float(given.get("rho", 1)),
        distance=_distance(given.get("distance", entry.distance)),
        relaxation=float(given.get("relaxation", entry.relaxation)),
        z_distance=_distance(given.get("z_distance")),
    )


def _distance(given: Distance | str | None) -> Distance | None:
    if given is None or isinstance(given, Distance):
        return given
    return distances.parse(str(given))
