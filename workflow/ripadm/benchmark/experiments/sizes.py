"""How the size of a random instance is written, and how many numbers a solve of it holds."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ripadm.inputs import limits
from ripadm.inputs.errors import InputError

_WHOLE_NUMBER = "[1-9][0-9]{0,17}"


class Footprint(NamedTuple):
    """The numbers that a solve holds in memory. A cluster is asked for resources by these."""

    dense: int = 0  # entries of dense matrices
    square: int = 0  # entries of the Hessian, if that is dense
    sparse: int = 0  # nonzeros, rows and columns of sparse matrices


@dataclass(frozen=True)
class SizeFormat:
    """One way to write a size, such as `50x100`."""

    flag: str  # on the command line
    metavar: str
    help: str
    parse: Callable[[str], tuple[int, ...]]  # gives the generator's first arguments
    footprint: Callable[..., Footprint]  # takes the same arguments

    def canonical(self, text: str) -> str:
        """Check a size, and return its one spelling, so that 10X30 and 10x30 are one instance."""
        return "x".join(map(str, self.parse(text)))


def _rows_and_columns(text: str) -> tuple[int, int]:
    match = re.fullmatch(f"({_WHOLE_NUMBER})[xX×]({_WHOLE_NUMBER})", text)
    if not match:
        raise InputError(
            f"cannot read the size {text!r}. Write observations x coefficients, as in 50x100."
        )
    rows = int(match[1])
    columns = int(match[2])
    limits.require_within("a side of the instance", max(rows, columns), limits.MAX_DIMENSION)
    return rows, columns


def _goods(text: str) -> tuple[int]:
    if not re.fullmatch(_WHOLE_NUMBER, text):
        raise InputError(f"the number of goods must be a positive whole number, not {text!r}.")
    limits.require_within("the number of goods", int(text), limits.MAX_GOODS)
    return (int(text),)


ROWS_BY_COLUMNS = SizeFormat(
    flag="--size",
    metavar="RxN",
    help="a random instance, such as 50x100",
    parse=_rows_and_columns,
    # The observations, a square matrix of constraints, and the Hessian.
    footprint=lambda rows, columns: Footprint((rows + columns) * columns, columns * columns),
)
GOODS = SizeFormat(
    flag="--goods",
    metavar="L",
    help="number of goods",
    parse=_goods,
    footprint=lambda goods: Footprint(3 * goods),  # the prices, the endowment and the start
)
