"""From a table file to rows of text cells: delimited text, xlsx, ARFF, KEEL or LIBSVM."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from ripadm.datasets.tables import arff, workbook
from ripadm.datasets.tables.sheet import Row, Sheet, collect
from ripadm.inputs import files, limits
from ripadm.inputs.errors import InputError

_DELIMITERS = "\t;|,"  # on a tie the earlier wins: commas may be decimal commas
_LIBSVM_LINE = re.compile(r"[^\s,;:]+(\s+(qid|\d+):[^\s:,;]+)+\s*(#.*)?")


def read_sheet(path: Path) -> Sheet:
    files.require_file(path, limits.MAX_TABLE_BYTES)
    with path.open("rb") as stream:
        magic = stream.read(4)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or encrypted Excel file. Save it as plain xlsx or CSV.")
    if magic == b"PK\x03\x04":
        return workbook.read(path)
    text = files.read_text(path, limits.MAX_TABLE_BYTES)
    if arff.recognises(text):
        return arff.read(path, text)
    declared = re.match(r'"?sep=(.)"?.*\n', text)  # Excel's hint
    text = "\n" + text[declared.end() :] if declared else text
    lines = (line for line in map(str.strip, io.StringIO(text)) if line and line[0] not in "#@%")
    sample = list(islice(lines, 200))
    if sum(bool(_LIBSVM_LINE.fullmatch(line)) for line in sample) > len(sample) / 4:
        return Sheet(collect(path, _libsvm(path, text)))
    delimiter = declared[1] if declared else _delimiter(sample)
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    cells = text.count(delimiter) if delimiter != " " else 0
    limits.require_within(f"the number of cells in {path}", cells, limits.MAX_TABLE_CELLS)
    return Sheet(collect(path, _delimited(path, text, delimiter)), delimiter)


def _delimiter(sample: list[str]) -> str:
    """The mark that stands in most lines; a space if there is none, or if commas are decimal."""
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in sample]
    for mark in _DELIMITERS:
        holding = [line for line in unquoted if mark in line]
        if len(holding) <= len(sample) / 2:
            continue
        # Two numbers with only spaces between them are two columns.
        spaced = [line for line in holding if re.search(r"\d +[-+]?\d", line)]
        if mark == "," and len(spaced) > len(holding) / 2:
            break
        if mark == "\t" and any(",\t" in line for line in holding):
            continue  # the tabs only pad comma-separated values
        return mark
    return " "


def _delimited(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start + 20:
                raise csv.Error("a quotation mark is never closed")
            if not _is_comment(cells, delimiter):
                yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {start}: {error}. Fix that row.") from None


def _is_comment(cells: list[str], delimiter: str) -> bool:
    """`# text` is one. `#N/A` and a header such as `#id,a,b` are not."""
    first = cells[0].strip() if cells else ""
    return first[:1] in ("#", "%") and (
        not any(cells[1:]) or (delimiter == " " and len(first) == 1)
    )


def _libsvm(path: Path, text: str) -> Iterator[Row]:
    """`label index:value ...` lines as dense rows with the label last; an absent index is 0."""
    entries: list[tuple[int, str, dict[int, str]]] = []
    for number, line in enumerate(io.StringIO(text), 1):
        if not (tokens := line.partition("#")[0].split()):
            continue
        pairs = [token.partition(":") for token in tokens[1:] if not token.startswith("qid:")]
        for index, colon, value in pairs:
            if not (colon and re.fullmatch("[0-9]{1,18}", index)):
                raise InputError(
                    f"{path}, row {number}: {index + colon + value!r} is not index:value."
                )
        values = {int(index): value for index, _, value in pairs}
        if len(values) < len(pairs):
            twice = Counter(int(pair[0]) for pair in pairs).most_common(1)[0][0]
            raise InputError(f"{path}, row {number}: column {twice} appears twice. Keep one.")
        entries.append((number, tokens[0], values))
    first = 0 if any(0 in values for *_, values in entries) else 1
    last = max(max(values, default=0) for *_, values in entries)
    limits.require_within(f"the largest feature index in {path}", last, limits.MAX_FEATURES)
    limits.require_within(
        f"the number of cells in {path}", last * len(entries), limits.MAX_TABLE_CELLS
    )
    for number, label, values in entries:
        yield Row(number, [*(values.get(index, "0") for index in range(first, last + 1)), label])
