"""The methods, and the table that says what each one accepts and needs.

A method is a function `(problem, options)` that yields one iterate after another, and may attach
*notes* to each, which are numbers for the trace. It gives up only if it cannot go on; `driver.py`
decides when it has converged, and keeps the time. Most methods are for the thesis's problem (P),
min f(x) + g(z) subject to Ax + Bz = b and x ≥ 0, and the option `inner` says what solves their
steps. docs/methods.md spells out each method's name.

Start reading at `alternating.py`, which has RIPADM and ADM. The other files are:

- `inexact.py` and `linearized.py`: two variants of RIPADM with cheaper steps;
- `multipliers.py` and `predictor_corrector.py`: the thesis's other methods for problem (P);
- `auto.py` and `adaptive.py`: our default, and the adapted penalty;
- `working_set.py`, with `restricted.py` and `left_out.py`: what the default does on wide data;
- `whole_problem.py`: what the default does with a g that is a cvxpy expression;
- `baselines.py`, with `restated.py`: outside solvers, for comparison;
- `gradient_projection.py` and `interior_point.py`: methods for a consumer's choice of goods;
- `interior_proximal.py`: the interior proximal algorithm for a smooth function;
- `options.py`, `choice.py` and `own.py`: from a caller's arguments to a method that can run.

This file imports no method and no NumPy, because jobs that only write a table need its labels.
"""

from collections.abc import Callable, Set
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from ripadm.inputs.errors import InputError, unknown
from ripadm.problems.family import Family

GOLDEN_RATIO = (1 + 5**0.5) / 2  # convergence is proven for ρ below it (Theorem 3.1)

# The arguments of `solve` that belong to the method, and not to the stopping rule or the limits.
OPTIONS = ("distance", "z_distance", "relaxation", "rho", "penalty", "inner")
_BASIC = frozenset({"rho", "penalty", "inner"})
_WITH_DISTANCE = _BASIC | {"distance"}
_WITH_BOTH_DISTANCES = _WITH_DISTANCE | {"z_distance"}


@dataclass(frozen=True)
class Method:
    """Everything that other code may know about a method."""

    label: str  # its name in tables and messages
    function: str  # where it is, as "module:function"; it is imported when it is first run
    accepts: Set[str] = _BASIC  # the options that may be chosen
    ignores: Set[str] = frozenset()  # options that have no effect, but are not refused
    family: Family = Family.SEPARABLE
    distance: str | None = None  # a distance that is part of the method
    relaxation: float = 1.0  # β, unless it is chosen
    can_adapt: bool = False  # whether it takes penalty="auto"
    tunes_itself: bool = False  # whether it scales the problem and sets its penalty by itself
    has_joint_step: bool = False  # whether it minimises over x and z at once
    needs_cvxpy: bool = False  # whether it may call cvxpy itself, which takes more time and memory
    is_an_outside_solver: bool = False  # whether an iteration is a whole solve by another package
    describe: str | None = None  # a function that says what ran, given the last iterate's notes

    def load(self) -> Callable[..., Any]:
        """Import the method's function."""
        return resolve_name(self.function)


def _outside_solver(label: str, function: str) -> Method:
    return Method(
        label,
        function,
        accepts=frozenset(),
        ignores=_BASIC,
        needs_cvxpy=True,
        is_an_outside_solver=True,
    )


