"""Stored files. Each carries a format version and a checksum, so that damage is found on reading.

Records, races and the config are JSON. Data sets and instances are .npz files, in which the entry
`about` is such a JSON text. NumPy is imported only for those, since table jobs do without it.
"""

import hashlib
import io
import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ripadm.inputs import files
from ripadm.inputs.errors import InputError

if TYPE_CHECKING:
    from ripadm.linalg.arrays import Array

FORMAT_VERSION = 1


class DamagedError(InputError):
    """A stored file is missing, cut off or edited."""

    def __init__(self, path: str | Path) -> None:
        cause = "is cut off or edited" if Path(path).exists() else "is missing"
        super().__init__(f"{path} {cause}. Run the workflow again to rebuild it.")


def plain(value: Any) -> Any:
    """Convert `value` to strict JSON data: arrays become lists, and NaN and infinities null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return value


def digest(content: Any) -> str:
    """Compute the SHA-256 of JSON data, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _sealed(content: dict[str, Any]) -> str:
    """Write `content` as JSON, with the format version and a checksum."""
    content = {"format_version": FORMAT_VERSION, **plain(content)}
    return json.dumps({**content, "checksum": digest(content)})


def _unsealed(text: str | bytes, path: str | Path) -> dict[str, Any]:
    """Check a text that `_sealed` wrote, and return its content."""
    try:
        content = dict(json.loads(text))
    except (ValueError, TypeError):
        raise DamagedError(path) from None
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade ripadm to read it.")
    checksum = content.pop("checksum", None)
    if checksum != digest(content):
        raise DamagedError(path)
    del content["format_version"]
    return content


def save_json(path: str | Path, content: dict[str, Any]) -> None:
    files.write(path, _sealed(content) + "\n")


def load_json(path: str | Path) -> dict[str, Any]:
    try:
        return _unsealed(Path(path).read_bytes(), path)
    except FileNotFoundError:
        raise DamagedError(path) from None


def fingerprint(arrays: dict[str, "Array"]) -> str:
    """Compute a SHA-256 of the arrays' names, shapes and values, the same on every machine."""
    total = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        total.update(f"{name}{array.shape}".encode())
        total.update(array.astype("<f8", order="C", copy=False).data)
    return total.hexdigest()


def save_arrays(path: str | Path, arrays: dict[str, "Array"], about: dict[str, Any]) -> None:
    """Store dense or sparse arrays, with facts about them and their fingerprint."""
    import numpy as np

    from ripadm.linalg import matrices

    entries: dict[str, Any] = matrices.parts(arrays)
    entries["about"] = _sealed({**about, "fingerprint": fingerprint(entries)})
    buffer = io.BytesIO()
    np.savez(buffer, **entries)
    files.write(path, buffer.getvalue())


def load_arrays(path: str | Path) -> tuple[dict[str, "Array"], dict[str, Any]]:
    """Return the arrays and the facts that `save_arrays` stored."""
    import numpy as np

    from ripadm.linalg import matrices

    try:
        with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            arrays = dict(stored)
        sealed_about = str(arrays.pop("about"))
        found_fingerprint = fingerprint(arrays)
    except Exception:  # NumPy and zipfile raise many kinds for a damaged file
        raise DamagedError(path) from None
    about = _unsealed(sealed_about, path)
    if about["fingerprint"] != found_fingerprint:
        raise DamagedError(path)

    for name in matrices.stored_in_parts(arrays):
        arrays[name] = matrices.from_parts(arrays, name)
        for part in matrices.PARTS:
            del arrays[f"{name}_{part}"]
    return arrays, about


def load_about(path: str | Path) -> dict[str, Any]:
    """Return the facts that `save_arrays` stored, without reading or checking the arrays."""
    import numpy as np

    try:
        with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            sealed_about = str(stored["about"])
    except Exception:  # as in `load_arrays`
        raise DamagedError(path) from None
    return _unsealed(sealed_about, path)
