"""Size limits, checked before memory is taken."""

import math

from ripadm.inputs.errors import InputError

MAX_TABLE_BYTES = 200_000_000  # a text file or an unpacked spreadsheet
MAX_TABLE_CELLS = 20_000_000
MAX_FEATURES = 5_000
MAX_MATRIX_BYTES = 4_000_000_000  # an .npz or .mat file
MAX_DIMENSION = 20_000  # columns of a dense matrix; the z-step holds a square one of this order
MAX_ENTRIES = 400_000_000  # of a dense matrix
MAX_NONZEROS = 100_000_000  # of a sparse matrix
MAX_SPARSE_SIDE = 10_000_000
MAX_GOODS = 10_000_000
MAX_YAML_BYTES = 5_000_000  # an economy or a config
MAX_MARKETS = 1_000
MAX_AGENTS = 10_000


def require_within(what: str, amount: int, limit: int) -> None:
    if amount > limit:
        shown = f"{amount:,}" if amount < 10**18 else f"about 1e{int(math.log10(amount))}"
        raise InputError(f"{what} is {shown}, above the limit of {limit:,}. Use a smaller input.")
