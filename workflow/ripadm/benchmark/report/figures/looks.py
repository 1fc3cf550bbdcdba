"""Each method's colour, dash and marker, which are the same in every figure."""

import zlib
from typing import Any

# Okabe and Ito's colours, which stay distinct under colour blindness.
BLUE = "#0072B2"
_RED = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
_SKY = "#56B4E9"
# Three more, from Paul Tol's muted scheme.
_INDIGO = "#332288"
_WINE = "#882255"
_OLIVE = "#999933"

# For a line that only guides the eye, such as y = x.
GUIDE: dict[str, Any] = {"color": "0.6", "linewidth": 0.8, "zorder": 1}

# Methods that share a colour differ in both dash and marker.
_LOOKS = {
    "ripadm": (BLUE, "-", "o"),
    "adm": (_RED, "--", "s"),
    "pmm": (GREEN, "-.", "^"),
    "ripadm-kl": (PINK, ":", "D"),
    "pdipm": ("black", "-", "v"),
    "agpm": (ORANGE, "--", "P"),
    "gp": (_SKY, ":", "X"),
    "ripadm-generalized": (_SKY, "-", "<"),
    "ripadm-linearized": (_SKY, "--", ">"),
    "ripadm-inexact": (BLUE, ":", "p"),
    "padm": (_RED, "-.", "h"),
    "gadm": (_RED, ":", "8"),
    "mm": (GREEN, "-", "*"),
    "pcpm": (ORANGE, "-", "d"),
    "epdm": (ORANGE, "-.", "H"),
    "auto": (_INDIGO, "-", "*"),
    "clarabel": ("black", "--", "x"),
    "osqp": ("black", ":", "+"),
}

# For the user's methods. Each dash is a long stroke followed by two, three or four dots.
_OWN_COLOURS = (_INDIGO, _WINE, _OLIVE)
_OWN_DASHES = [(0, (5, 1) + (1, 1) * dots) for dots in (2, 3, 4)]
_OWN_MARKERS = ("1", "2", "3", "4")


def line(method: str) -> dict[str, Any]:
    """Return Matplotlib's keyword arguments for drawing a method as a line with markers."""
    if method not in _LOOKS:
        return _derived_from_name(method)
    colour, dash, marker = _LOOKS[method]
    return {"color": colour, "linestyle": dash, "marker": marker}


def points(method: str) -> dict[str, Any]:
    """Return the arguments for markers with no line between them."""
    return {**line(method), "linestyle": "none"}


def hollow_points(method: str) -> dict[str, Any]:
    """Return the arguments for unfilled markers, which stay visible where they overlap."""
    return {**points(method), "markerfacecolor": "none"}


def _derived_from_name(method: str) -> dict[str, Any]:
    """Choose a look by a checksum of the name, which unlike `hash` is the same in every process."""
    checksum = zlib.crc32(method.encode())
    checksum, colour = divmod(checksum, len(_OWN_COLOURS))
    checksum, dash = divmod(checksum, len(_OWN_DASHES))
    marker = checksum % len(_OWN_MARKERS)
    return {
        "color": _OWN_COLOURS[colour],
        "linestyle": _OWN_DASHES[dash],
        "marker": _OWN_MARKERS[marker],
    }
