"""Weka's ARFF files, and KEEL's dialect of them.

SciPy's reader takes neither KEEL's declarations, nor strings, nor sparse rows.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from ripadm.datasets.tables.sheet import Row, Sheet, collect
from ripadm.inputs.errors import InputError

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"({_QUOTED}|[^\s{{]+)\s*(.*)")
_DECLARATION = re.compile(r"@(\w+)\s*(.*)")


def recognises(text: str) -> bool:
    return bool(re.search(r"(?im)^[ \t]*@attribute\b", text[:1_000_000]))


def _unquoted(text: str) -> str:
    text = text.strip()
    return re.sub(r"\\(.)", r"\1", text[1:-1]) if re.fullmatch(_QUOTED, text) else text


def _split(line: str, separator: str) -> list[str]:
    """The parts between the separators that are outside quotes."""
    if "'" not in line and '"' not in line:
        return line.split(separator)
    return re.findall(rf"((?:\s*(?:{_QUOTED})|[^{separator}])*){separator}", line + separator)


def _cells(path: Path, number: int, line: str, zeros: list[str]) -> list[str]:
    line = re.sub(r",\s*\{[^{}]*\}$", "", line)  # an instance's weight
    if not line.startswith("{"):
        cells = _split(line, ",")
        cells = cells if len(cells) > 1 else re.findall(rf"{_QUOTED}|\S+", line)
        if len(cells) < len(zeros) or any(map(str.strip, cells[len(zeros) :])):
            raise InputError(
                f"{path}, row {number} has {len(cells)} values for {len(zeros)} attributes. Fix it."
            )
        return list(map(_unquoted, cells[: len(zeros)]))
    cells = list(zeros)
    for pair in filter(str.strip, _split(line.strip("{}"), ",")):
        match = re.fullmatch(r"\s*([0-9]{1,9})\s+(.*)", pair)
        if not match or int(match[1]) >= len(cells):
            raise InputError(f"{path}, row {number}: {pair!r} is not an index and a value. Fix it.")
        cells[int(match[1])] = _unquoted(match[2])
    return cells


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line := _split(line, "%")[0].strip():
            yield number, line


def read(path: Path, text: str) -> Sheet:
    names, zeros, lines = list[str](), list[str](), _lines(text)
    listed: dict[str, list[str]] = {}
    for _, line in lines:
        if not (declared := _DECLARATION.fullmatch(line)):
            continue
        if (word := declared[1].lower()) == "data":
            break
        if word == "attribute" and (attribute := _ATTRIBUTE.fullmatch(declared[2])):
            names.append(_unquoted(attribute[1]))
            # A sparse row leaves out zeros, and the first value of a nominal attribute.
            nominal = attribute[2].startswith("{")
            zeros.append(_unquoted(_split(attribute[2].strip("{}"), ",")[0]) if nominal else "0")
        elif word in ("input", "inputs", "output", "outputs"):
            listed[word.rstrip("s")] = [_unquoted(name) for name in _split(declared[2], ",")]
    else:
        raise InputError(
            f"{path} declares attributes, but has no line @data. Add it above the rows."
        )
    rows = collect(path, (Row(number, _cells(path, number, line, zeros)) for number, line in lines))
    targets = tuple(j for j, name in enumerate(names) if name in listed.get("output", ()))
    # Public files misspell names in these lists, so one counts only if all of it is known.
    inputs = listed["input"] if set(listed.get("input", [""])) <= set(names) else names
    others = tuple(j for j, name in enumerate(names) if name not in inputs or j in targets)
    return Sheet(rows, header=names, targets=targets, others=others)
