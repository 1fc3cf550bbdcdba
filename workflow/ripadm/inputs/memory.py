"""Telling the user in one line that a problem is too large for the machine's memory."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ripadm.inputs.errors import InputError

BYTES_PER_NUMBER = 8
# A solver that forms a dense Hessian holds at least this many matrices of its size at once.
SQUARE_COPIES = 2
ALWAYS_FITS = 2000  # up to this order, the machine is not asked for its memory


def require_room_for_hessian(order: int) -> None:
    """Raise `MemoryError` if a solver with a dense Hessian of this order cannot fit in the machine.

    Linux grants such memory, and kills the process only once it is used. So this is tested first.
    """
    if order <= ALWAYS_FITS or not hasattr(os, "sysconf"):
        return
    needed = SQUARE_COPIES * BYTES_PER_NUMBER * order**2
    installed = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > installed:
        raise MemoryError(
            f"dense matrices of order {order:,} need {needed / 1e9:,.1f} GB, "
            f"and the machine has {installed / 1e9:,.1f} GB"
        )


@contextmanager
def reporting_shortage(subject: str, way_out: str) -> Iterator[None]:
    """Turn a `MemoryError` into an `InputError`. `subject` names the problem with its size."""
    try:
        yield
    except MemoryError as error:
        detail = str(error).rstrip(".")
        cause = f" ({detail})" if detail else ""
        raise InputError(f"{subject} does not fit in memory{cause}. {way_out}") from None
