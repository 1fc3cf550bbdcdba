"""The thesis's empirical claims, each as a list of contests between printed runs."""

from dataclasses import dataclass
from typing import NamedTuple

from ripadm.experiments.spec import Key


class Contest(NamedTuple):
    """`winner` is claimed to cost less than each of `losers`."""

    winner: Key
    losers: tuple[Key, ...]


@dataclass(frozen=True)
class Claim:
    section: str
    text: str
    measure: str  # time or iterations
    contests: list[Contest]
    count: int | None = None  # the wins claimed; all of them by default
    vague: bool = False  # the thesis says "most" or "tends to", so `count` is a bare majority
    factor: float = 1.0  # how many times cheaper the winner is claimed to be
    shared: bool = False  # whether an equal count also wins

    @property
    def needed(self) -> int:
        total = len(self.contests)
        return total // 2 + 1 if self.vague else self.count or total


def _on(problem: str, names: str) -> list[tuple[str, str]]:
    return [(problem, name) for name in names.split()]


def _contests(instances: list[tuple[str, str]], winner: str, *losers: str) -> list[Contest]:
    """A method is written `name` for ρ = 1, or `name@ρ`."""

    def key(problem: str, instance: str, variant: str) -> Key:
        method, _, rho = variant.partition("@")
        return problem, instance, method, "" if method in ("pdipm", "agpm") else rho or "1"

    return [Contest(key(*i, winner), tuple(key(*i, loser) for loser in losers)) for i in instances]


_SIZES, _GOODS = "10x30 30x50 50x100 70x200 100x300", "10 50 75 100"
_LASSO, _COST = _on("lasso", _SIZES), _on("lasso-cost", _SIZES)
_SVM, _RELAXED = _on("twsvm", "BUPA AUS WBC DIA"), _on("lasso", "70x200 100x300 150x400")
_CES, _COBB = _on("ces", _GOODS), _on("cobb-douglas", _GOODS)
_ALL, _WBC = _LASSO + _COST + _SVM, _on("twsvm", "WBC")
_BUT_WBC = [instance for instance in _ALL if instance not in _WBC]
_OTHER_RHO = "adm@1.62", "adm@0.7", "adm"
CONCLUSIONS = "Conclusions"

