"""The largest inputs that are accepted.

They are checked before memory is taken, so that a mistyped size or a damaged file gives a message
and does not exhaust the machine.
"""

import math

from ripadm.inputs.errors import InputError

# Tables of features and labels.
MAX_TABLE_BYTES = 200_000_000  # of a text file or an unpacked spreadsheet
MAX_TABLE_CELLS = 20_000_000
MAX_FEATURES = 5_000

# Matrices.
MAX_MATRIX_BYTES = 4_000_000_000  # of an .npz or .mat file
MAX_DIMENSION = 20_000  # columns of a dense matrix; the z-step holds a square one of this order
MAX_ENTRIES = 400_000_000  # of a dense matrix
MAX_NONZEROS = 100_000_000  # of a sparse matrix
MAX_SPARSE_SIDE = 10_000_000  # rows or columns of a sparse matrix

# Agents and economies.
MAX_GOODS = 10_000_000  # in one agent's problem
MAX_MARKETS = 1_000  # goods in an economy
MAX_AGENTS = 10_000  # in an economy

MAX_YAML_BYTES = 5_000_000  # of an economy or a config
MAX_RUNS = 50_000  # of a config; Snakemake holds a job for each in memory

_WRITTEN_OUT_BELOW = 10**18  # a larger amount is shown as a power of ten


def require_within(what: str, amount: int, limit: int) -> None:
    """Refuse an amount above its limit. `what` begins the message, as in "the size of D"."""
    if amount <= limit:
        return
    if amount < _WRITTEN_OUT_BELOW:
        shown = f"{amount:,}"
    else:
        exponent = int(math.log10(amount))
        shown = f"about 1e{exponent}"
    raise InputError(f"{what} is {shown}, above the limit of {limit:,}. Use a smaller input.")
