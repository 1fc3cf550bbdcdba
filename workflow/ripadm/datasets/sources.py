"""Getting a data set ready for the benchmark: from a file, from UCI, or from an installed package.

`benchmark` gets one of the thesis's four sets, and `own` gets one that the user's config lists.
Both follow the config's `data_source`: "auto" downloads where it can, "offline" never does, and
"uci" makes a failed download an error.
"""

import warnings
from importlib.util import find_spec
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from ripadm.datasets import fingerprint, uci
from ripadm.datasets.matrices import matrix_files
from ripadm.datasets.tables.formats import read_sheet
from ripadm.datasets.tables.labelled import Labelled, parse, read_labelled, scaled
from ripadm.datasets.tables.sheet import Sheet
from ripadm.datasets.thesis_sets import THESIS_SETS, ThesisSet, is_matrix_file
from ripadm.inputs.errors import InputError
from ripadm.linalg.arrays import Array

# The keys of a data set in the config that say how to read its table.
_TABLE_OPTIONS = ("label", "positive", "ignore", "decimal")
# BUPA has the thesis's six features only with `drinks`, which UCI calls the target.
_THESIS_FEATURE_ROLES = ("Feature", "Target", "Other")


class Dataset(NamedTuple):
    """A problem's arrays, and where they came from."""

    arrays: dict[str, Array]  # the two classes D1 and D2, or the arrays of a matrix file
    source: str
    substitute: bool = False  # an altered copy, whose results cannot be compared with the thesis

    @property
    def about(self) -> dict[str, Any]:
        """What is stored beside the arrays."""
        return {"source": self.source, "substitute": self.substitute}


def benchmark(name: str, file: str | None, data_source: str, timeout: float) -> Dataset:
    """Return one of the thesis's sets, verified and scaled, from the first source that has it.

    The sources are the user's `file`, then a download, and then the copy in a package.
    """
    if file is not None:
        try:
            return _users_copy(name, file)
        except InputError as error:
            raise InputError(f"{error} Replace the file with UCI's, or remove it.") from None
    uci_id = THESIS_SETS[name].uci_id
    if uci_id is not None and data_source != "offline":
        try:
            return _downloaded_copy(name, uci_id, timeout)
        except InputError as error:
            if data_source == "uci":
                message = f"{error} Set `data_source: auto` to allow other sources."
                raise InputError(message) from None
            warnings.warn(f"{error} Using the package copy of {name}.", stacklevel=1)
    return _package_copy(name)


def _users_copy(name: str, file: str) -> Dataset:
    entry = THESIS_SETS[name]
    path = Path(file)
    sheet = read_sheet(path)
    _, feature_count = entry.shape
    if sheet.rows and len(sheet.rows[-1].cells) == feature_count + 2:
        # UCI's wdbc.data has an ID and the label before the features.
        data = parse(sheet, str(path), label=2, positive=entry.first_class, ignore=[1])
    else:
        data = parse(sheet, str(path), positive=entry.first_class)
    data = _verified(name, data, file)
    return Dataset(_two_classes(data, entry.scale, entry.decimals), f"file {path.name}")


def _downloaded_copy(name: str, uci_id: int, timeout: float) -> Dataset:
    entry = THESIS_SETS[name]
    source = f"UCI data set {uci_id}"
    sheet = uci.download(uci_id, timeout, _THESIS_FEATURE_ROLES)
    data = parse(sheet, source, label=entry.label_name, positive=entry.first_class)
    data = _verified(name, data, source)
    return Dataset(_two_classes(data, entry.scale, entry.decimals), source)


def _package_copy(name: str) -> Dataset:
    entry = THESIS_SETS[name]
    location = PurePosixPath(entry.package_file)
    source = f"package {location.parts[0]}, {location.name}"
    substitute = not entry.package_is_faithful
    reference = f"{name} substitute" if substitute else name
    data = _verified(reference, from_package(entry), source)
    return Dataset(_two_classes(data, entry.scale, entry.decimals), source, substitute)


def from_package(entry: ThesisSet) -> Labelled:
    """Return an installed package's copy of the set, neither verified nor scaled."""
    package, _, path_inside = entry.package_file.partition("/")
    spec = find_spec(package)  # importing either package would take seconds
    if spec is None or spec.origin is None:
        raise InputError(f"the package {package} is not installed. Reinstall ripadm.")
    sheet = read_sheet(Path(spec.origin).parent / path_inside)
    rows = sheet.rows[entry.package_title_rows :]
    return parse(Sheet(rows), entry.package_file, positive=entry.first_class)


def _verified(reference: str, data: Labelled, source: str) -> Labelled:
    """Return the data in canonical form, provided that they match the reference's fingerprint."""
    data = fingerprint.canonical(data)
    difference = fingerprint.difference(reference, data)
    if difference is not None:
        raise InputError(f"{source} is not the {reference} data set: {difference}.")
    return data


def own(entry: dict[str, Any], data_source: str, timeout: float) -> Dataset:
    """Return the data set that an entry in the config's section `datasets` describes."""
    options = {key: entry[key] for key in _TABLE_OPTIONS if key in entry}
    if "file" in entry:
        path = Path(entry["file"])
        source = f"file {path.name}"
        if is_matrix_file(entry["file"]):
            return Dataset(matrix_files.read(path), source)
        data = read_labelled(path, entry.get("encoding"), **options)
    else:
        source = f"UCI data set {entry['uci_id']}"
        if data_source == "offline":
            raise InputError(f"{source} needs a download. Set `data_source: auto`, or give a file.")
        sheet = uci.download(entry["uci_id"], timeout)
        data = parse(sheet, source, **options)
    for note in data.notes:
        warnings.warn(f"{source}: {note}.", stacklevel=1)
    data = fingerprint.canonical(data)  # so that the order of the rows cannot change a result
    return Dataset(_two_classes(data, entry.get("scale", "none")), source)


def _two_classes(data: Labelled, scale: str, decimals: int | None = None) -> dict[str, Array]:
    """Return the scaled rows of the positive class as D1, and those of the other as D2."""
    features = scaled(data.features, scale)
    if decimals is not None:
        features = features.round(decimals)
    return {"D1": features[data.first], "D2": features[~data.first]}
