"""The registry of methods. A method is a function (problem, options) that yields iterates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ripadm.errors import InputError, unknown

if TYPE_CHECKING:
    from ripadm.methods.options import Options
    from ripadm.problems.base import Iterate

Iterates = Callable[[Any, "Options"], Iterator["Iterate"]]

DEFAULT_TOLERANCE = {"kkt": 1e-6, "thesis": 1e-5}  # of each stopping rule
GOLDEN_RATIO = (1 + 5**0.5) / 2  # convergence is proven for ρ below it (Theorem 3.1)


@dataclass(frozen=True)
class Method:
    label: str
    module: str
    function: str
    family: str = "separable"
    takes_distance: bool = False
    distance: str | None = None  # one that is part of the method's name
    relaxation: float | None = None  # the default β of a method that takes one

    def load(self) -> Iterates:
        function: Iterates = getattr(import_module(f"{__name__}.{self.module}"), self.function)
        return function


METHODS = {
    "ripadm": Method("RIPADM", "alternating", "ripadm", takes_distance=True),
    "ripadm-kl": Method("RIPADM-KL", "alternating", "ripadm", distance="kl"),
    "adm": Method("ADM", "alternating", "adm"),
    "pmm": Method("PMM", "multipliers", "pmm"),
    "mm": Method("MM", "multipliers", "mm"),
    "padm": Method("Proximal ADM", "alternating", "proximal_adm"),
    "pcpm": Method("PCPM", "predictor_corrector", "pcpm"),
    "epdm": Method("EPDM", "predictor_corrector", "epdm", takes_distance=True),
    "ripadm-inexact": Method(
        "Inexact RIPADM", "alternating", "inexact_ripadm", takes_distance=True
    ),
    "ripadm-linearized": Method(
        "Linearised RIPADM", "alternating", "linearized_ripadm", takes_distance=True
    ),
    "ripadm-generalized": Method(
        "Generalised RIPADM", "alternating", "ripadm", takes_distance=True, relaxation=1.5
    ),
    "clarabel": Method("Clarabel", "baselines", "clarabel"),
    "osqp": Method("OSQP", "baselines", "osqp"),
    "agpm": Method("AGPM", "gradient_projection", "agpm", "utility"),
    "pdipm": Method("PDIPM", "interior_point", "pdipm", "utility"),
    "gp": Method("GP", "gradient_projection", "gp", "utility"),
    "ipa": Method("IPA", "interior_proximal", "ipa", "convex", takes_distance=True),
}


def names(family: str) -> list[str]:
    """The methods for a family of problems; the first is its default."""
    return [name for name, method in METHODS.items() if method.family == family]


def find(name: str, family: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, names(family))
    if METHODS[name].family != family:
        raise InputError(
            f"the method {name!r} does not apply to this problem. "
            f"Choose from: {', '.join(names(family))}."
        )
    return METHODS[name]


def label(name: str) -> str:
    return METHODS[name].label if name in METHODS else name
