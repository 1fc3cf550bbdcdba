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
    adapts: bool = False  # whether it takes penalty="auto"

    def load(self) -> Iterates:
        function: Iterates = getattr(import_module(f"{__name__}.{self.module}"), self.function)
        return function


METHODS = {
    "ripadm": Method("RIPADM", "alternating", "ripadm", takes_distance=True, adapts=True),
    "ripadm-kl": Method("RIPADM-KL", "alternating", "ripadm", distance="kl", adapts=True),
    "adm": Method("ADM", "alternating", "adm", adapts=True),
    "pmm": Method("PMM", "multipliers", "pmm", adapts=True),
    "mm": Method("MM", "multipliers", "mm", adapts=True),
    "padm": Method("Proximal ADM", "alternating", "proximal_adm", adapts=True),
    "pcpm": Method("PCPM", "predictor_corrector", "pcpm"),
    "epdm": Method("EPDM", "predictor_corrector", "epdm", takes_distance=True),
    "ripadm-inexact": Method(
        "Inexact RIPADM", "alternating", "inexact_ripadm", takes_distance=True
    ),
    "ripadm-linearized": Method(
        "Linearised RIPADM", "alternating", "linearized_ripadm", takes_distance=True
    ),
    "ripadm-generalized": Method(
        "Generalised RIPADM",
        "alternating",
        "ripadm",
        takes_distance=True,
        relaxation=1.5,
        adapts=True,
    ),
    "clarabel": Method("Clarabel", "baselines", "clarabel"),
    "osqp": Method("OSQP", "baselines", "osqp"),
    "agpm": Method("AGPM", "gradient_projection", "agpm", "utility"),
    "pdipm": Method("PDIPM", "interior_point", "pdipm", "utility"),
    "gp": Method("GP", "gradient_projection", "gp", "utility"),
    "ipa": Method("IPA", "interior_proximal", "ipa", "convex", takes_distance=True),
}


AUTO = {
    "separable": Method("Auto", "auto", "auto"),
    "utility": Method("AGPM", "gradient_projection", "agpm", "utility"),
    "convex": Method("IPA with growing steps", "interior_proximal", "scaled_ipa", "convex"),
}


def names(family: str) -> list[str]:
    """The methods for a family of problems. The first is the default if `auto` does not apply."""
    return [*(name for name, method in METHODS.items() if method.family == family), "auto"]


def find(name: str, family: str) -> Method:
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


def label(name: str) -> str:
    return METHODS[name].label if name in METHODS else name
