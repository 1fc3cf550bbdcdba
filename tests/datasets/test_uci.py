"""Downloads: the roles of columns, and further tries."""

import socket
from unittest.mock import Mock

import pandas
import pytest
import ucimlrepo

from ripadm import InputError
from ripadm.datasets import sources


def download_bupa():
    return sources.benchmark("BUPA", file=None, data_source="uci", timeout=20)


def download_own(**options):
    return sources.own({"uci_id": 1, **options}, data_source="auto", timeout=20)


def test_only_features_are_features(uci):
    uci.rows = [
        ["id", "leak", "a", "t1", "t2", "b"],
        ["0", "0", "0.0", "1", "0", "0"],
        ["1", "1", "0.25", "0", "1", "1"],
        ["2", "0", "0.5", "1", "0", "2"],
        ["3", "1", "0.75", "0", "1", "?"],
        ["4", "0", "1.0", "1", "0", "4"],
        ["5", "1", "1.25", "0", "1", "5"],
    ]
    uci.roles = {"id": "ID", "leak": "Other", "t1": "Target", "t2": "Target"}
    with pytest.raises(InputError, match=r"2 targets.*column 4 \(t1\), column 5 \(t2\)"):
        download_own()
    with pytest.raises(InputError, match=r"column 6 \(b\): the value is missing. To go on, leave"):
        download_own(label=5)
    found = download_own(label=5, ignore=[6])
    assert found.arrays["D1"].tolist() == [[0.25], [0.75], [1.25]]


def test_a_class_may_be_called_none(uci):
    uci.rows = [["size", "damage"], ["1", "None"], ["2", "some"], ["3", "None"]]
    uci.roles = {"damage": "Target"}
    assert download_own(positive="None").arrays["D1"].tolist() == [[1], [3]]
    assert ucimlrepo.fetch.pd is pandas  # other users of the client get what it usually gives


@pytest.mark.parametrize("gap", ["", "NaN", "?"])
def test_a_gap_in_a_download_is_still_a_missing_value(uci, gap):
    uci.rows = [["size", "damage"], ["1", "None"], [gap, "some"], ["3", "None"]]
    uci.roles = {"damage": "Target"}
    with pytest.raises(InputError, match=r"row 3, column 1 \(size\): the value is missing"):
        download_own()


def test_temporary_faults_are_tried_again(uci, monkeypatch):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01, 0.02])
    uci.faults = ["/api", "/data"]
    assert download_bupa().source == "UCI data set 60"


def test_lasting_fault_is_named_after_the_last_try(uci, monkeypatch):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01, 0.02])
    uci.faults = ["/api"] * 9
    with pytest.raises(InputError, match="HTTP 502 Bad Gateway"):
        download_bupa()
    assert len(uci.faults) == 9 - 3  # the first try, and one after each pause


@pytest.mark.parametrize("fault", [socket.gaierror(-3, "no name"), OSError(101, "no route")])
def test_a_machine_without_a_network_tries_once(uci, monkeypatch, fault):
    connect = Mock(side_effect=fault)
    monkeypatch.setattr(socket, "create_connection", connect)
    with pytest.raises(InputError, match=fault.strerror):
        download_bupa()
    assert connect.call_count == 1


def behind_a_proxy(monkeypatch, address, scheme="http"):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01, 0.02])
    monkeypatch.setenv("RIPADM_UCI_API", f"{scheme}://uci.invalid/api")
    monkeypatch.setenv(f"{scheme}_proxy", f"http://me:secret@{address}")


def test_a_proxys_error_over_https_is_tried_again(uci, monkeypatch):
    behind_a_proxy(monkeypatch, f"127.0.0.1:{uci.server_port}", "https")
    with pytest.raises(
        InputError, match=f"HTTP 502 Bad Gateway.*the proxy 127.0.0.1:{uci.server_port}. "
    ):
        download_bupa()
    assert uci.requests == 3


def test_a_dead_proxy_is_named_without_its_password(monkeypatch):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and nothing listens there
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        behind_a_proxy(monkeypatch, address)
        with pytest.raises(
            InputError, match=f"refused.*the proxy {address}. .*http_proxy"
        ) as error:
            download_bupa()
    assert "secret" not in str(error.value)


def test_a_sign_in_page_is_named(uci, monkeypatch):
    uci.behaviour = "sign in"
    behind_a_proxy(monkeypatch, f"127.0.0.1:{uci.server_port}")
    with pytest.raises(InputError, match=r"a web page came.*sign in.*the proxy 127"):
        download_bupa()
    assert uci.requests == 1