# The first method of each family is the thesis's own, which runs if only its options are given.
METHODS = {
    "ripadm": Method(
        "RIPADM",
        "ripadm.methods.alternating:ripadm",
        accepts=_WITH_BOTH_DISTANCES,
        can_adapt=True,
    ),
    "ripadm-kl": Method(
        "RIPADM-KL",
        "ripadm.methods.alternating:ripadm",
        accepts=_BASIC | {"z_distance"},
        distance="kl",
        can_adapt=True,
    ),
    "adm": Method("ADM", "ripadm.methods.alternating:adm", can_adapt=True),
    "pmm": Method("PMM", "ripadm.methods.multipliers:pmm", can_adapt=True, has_joint_step=True),
    "mm": Method("MM", "ripadm.methods.multipliers:mm", can_adapt=True, has_joint_step=True),
    "padm": Method("Proximal ADM", "ripadm.methods.alternating:proximal_adm", can_adapt=True),
    "pcpm": Method("PCPM", "ripadm.methods.predictor_corrector:pcpm"),
    "epdm": Method("EPDM", "ripadm.methods.predictor_corrector:epdm", accepts=_WITH_DISTANCE),
    "ripadm-inexact": Method(
        "Inexact RIPADM",
        "ripadm.methods.inexact:inexact_ripadm",
        accepts=_WITH_DISTANCE,
    ),
    "ripadm-linearized": Method(
        "Linearised RIPADM",
        "ripadm.methods.linearized:linearized_ripadm",
        accepts=_WITH_BOTH_DISTANCES,
    ),
    "ripadm-generalized": Method(
        "Generalised RIPADM",
        "ripadm.methods.alternating:ripadm",
        accepts=_WITH_BOTH_DISTANCES | {"relaxation"},
        relaxation=1.5,
        can_adapt=True,
    ),
    "gadm": Method(
        "GADM",
        "ripadm.methods.alternating:adm",
        accepts=_BASIC | {"relaxation"},
        relaxation=1.5,
        can_adapt=True,
    ),
    "clarabel": _outside_solver("Clarabel", "ripadm.methods.baselines:clarabel"),
    "osqp": _outside_solver("OSQP", "ripadm.methods.baselines:osqp"),
    "scs": _outside_solver("SCS", "ripadm.methods.baselines:scs"),
    "agpm": Method(
        "AGPM",
        "ripadm.methods.gradient_projection:agpm",
        accepts=frozenset(),
        ignores=_BASIC,
        family=Family.UTILITY,
    ),
    "pdipm": Method(
        "PDIPM",
        "ripadm.methods.interior_point:pdipm",
        accepts=frozenset(),
        ignores=_BASIC,
        family=Family.UTILITY,
    ),
    "gp": Method(
        "GP",
        "ripadm.methods.gradient_projection:gp",
        accepts=frozenset(),
        ignores=_BASIC,
        family=Family.UTILITY,
    ),
    "ipa": Method(
        "IPA",
        "ripadm.methods.interior_proximal:ipa",
        accepts={"penalty", "distance"},
        ignores={"rho", "inner"},
        family=Family.CONVEX,
    ),
}

# What the name `auto` stands for.
AUTO = {
    Family.SEPARABLE: Method(
        "Auto",
        "ripadm.methods.working_set:working_set_or_auto",
        accepts=frozenset(),
        tunes_itself=True,
        describe="ripadm.methods.working_set:describe",
    ),
    Family.UTILITY: METHODS["agpm"],
    Family.CONVEX: Method(
        "IPA with growing steps",
        "ripadm.methods.interior_proximal:scaled_ipa",
        accepts=frozenset(),
        family=Family.CONVEX,
        tunes_itself=True,
    ),
}


def names(family: Family) -> list[str]:
    """List the methods for a family of problems: the thesis's own first, and `auto` last."""
    named = [name for name, method in METHODS.items() if method.family == family]
    return [*named, "auto"]


def find(name: str, family: Family) -> Method:
    """Look up a method, and refuse one that is written for another family of problems."""
    if name == "auto":
        return AUTO[family]
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, names(family))
    if METHODS[name].family != family:
        raise InputError(
            f"the method {name!r} does not apply to this problem. "
            f"Choose from: {', '.join(names(family))}."
        )
    return METHODS[name]


def options_of(family: Family) -> set[str]:
    """Collect the options that at least one method of the family accepts."""
    return {option for name in names(family) for option in find(name, family).accepts}


def is_an_outside_solver(name: str) -> bool:
    return name in METHODS and METHODS[name].is_an_outside_solver


def label(name: str) -> str:
    """Give the name for tables. A user's own method keeps the name that the user gave it."""
    if name in METHODS:
        return METHODS[name].label
    return name
