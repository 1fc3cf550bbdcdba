"""Weka's ARFF files, and the dialect of them that the KEEL repository uses.

A file declares its columns, which it calls attributes, and then lists its rows:

    @attribute size numeric
    @attribute class {no, yes}
    @data
    1.5, yes
    {0 2.5, 1 yes}    % a sparse row, of indices and values
    3.5, no, {2}      % a row with a weight, which an attribute can have too

KEEL adds the lists `@inputs` and `@outputs`. SciPy's reader is not used, because it takes neither
those, nor strings, nor sparse rows.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ripadm.datasets.tables import numerals
from ripadm.datasets.tables.sheet import Row, Sheet, collect
from ripadm.datasets.tables.wording import subject
from ripadm.inputs.errors import InputError

_RECOGNISED_WITHIN = 1_000_000  # characters from the start

_SINGLE_QUOTED = r"'(?:[^'\\]|\\.)*'"
_DOUBLE_QUOTED = r'"(?:[^"\\]|\\.)*"'
_QUOTED = f"{_SINGLE_QUOTED}|{_DOUBLE_QUOTED}"
_ATTRIBUTE_LINE = re.compile(r"^[ \t]*@attribute\b", re.IGNORECASE | re.MULTILINE)
_DECLARATION = re.compile(r"@(?P<keyword>\w+)\s*(?P<rest>.*)")
_ATTRIBUTE = re.compile(rf"(?P<name>{_QUOTED}|[^\s{{]+)\s*(?P<type>.*)")
_SPARSE_PAIR = re.compile(r"\s*(?P<index>[0-9]{1,9})\s+(?P<value>.*)")
# What follows the opening brace of a weight: one word, where a sparse row has at least two.
_REST_OF_WEIGHT = re.compile(r"""\s*(?P<weight>[^\s{},'"]+)\s*\}[\s,]*""")


@dataclass
class _Declarations:
    """What the lines above `@data` say."""

    names: list[str] = field(default_factory=list)
    defaults: list[str] = field(default_factory=list)  # the values that a sparse row leaves out
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    weighted: list[int] = field(default_factory=list)  # the columns with a weight, counted from 1


def recognises(text: str) -> bool:
    return bool(_ATTRIBUTE_LINE.search(text[:_RECOGNISED_WITHIN]))


def read(path: Path, text: str) -> Sheet:
    """Return the rows, with the attributes' names as their header."""
    lines = _lines(text)
    declared = _read_declarations(path, lines)
    weighted_rows = []

    def rows() -> Iterator[Row]:
        for number, line in lines:
            values, is_weighted = _without_weight(line)
            if is_weighted:
                weighted_rows.append(number)
            yield Row(number, _cells(f"{path}, row {number}", values, declared.defaults))

    collected = collect(path, rows())
    notes = [
        f"{subject(noun, numbers)} weighted, but weights are not used"
        for noun, numbers in (("row", weighted_rows), ("column", declared.weighted))
        if numbers
    ]
    names = declared.names
    # Public files misspell names in the list of inputs, so it counts only if all of it is known.
    if declared.inputs and set(declared.inputs) <= set(names):
        features = set(declared.inputs) - set(declared.outputs)
    else:
        features = set(names) - set(declared.outputs)
    return Sheet(
        collected,
        header=names,
        targets=tuple(j for j, name in enumerate(names) if name in declared.outputs),
        non_features=tuple(j for j, name in enumerate(names) if name not in features),
        notes=tuple(notes),
    )


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield each line's number and its text up to a comment, unless that is blank."""
    for number, line in enumerate(text.split("\n"), 1):
        content = _split(line, "%")[0].strip()
        if content:
            yield number, content


def _read_declarations(path: Path, lines: Iterator[tuple[int, str]]) -> _Declarations:
    """Consume `lines` up to and including `@data`, which leaves the rows."""
    declared = _Declarations()
    for number, line in lines:
        declaration = _DECLARATION.fullmatch(line)
        if declaration is None:
            continue
        keyword = declaration["keyword"].lower()
        if keyword == "data":
            return declared
        if keyword == "attribute":
            attribute = _ATTRIBUTE.fullmatch(declaration["rest"])
            if attribute is not None:
                name = _unquoted(attribute["name"])
                _add_attribute(f"{path}, row {number}", declared, name, attribute["type"])
        elif keyword in ("input", "inputs"):
            declared.inputs = _listed(declaration["rest"])
        elif keyword in ("output", "outputs"):
            declared.outputs = _listed(declaration["rest"])
    raise InputError(f"{path} declares attributes, but has no line @data. Add it above the rows.")


def _add_attribute(where: str, declared: _Declarations, name: str, description: str) -> None:
    attribute_type, is_weighted = _without_weight(description)
    if attribute_type.lower().startswith("relational"):
        raise InputError(
            f"{where}: the attribute {name!r} is relational, so each of its cells holds a whole "
            "table. Save the data with one row for each example, and one number in each cell."
        )
    declared.names.append(name)
    declared.defaults.append(_default(attribute_type))
    if is_weighted:
        declared.weighted.append(len(declared.names))


def _without_weight(text: str) -> tuple[str, bool]:
    """Return the text before a final weight such as `{2}`, and whether that is other than 1."""
    before, _, rest = text.rpartition("{")
    found = _REST_OF_WEIGHT.fullmatch(rest)
    if not before or found is None:
        return text, False
    return before.rstrip(", \t"), numerals.read(found["weight"], "point") != 1


def _default(attribute_type: str) -> str:
    """Return the value that a sparse row leaves out: 0, or the first of a list like `{no, yes}`."""
    if attribute_type.startswith("{"):
        return _listed(attribute_type.strip("{}"))[0]
    return "0"


def _cells(where: str, line: str, defaults: list[str]) -> list[str]:
    if line.startswith("{"):
        return _sparse_cells(where, line, defaults)
    return _dense_cells(where, line, width=len(defaults))


def _dense_cells(where: str, line: str, width: int) -> list[str]:
    cells = _split(line, ",")
    if len(cells) <= 1:  # the values may be separated by spaces
        cells = re.findall(rf"{_QUOTED}|\S+", line)
    has_surplus = any(cell.strip() for cell in cells[width:])
    if len(cells) < width or has_surplus:
        raise InputError(f"{where} has {len(cells)} values for {width} attributes. Fix it.")
    return [_unquoted(cell) for cell in cells[:width]]


def _sparse_cells(where: str, line: str, defaults: list[str]) -> list[str]:
    pairs, *after_the_brace = _split(line.removeprefix("{"), "}")
    if len(after_the_brace) != 1 or after_the_brace[0].strip(", \t"):
        raise InputError(f"{where}: a sparse row must end with its one closing brace. Fix it.")
    cells = list(defaults)
    for part in _split(pairs, ","):
        if not part.strip():
            continue
        pair = _SPARSE_PAIR.fullmatch(part)
        if pair is None or int(pair["index"]) >= len(cells):
            raise InputError(f"{where}: {part!r} is not an index and a value. Fix it.")
        cells[int(pair["index"])] = _unquoted(pair["value"])
    return cells


def _listed(text: str) -> list[str]:
    """Return the items of a list such as `a, 'b, c'`."""
    return [_unquoted(item) for item in _split(text, ",")]


def _split(line: str, separator: str) -> list[str]:
    """Return the parts between those separators that are outside quotes."""
    if "'" not in line and '"' not in line:
        return line.split(separator)
    part = rf"(?:\s*(?:{_QUOTED})|[^{separator}])*"
    return re.findall(f"({part}){separator}", line + separator)


def _unquoted(text: str) -> str:
    """Return the text without the quotes around it, and without the backslashes that escape."""
    text = text.strip()
    if re.fullmatch(_QUOTED, text):
        return re.sub(r"\\(.)", r"\1", text[1:-1])
    return text
