"""LIBSVM's sparse format, in which a line is `label index:value index:value ...`."""

import io
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ripadm.datasets.tables.sheet import Row, Sheet, collect, require_few_cells
from ripadm.inputs import limits
from ripadm.inputs.errors import InputError

_LINE = re.compile(r"[^\s,;:]+(\s+(qid|\d+):[^\s:,;]+)+\s*(#.*)?")
_INDEX = re.compile(r"[0-9]{1,18}")
# Only this share of the lines must have pairs, since a row of zeros is a label alone.
_SHARE_WITH_PAIRS = 1 / 4


class _Line(NamedTuple):
    number: int
    label: str
    values: dict[int, str]  # by the feature's index


def recognises(sample: list[str]) -> bool:
    matching = [line for line in sample if _LINE.fullmatch(line)]
    return len(matching) > _SHARE_WITH_PAIRS * len(sample)


def read(path: Path, text: str) -> Sheet:
    """Return dense rows with the label last. A feature that a line leaves out is 0."""
    lines = []
    for number, line in enumerate(io.StringIO(text), 1):
        words = line.partition("#")[0].split()
        if words:
            label, *pairs = words
            lines.append(_Line(number, label, _values(f"{path}, row {number}", pairs)))

    # Most files count the features from 1, but some count from 0.
    first_index = 0 if any(0 in line.values for line in lines) else 1
    last_index = max(max(line.values, default=0) for line in lines)
    limits.require_within(f"the largest feature index in {path}", last_index, limits.MAX_FEATURES)
    require_few_cells(path, last_index * len(lines))
    indices = range(first_index, last_index + 1)
    return Sheet(collect(path, (_dense_row(line, indices) for line in lines)))


def _values(where: str, pairs: list[str]) -> dict[int, str]:
    values = {}
    indices = []
    for pair in pairs:
        if pair.startswith("qid:"):
            continue  # the query of a ranking problem, which is not a feature
        index, colon, value = pair.partition(":")
        if not colon or not _INDEX.fullmatch(index):
            raise InputError(f"{where}: {pair!r} is not index:value.")
        indices.append(int(index))
        values[int(index)] = value
    if len(values) < len(indices):
        repeated, _ = Counter(indices).most_common(1)[0]
        raise InputError(f"{where}: column {repeated} appears twice. Keep one.")
    return values


def _dense_row(line: _Line, indices: range) -> Row:
    features = [line.values.get(index, "0") for index in indices]
    return Row(line.number, [*features, line.label])
