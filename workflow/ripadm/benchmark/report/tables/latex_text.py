"""Plain text in LaTeX's spelling, so that pdfLaTeX prints it without any package."""

import re
import unicodedata
from itertools import groupby

from ripadm.benchmark.report.tables.markup import on_one_line

_SPELLINGS = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\S$",
}
# LaTeX reads these by itself, and its default fonts have them.
_UNDERSTOOD = set("‘’“”–—…¡¿°£€©ßæÆœŒøØłŁı")
# It reads these too, but only in the font encoding T1.
_ONLY_IN_T1 = set("ąĄęĘįĮųŲðÐþÞđĐŋŊ«»„‚")
# By the combining character that Unicode splits off an accented letter.
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=",
    "\u0306": "u", "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H",
    "\u030c": "v", "\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c",
}  # fmt: skip
_MATHEMATICS = {
    "∞": "infty", "×": "times", "±": "pm", "·": "cdot", "≤": "leq", "≥": "geq", "≠": "neq",
    "≈": "approx", "∈": "in", "→": "to", "‖": "|", "ℓ": "ell", "∇": "nabla", "µ": "mu",
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ζ": "zeta",
    "η": "eta", "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu",
    "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "varphi",
    "χ": "chi", "ψ": "psi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta",
    "Λ": "Lambda", "Ξ": "Xi", "Π": "Pi", "Σ": "Sigma", "Φ": "Phi", "Ψ": "Psi", "Ω": "Omega",
}  # fmt: skip
_SCRIPTS = {"<super>": "^", "<sub>": "_"}  # by Unicode's word for them
_DOUBLED_HYPHEN = re.compile("-(?=-)")


def escaped(text: str) -> str:
    """Spell the text. A letter that the fonts lack, as in Chinese, becomes its code: (U+5B57)."""
    text = unicodedata.normalize("NFC", on_one_line(text))
    parts = []
    for script, chars in groupby(text, _script):
        if script:
            plain = unicodedata.normalize("NFKC", "".join(chars)).replace("−", "-")
            parts.append(f"${script}{{{plain}}}$")
        else:
            parts += map(_character, chars)
    return _DOUBLED_HYPHEN.sub("-{}", "".join(parts))  # or it would become a dash


def _script(char: str) -> str:
    """Return ^ for a raised digit or sign, _ for a lowered one, and else nothing."""
    plain = unicodedata.normalize("NFKC", char)
    if plain not in "0123456789+−":
        return ""
    return _SCRIPTS.get(unicodedata.decomposition(char).partition(" ")[0], "")


def _character(char: str) -> str:
    if char in _SPELLINGS:
        return _SPELLINGS[char]
    if (char.isascii() and char.isprintable()) or char in _UNDERSTOOD:
        return char
    if char in _ONLY_IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont {char}}}"
    if char in _MATHEMATICS:
        return f"$\\{_MATHEMATICS[char]}$"
    if char == "−":
        return "$-$"
    letter, *accents = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and accents and all(accent in _ACCENTS for accent in accents):
        for accent in accents:
            letter = f"\\{_ACCENTS[accent]}{{{letter}}}"
        return letter
    return f"(U+{ord(char):04X})"
