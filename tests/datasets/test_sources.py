"""Every source gives the same arrays, a wrong copy is refused, and a failed one is passed over."""

import shutil
import socket
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

import by_hand
from ripadm import InputError
from ripadm.benchmark.experiments import store
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from support import config, experiment, snakemake, write_config


def get(name, data_source, file=None, timeout=20):
    return sources.benchmark(name, file, data_source, timeout)


def save(filename, rows):
    Path(filename).write_text("".join(",".join(row) + "\n" for row in rows))


def assert_same_as_the_package_copy(found, name):
    expected = get(name, "offline")
    assert store.fingerprint(found.arrays) == store.fingerprint(expected.arrays)


def test_download_gives_the_same_arrays_as_the_package(uci):
    found = get("BUPA", "auto")
    assert found.source == "UCI data set 60"
    assert_same_as_the_package_copy(found, "BUPA")
    assert found.arrays["D1"].shape == (145, 6)
    assert found.arrays["D2"].shape == (200, 6)


def test_download_drops_the_id_column(uci, rows_of):
    header = ["ID", *(f"f{j}" for j in range(30)), "Diagnosis"]
    rows = [[str(i), *row] for i, row in enumerate(rows_of("WBC", "M", "B"))]
    uci.rows = [header, *rows]
    uci.roles = {"ID": "ID", "Diagnosis": "Target"}
    assert_same_as_the_package_copy(get("WBC", "uci"), "WBC")

    malignant = sources.own({"uci_id": 17, "scale": "unit"}, "auto", timeout=20).arrays["D1"]
    assert malignant.shape == (212, 30)
    assert malignant.max() == 1


def assert_download_fails(message, timeout=20):
    """Under `auto` the package's copy is used with a warning, and under `uci` it is an error."""
    with pytest.warns(UserWarning, match=message):
        found = get("BUPA", "auto", timeout=timeout)
    assert found.source.startswith("package")
    assert not found.substitute
    with pytest.raises(InputError, match=message):
        get("BUPA", "uci", timeout=timeout)


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [("not found", "not found"), ("no file", "HTTP 404"), ("cut off", "download failed")],
)
def test_failed_download_is_passed_over(uci, behaviour, message, monkeypatch):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01])
    uci.behaviour = behaviour
    assert_download_fails(message)


def test_silent_server_is_passed_over(uci):
    uci.behaviour = "no answer"
    assert_download_fails("no answer within 0.5 s", timeout=0.5)


def test_download_with_a_wrong_value_is_passed_over(uci):
    uci.rows[5][1] = "999"
    assert_download_fails("values differ in feature column 2")


def test_offline_opens_no_connection(uci, monkeypatch):
    connect = Mock()
    monkeypatch.setattr(socket, "create_connection", connect)
    substitutes = [name for name in THESIS_SETS if get(name, "offline").substitute]
    assert substitutes == ["AUS"]
    with pytest.raises(InputError, match="needs a download"):
        sources.own({"uci_id": 17}, "offline", timeout=1)
    connect.assert_not_called()


@pytest.mark.parametrize(
    ("name", "labels"), [("BUPA", ("1", "2")), ("WBC", ("M", "B")), ("DIA", ("0", "1"))]
)
def test_file_in_ucis_layout_comes_first_and_gives_the_same_arrays(rows_of, name, labels):
    rows = rows_of(name, *labels)
    if name == "WBC":  # UCI's file has an ID and the label before the features
        rows = [[str(i), row[-1], *row[:-1]] for i, row in enumerate(rows)]
    save("copy.data", rows)
    found = get(name, "auto", file="copy.data")
    assert found.source == "file copy.data"
    assert_same_as_the_package_copy(found, name)


def drop_a_row(rows):
    rows.pop()


def drop_a_column(rows):
    for row in rows:
        row.pop(0)


def first_with_label(rows, label):
    return next(row for row in rows if row[-1] == label)


def flip_a_label(rows):
    first_with_label(rows, "1")[-1] = "2"


def swap_two_labels(rows):
    first_with_label(rows, "1")[-1] = "2"
    first_with_label(rows[100:], "2")[-1] = "1"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (drop_a_row, "it has 344 rows, not 345"),
        (drop_a_column, "it has 5 features, not 6"),
        (flip_a_label, "class '1' has 144 rows, not 145"),
        (swap_two_labels, "labels or values have moved between rows"),
    ],
)
def test_wrong_file_is_an_error_that_names_the_difference(rows_of, spoil, message):
    rows = rows_of("BUPA", "1", "2")
    spoil(rows)
    save("bupa.data", rows)
    with pytest.raises(InputError, match=f"bupa.data is not the BUPA data set: {message}"):
        get("BUPA", "auto", file="bupa.data")


def test_keel_copy_does_not_pass_for_the_australian_file(rows_of):
    save("australian.dat", rows_of("AUS", "1", "0"))
    with pytest.raises(InputError, match="feature column 2, 3, 7"):
        get("AUS", "offline", file="australian.dat")


def test_a_real_build_replaces_a_substitute_once_its_download_works(uci):
    # BUPA plays the set with a substitute, since the real AUS data are in no package.
    prepared = "data/prepared/BUPA.npz"
    write_config(".", config(experiment(problem="twsvm", instances=["BUPA"]), data_source="auto"))
    uci.behaviour = "not found"
    snakemake(".", prepared)
    store.save_arrays(prepared, {"D1": np.eye(2)}, {"source": "package", "substitute": True})
    by_hand.vouch_for(prepared)
    assert "Nothing to be done" in snakemake(".", prepared)

    uci.behaviour = "fine"
    requests = uci.requests
    for options in (["--dry-run"], ["--dag", "dot"], ["--summary"], ["--list-rules"]):
        snakemake(".", *options)
    assert uci.requests == requests

    assert "replaces its substitute" in snakemake(".", prepared)
    assert store.load_arrays(prepared)[1]["source"] == "UCI data set 60"


def test_runs_on_a_file_that_the_folder_lacks_are_kept_until_its_data_are_needed():
    data = sources.from_package(THESIS_SETS["DIA"])
    file = Path("raw", THESIS_SETS["DIA"].filename)
    file.parent.mkdir()
    np.savetxt(file, np.column_stack([data.features, ~data.first]))
    table = experiment(name="mine", problem="twsvm", instances=["DIA"], methods=["adm"], tol=1.0)
    by_hand.build(config(table, data_dir="raw"))
    file.unlink()
    shutil.rmtree("data")

    write_config(".", config(table, data_dir="raw"))
    assert "rule solve" not in snakemake(".", "--dry-run")
    write_config(".", config(table | {"methods": ["adm", "pmm"]}, data_dir="raw"))
    assert snakemake(".", "--dry-run").count("rule solve") == 2
