"""Getting a data set: from a file, from UCI, or from an installed package."""

import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from ripadm.datasets import fingerprint, uci
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.tables.labelled import Labelled, parse, read_labelled, scaled
from ripadm.datasets.tables.rows import read_sheet
from ripadm.datasets.tables.sheet import Sheet
from ripadm.datasets.thesis_sets import THESIS_SETS, ThesisSet, is_matrix_file
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array


class Dataset(NamedTuple):
    arrays: dict[str, Array]
    source: str
    substitute: bool = False

    @property
    def about(self) -> dict[str, Any]:
        return {"source": self.source, "substitute": self.substitute}


def _split(data: Labelled, scale: str, decimals: int | None = None) -> dict[str, Array]:
    features = scaled(data.features, scale)
    features = features if decimals is None else features.round(decimals)
    return {"D1": features[data.first], "D2": features[~data.first]}


def _verified(name: str, data: Labelled, source: str) -> Labelled:
    data = fingerprint.canonical(data)
    if difference := fingerprint.difference(name, data):
        raise InputError(f"{source} is not the {name} data set: {difference}.")
    return data


def _from_file(entry: ThesisSet, path: Path) -> Labelled:
    sheet, layout = read_sheet(path), dict[str, Any]()
    if sheet.rows and len(sheet.rows[-1].cells) == entry.shape[1] + 2:
        layout = {"label": 2, "ignore": [1]}  # UCI's wdbc.data starts with an ID and the label
    return parse(sheet, str(path), positive=entry.first_class, **layout)


def from_package(entry: ThesisSet) -> Labelled:
    package, _, inside = entry.package_file.partition("/")
    spec = find_spec(package)  # importing either package would take seconds
    if spec is None or spec.origin is None:
        raise InputError(f"the package {package} is not installed. Reinstall ripadm.")
    rows = read_sheet(Path(spec.origin).parent / inside).rows
    rows = rows[1:] if package == "sklearn" else rows  # its first line gives the sizes
    return parse(Sheet(rows), entry.package_file, positive=entry.first_class)


def benchmark(name: str, file: str | None, data_source: str, timeout: float) -> Dataset:
    """One of the thesis's sets, from the first source that has it, prepared as in the thesis."""
    entry = THESIS_SETS[name]

    def prepared(data: Labelled, source: str, substitute: bool = False) -> Dataset:
        return Dataset(_split(data, entry.scale, entry.decimals), source, substitute)

    if file is not None:
        try:
            data = _verified(name, _from_file(entry, Path(file)), file)
        except InputError as error:
            raise InputError(f"{error} Replace the file with UCI's, or remove it.") from None
        return prepared(data, f"file {Path(file).name}")
    if entry.uci_id is not None and data_source != "offline":
        source = f"UCI data set {entry.uci_id}"
        try:
            # The thesis takes BUPA's `drinks`, which UCI calls the target, as a feature.
            sheet = uci.download(entry.uci_id, timeout, ("Feature", "Target", "Other"))
            data = parse(sheet, source, entry.label_name, entry.first_class)
            return prepared(_verified(name, data, source), source)
        except InputError as error:
            if data_source == "uci":
                raise InputError(
                    f"{error} Set `data_source: auto` to allow other sources."
                ) from None
            warnings.warn(f"{error} Using the package copy of {name}.", stacklevel=1)
    package, *_, filename = entry.package_file.split("/")
    substitute, source = not entry.package_is_faithful, f"package {package}, {filename}"
    data = _verified(f"{name} substitute" if substitute else name, from_package(entry), source)
    return prepared(data, source, substitute)


def own(entry: dict[str, Any], data_source: str, timeout: float) -> Dataset:
    """A data set from the `datasets` section of the config."""
    options = {
        key: entry[key] for key in ("label", "positive", "ignore", "decimal") if key in entry
    }
    if "file" in entry:
        path = Path(entry["file"])
        source = f"file {path.name}"
        if is_matrix_file(entry["file"]):
            return Dataset(matrix_files.read(path), source)
        data = read_labelled(path, **options)
    else:
        source = f"UCI data set {entry['uci_id']}"
        if data_source == "offline":
            raise InputError(f"{source} needs a download. Set `data_source: auto`, or give a file.")
        data = parse(uci.download(entry["uci_id"], timeout), source, **options)
    for note in data.notes:
        warnings.warn(f"{source}: {note}.", stacklevel=1)
    return Dataset(_split(fingerprint.canonical(data), entry.get("scale", "none")), source)