# fmt: off
CLAIMS = [
    Claim(CONCLUSIONS, "RIPADM takes less CPU time than ADM", "time",
          _contests(_ALL, "ripadm", "adm"), 13),
    Claim(CONCLUSIONS, "RIPADM takes less CPU time than PMM", "time",
          _contests(_ALL, "ripadm", "pmm"), 12),
    Claim(CONCLUSIONS, "RIPADM takes fewer iterations than ADM", "iterations",
          _contests(_ALL, "ripadm", "adm"), 9),
    Claim(CONCLUSIONS, "RIPADM takes fewer iterations than PMM", "iterations",
          _contests(_ALL, "ripadm", "pmm"), 9),
    Claim(CONCLUSIONS, "RIPADM tends to be faster with ρ=1.62 than with ρ=1", "time",
          _contests(_RELAXED + _SVM, "ripadm@1.62", "ripadm"), vague=True),
    Claim(CONCLUSIONS, "Log-quad takes less CPU time than Kullback-Leibler, except on WBC", "time",
          _contests(_BUT_WBC, "ripadm", "ripadm-kl") + _contests(_WBC, "ripadm-kl", "ripadm")),
    Claim(CONCLUSIONS, "Log-quad takes fewer iterations than Kullback-Leibler, except on WBC",
          "iterations",
          _contests(_BUT_WBC, "ripadm", "ripadm-kl") + _contests(_WBC, "ripadm-kl", "ripadm")),
    Claim(CONCLUSIONS, "AGPM takes less CPU time than PDIPM", "time",
          _contests(_CES + _COBB, "agpm", "pdipm"), 7),
    Claim(CONCLUSIONS, "AGPM takes fewer iterations than PDIPM", "iterations",
          _contests(_CES + _COBB, "agpm", "pdipm")),
    Claim("4.2.1", "PMM takes the fewest iterations on the LASSO", "iterations",
          _contests(_LASSO, "pmm", "ripadm", "adm"), 4),
    Claim("4.2.1", "RIPADM is the fastest on the LASSO", "time",
          _contests(_LASSO, "ripadm", "pmm", "adm"), 3),
    Claim("4.2.2", "RIPADM is the fastest on the LASSO with a cost", "time",
          _contests(_COST, "ripadm", "pmm", "adm")),
    Claim("4.2.2", "With a cost, at 70x200, PMM takes almost twice (1.9 times) RIPADM's time",
          "time", _contests(_on("lasso-cost", "70x200"), "ripadm", "pmm"), factor=1.9),
    Claim("4.2.2", "With a cost, at 70x200, ADM takes more than twice RIPADM's time", "time",
          _contests(_on("lasso-cost", "70x200"), "ripadm", "adm"), factor=2),
    Claim("4.2.3", "No method takes fewer iterations than ADM on the twin SVM", "iterations",
          _contests(_SVM, "adm", "ripadm", "pmm"), shared=True),
    Claim("4.2.3", "RIPADM is the fastest on AUS, WBC and DIA", "time",
          _contests(_SVM[1:], "ripadm", "pmm", "adm")),
    Claim("4.3.1", "On the LASSO, RIPADM is faster with ρ=1.62 than with ρ=1", "time",
          _contests(_RELAXED, "ripadm@1.62", "ripadm")),
    Claim("4.3.1", "On the LASSO, ADM is fastest with ρ=1.6", "time",
          _contests(_RELAXED, "adm@1.6", *_OTHER_RHO)),
    Claim("4.3.1", "On the LASSO, RIPADM is faster than ADM at ρ=1 and at ρ=1.62", "time",
          _contests(_RELAXED, "ripadm", "adm") + _contests(_RELAXED, "ripadm@1.62", "adm@1.62")),
    Claim("4.3.2", "On the twin SVM, RIPADM is mostly faster with ρ=1.62 than with ρ=1", "time",
          _contests(_SVM, "ripadm@1.62", "ripadm"), vague=True),
    Claim("4.3.2", "On BUPA and WBC, ADM is fastest with ρ=1.6", "time",
          _contests(_on("twsvm", "BUPA WBC"), "adm@1.6", *_OTHER_RHO)),
    Claim("4.3.2", "On AUS, WBC and DIA, RIPADM is faster than ADM at each ρ", "time",
          [contest for rho in ("1.62", "1.6", "0.7", "1")
           for contest in _contests(_SVM[1:], f"ripadm@{rho}", f"adm@{rho}")]),
    *(Claim("4.4.3", f"Except on WBC, Kullback-Leibler takes more {noun} than RIPADM, PMM and ADM",
            measure, [contest for method in ("ripadm", "pmm", "adm")
                      for contest in _contests(_BUT_WBC, method, "ripadm-kl")])
      for measure, noun in (("time", "CPU time"), ("iterations", "iterations"))),
    Claim("4.4.3", "At 50x100, Kullback-Leibler takes 38 times as long as the others", "time",
          [contest for method in ("ripadm", "pmm", "adm")
           for contest in _contests(_on("lasso", "50x100"), method, "ripadm-kl")], factor=38),
    Claim("4.4.3", "On WBC, Kullback-Leibler is faster than log-quad with ρ=1.62", "time",
          _contests(_WBC, "ripadm-kl", "ripadm@1.62")),
    Claim("6.2.1", "For CES, AGPM takes fewer iterations than PDIPM", "iterations",
          _contests(_CES, "agpm", "pdipm")),
    Claim("6.2.1", "For CES, AGPM takes less CPU time than PDIPM", "time",
          _contests(_CES, "agpm", "pdipm")),
    Claim("6.2.2", "For Cobb-Douglas, AGPM takes fewer iterations than PDIPM", "iterations",
          _contests(_COBB, "agpm", "pdipm")),
    Claim("6.2.2", "For Cobb-Douglas, AGPM takes less CPU time than PDIPM", "time",
          _contests(_COBB, "agpm", "pdipm"), 3),
]
# fmt: on
MAIN_CLAIMS = [claim for claim in CLAIMS if claim.section == CONCLUSIONS]
