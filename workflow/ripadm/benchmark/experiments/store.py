"""Stored files carry a format version and a checksum, so that damage is found on reading."""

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
    """`value` as strict JSON data: arrays become lists, and NaN and infinities null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return plain(value.tolist()) if hasattr(value, "tolist") else value


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _seal(content: dict[str, Any]) -> str:
    content = {"format_version": FORMAT_VERSION, **plain(content)}
    return json.dumps({**content, "checksum": digest(content)})


def _unseal(text: str | bytes, path: str | Path) -> dict[str, Any]:
    try:
        content = dict(json.loads(text))
    except (ValueError, TypeError):
        raise DamagedError(path) from None
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}. Upgrade ripadm to read it.")
    if content.pop("checksum", None) != digest(content):
        raise DamagedError(path)
    del content["format_version"]
    return content


def save_json(path: str | Path, content: dict[str, Any]) -> None:
    files.write(path, _seal(content) + "\n")


def load_json(path: str | Path) -> dict[str, Any]:
    try:
        return _unseal(Path(path).read_bytes(), path)
    except FileNotFoundError:
        raise DamagedError(path) from None


def fingerprint(arrays: dict[str, "Array"]) -> str:
    total = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        total.update(f"{name}{array.shape}".encode())
        total.update(array.astype("<f8", order="C", copy=False).data)
    return total.hexdigest()


def save_arrays(path: str | Path, arrays: dict[str, "Array"], about: dict[str, Any]) -> None:
    import numpy as np

    from ripadm.linalg import matrices

    arrays = matrices.parts(arrays)
    content: dict[str, Any] = {
        **arrays,
        "about": _seal({**about, "fingerprint": fingerprint(arrays)}),
    }
    buffer = io.BytesIO()
    np.savez(buffer, **content)
    files.write(path, buffer.getvalue())


def load_arrays(path: str | Path) -> tuple[dict[str, "Array"], dict[str, Any]]:
    import numpy as np

    from ripadm.linalg import matrices

    try:
        with Path(path).open("rb") as stream, np.load(stream, allow_pickle=False) as stored:
            arrays = dict(stored)
        sealed, found = str(arrays.pop("about")), fingerprint(arrays)
    except Exception:  # NumPy and zipfile raise many kinds for a damaged file
        raise DamagedError(path) from None
    about = _unseal(sealed, path)
    if about["fingerprint"] != found:
        raise DamagedError(path)
    for name in matrices.stored_in_parts(arrays):
        matrix = matrices.from_parts(arrays, name)
        arrays = {k: v for k, v in arrays.items() if not k.startswith(f"{name}_")} | {name: matrix}
    return arrays, about
