"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import hashlib
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.inputs import advice, limits
from ripadm.inputs.errors import InputError

PACKAGE = Path(__file__).resolve().parents[1]
# ROOT holds the Snakefile, the config and the reference data. A wheel carries them inside the
# package, and a checkout has them at its top.
_BUNDLE = PACKAGE / "bundle"
ROOT = _BUNDLE if _BUNDLE.is_dir() else PACKAGE.parents[1]

# UTF-32 comes before UTF-16, because its little-endian mark begins with that one's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 400  # an encoding without a mark is judged by this many
_PADDING = "\x1a\x00"  # DOS's end-of-file character, and zeros
_LINE_END = re.compile("\r+\n|\r")
# A temporary file's name repeats this much of the real one, to stay within a file system's limit.
_NAME_PREFIX_LENGTH = 100


def require_file(path: Path, limit: int) -> None:
    """Refuse a path that is not a regular file of at most `limit` bytes."""
    if not path.is_file():
        cause = "is not a regular file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Check the path.")
    limits.require_within(f"the size of {path} in bytes", path.stat().st_size, limit)


def digest(path: str | Path) -> str:
    """Return the SHA-256 of a file's content, which tells whether it has been edited."""
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


class Decoded(NamedTuple):
    text: str  # with Unix line ends
    is_guessed: bool  # whether Windows-1252 was assumed, where any code page might be right


def read_text(path: Path, limit: int) -> str:
    """Return the file's text, for a caller to whom letters outside ASCII make no difference."""
    return decode(path, limit).text


def decode(path: Path, limit: int, encoding: str | None = None) -> Decoded:
    """Read a text file in the `encoding` given, or else as UTF-8, -16, -32 or Windows-1252.

    A byte-order mark settles the encoding, whichever is given.
    """
    require_file(path, limit)
    data = path.read_bytes()
    is_guessed = False
    if encoding is not None:
        _require_text_encoding(encoding)
        text = _decoded_strictly(path, data, _marked_encoding(data) or encoding)
    else:
        try:
            text = data.decode(_marked_encoding(data) or _unmarked_encoding(data))
        except UnicodeDecodeError:
            # Bytes that Windows-1252 lacks stay distinct, so two labels can never become one.
            text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="backslashreplace")
            is_guessed = True
    text = text.rstrip(_PADDING)
    if "\x00" in text:
        raise InputError(f"{path} is not a text file, or is cut off. Save it again as UTF-8 text.")
    text = _LINE_END.sub("\n", text)
    text = text.replace("\ufeff", "")  # a byte-order mark, which joined files have inside them too
    return Decoded(text, is_guessed)


def _require_text_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"unknown encoding {encoding!r}. Use one of Python's names for them, such as utf-8, "
            "cp1251, gbk or shift_jis."
        ) from None


def _decoded_strictly(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        where = str(path)
        if isinstance(error, UnicodeDecodeError):
            line = data.count(b"\n", 0, error.start) + 1
            where += f", line {line}"
        raise InputError(
            f"{where} is not {encoding} text. Name its encoding with {advice.option('encoding')}, "
            "or save it again as UTF-8."
        ) from None


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _unmarked_encoding(data: bytes) -> str:
    # In UTF-16, every other byte of Latin text is zero. Which of the two tells the byte order.
    sample = data[:_SAMPLE_BYTES]
    if sample.count(0) <= len(sample) / 4:
        return "utf-8"
    if sample[1::2].count(0) > sample[::2].count(0):
        return "utf-16-le"
    return "utf-16-be"


def read_yaml(path: Path, limit: int) -> Any:
    """Return the content of a YAML or JSON file, with every scalar left as text.

    So the caller decides what is a number, and a name such as `no` does not become False. A
    repeated key is refused, where PyYAML would silently keep the last.
    """
    import yaml

    class Loader(yaml.BaseLoader):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            _require_distinct_keys(path, node)
            return super().construct_mapping(node, deep)

    # Editors and web pages bring in tabs and no-break spaces, which YAML does not take as indents.
    text = read_text(path, limit).replace("\t", "  ").replace("\xa0", " ")
    try:
        return yaml.load(text, Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path}, line {mark.line + 1}" if mark else path
        cause = getattr(error, "problem", None) or "it cannot be parsed"
        raise InputError(f"{where} is not valid YAML: {cause}.") from None


def _require_distinct_keys(path: Path, mapping_node: Any) -> None:
    seen = set()
    for key, _ in mapping_node.value:
        if str(key.value) in seen and key.value != "<<":  # each of those merges a mapping in
            line = key.start_mark.line + 1
            raise InputError(f"{path}, line {line}: {key.value!r} appears twice. Keep one.")
        seen.add(str(key.value))


def write(path: str | Path, content: str | bytes) -> None:
    """Write a file, and make its folder if need be. It is never left half written."""
    path = Path(path)
    data = content.encode() if isinstance(content, str) else content
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _write_atomically(path, data)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. Free some space or fix the path, "
            "then run the command again."
        ) from None


def _write_atomically(path: Path, data: bytes) -> None:
    """Fill a temporary file beside `path`, and rename it once its content is on the disk."""
    temporary = path.with_name(f".{path.name[:_NAME_PREFIX_LENGTH]}.{os.getpid()}.tmp")
    try:
        with temporary.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
