"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
from pathlib import Path
from typing import Any

from ripadm.inputs import limits
from ripadm.inputs.errors import InputError

# A wheel carries the Snakefile, config and reference data inside the package.
PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def require_file(path: Path, limit: int) -> None:
    if not path.is_file():
        cause = "is not a regular file" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Check the path.")
    limits.require_within(f"the size of {path} in bytes", path.stat().st_size, limit)


def read_text(path: Path, limit: int) -> str:
    """The file's text with Unix line ends, from UTF-8, -16, -32 or else Windows-1252."""
    require_file(path, limit)
    data = path.read_bytes()
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Bytes that Windows-1252 lacks stay distinct, so two labels can never become one.
        text = data.decode("cp1252", errors="backslashreplace")
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file, or is cut off. Save it again as UTF-8 text.")
    return re.sub("\r+\n|\r", "\n", text).replace("\ufeff", "")


def read_yaml(path: Path, limit: int) -> Any:
    """A YAML or JSON file, with every scalar left as text and repeated keys refused."""
    import yaml

    class Loader(yaml.BaseLoader):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> Any:
            seen = set()
            for key, _ in node.value:
                if str(key.value) in seen:
                    line = key.start_mark.line + 1
                    raise InputError(f"{path}, line {line}: {key.value!r} appears twice. Keep one.")
                seen.add(str(key.value))
            return super().construct_mapping(node, deep)

    text = read_text(path, limit).replace("\t", "  ").replace("\xa0", " ")
    try:
        return yaml.load(text, Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        cause = getattr(error, "problem", None) or "it cannot be parsed"
        raise InputError(f"{path}{where} is not valid YAML: {cause}.") from None


def write(path: str | Path, content: str | bytes) -> None:
    """Write through a temporary file, so that `path` is never left half written."""
    path = Path(path)
    temporary = path.with_name(f".{path.name[:100]}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as stream:
                stream.write(content.encode() if isinstance(content, str) else content)
                stream.flush()
                os.fsync(stream.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}. Free some space or fix the path, "
            "then run the command again."
        ) from None
