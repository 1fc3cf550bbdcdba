"""Where data sets come from. The real ucimlrepo client talks to a server on loopback."""

import json
import os
import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import MagicMock, Mock

import numpy as np
import pytest

from ripadm import InputError
from ripadm.benchmark.experiments import store
from ripadm.benchmark.experiments.store import fingerprint
from ripadm.benchmark.pipeline import startup
from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS
from support import config, experiment, run, tool

BUPA_COLUMNS = ["mcv", "alkphos", "sgpt", "sgot", "gammagt", "drinks", "selector"]


def rows_of(name, first, second):
    """The package's copy in another row order, with the label last."""
    data = sources.from_package(THESIS_SETS[name])
    rows = [
        [*map(str, values), first if flag else second]
        for values, flag in zip(data.features, data.first, strict=True)
    ]
    return rows[::-1]


def text_of(rows):
    return "".join(",".join(row) + "\n" for row in rows)


def from_package(name):
    return fingerprint(sources.benchmark(name, None, "offline", 1).arrays)


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if server.behaviour == "no answer":
            server.closing.wait(20)
            return
        if server.faults and self.path.startswith(server.faults[0]):
            server.faults.pop(0)
            return self.send_error(502)
        body, missing = text_of(server.rows).encode(), 0
        if self.path.startswith("/api"):
            variables = [
                {"name": name, "role": server.roles.get(name, "Feature")} for name in server.rows[0]
            ]
            data = {
                "name": "set",
                "data_url": f"{server.url}/data.csv",
                "variables": variables,
                "additional_info": None,
                "intro_paper": None,
            }
            body = json.dumps(
                {"status": 404 if server.behaviour == "not found" else 200, "data": data}
            ).encode()
        elif server.behaviour == "no file":
            return self.send_error(404)
        elif server.behaviour == "cut off":
            missing = len(body) // 2
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) - missing])

    def log_message(self, *arguments):
        pass


@pytest.fixture
def uci(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Repository) as server:
        server.url, server.closing = f"http://127.0.0.1:{server.server_port}", threading.Event()
        server.behaviour, server.rows = "fine", [BUPA_COLUMNS, *rows_of("BUPA", "1", "2")]
        server.faults = []
        server.roles = {"drinks": "Target", "selector": "Other"}
        monkeypatch.setenv("RIPADM_UCI_API", f"{server.url}/api")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.closing.set()
        server.shutdown()


def test_download_gives_the_same_arrays_as_the_package(uci):
    found = sources.benchmark("BUPA", None, "auto", 20)
    assert found.source == "UCI data set 60" and fingerprint(found.arrays) == from_package("BUPA")
    assert (found.arrays["D1"].shape, found.arrays["D2"].shape) == ((145, 6), (200, 6))


def test_download_drops_the_id_column(uci):
    header = ["ID", *(f"f{j}" for j in range(30)), "Diagnosis"]
    uci.rows = [header, *([str(i), *row] for i, row in enumerate(rows_of("WBC", "M", "B")))]
    uci.roles = {"ID": "ID", "Diagnosis": "Target"}
    assert fingerprint(sources.benchmark("WBC", None, "uci", 20).arrays) == from_package("WBC")
    own = sources.own({"uci_id": 17, "scale": "unit"}, "auto", 20).arrays
    assert own["D1"].shape == (212, 30) and own["D1"].max() == 1


@pytest.mark.parametrize(
    ("behaviour", "message"),
    [
        ("not found", "not found"),
        ("no file", "HTTP 404"),
        ("no answer", "no answer within 0.5 s"),
        ("cut off", "download failed"),
        ("wrong content", "values differ in feature column 2"),
    ],
)
def test_failed_download_moves_on_with_a_warning(uci, behaviour, message, monkeypatch):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01])
    uci.behaviour, timeout = behaviour, 0.5 if behaviour == "no answer" else 20
    if behaviour == "wrong content":
        uci.rows[5][1] = "999"
    with pytest.warns(UserWarning, match=message):
        found = sources.benchmark("BUPA", None, "auto", timeout)
    assert found.source.startswith("package") and not found.substitute
    with pytest.raises(InputError, match=message):
        sources.benchmark("BUPA", None, "uci", timeout)


def test_offline_opens_no_connection(uci, monkeypatch):
    attempts = []
    monkeypatch.setattr(socket, "create_connection", lambda *address, **_: attempts.append(address))
    substitutes = [
        name for name in THESIS_SETS if sources.benchmark(name, None, "offline", 1).substitute
    ]
    with pytest.raises(InputError, match="needs a download"):
        sources.own({"uci_id": 17}, "offline", 1)
    assert substitutes == ["AUS"] and not attempts


@pytest.mark.parametrize(("name", "labels"), [("BUPA", "12"), ("WBC", "MB"), ("DIA", "01")])
def test_file_in_ucis_layout_comes_first_and_gives_the_same_arrays(name, labels):
    rows = rows_of(name, *labels)
    if name == "WBC":
        rows = [[str(i), row[-1], *row[:-1]] for i, row in enumerate(rows)]
    Path("file").write_text(text_of(rows))
    found = sources.benchmark(name, "file", "auto", 1)
    assert found.source == "file file" and fingerprint(found.arrays) == from_package(name)


def flip(rows, *wanted):
    for label in wanted:
        row = next(row for row in rows if row[-1] == label)
        row[-1] = "2" if label == "1" else "1"
        rows = rows[100:]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (list.pop, "it has 344 rows, not 345"),
        (lambda rows: flip(rows, "1"), "class '1' has 144 rows, not 145"),
        (lambda rows: flip(rows, "1", "2"), "labels or values have moved between rows"),
        (lambda rows: [row.pop(0) for row in rows], "it has 5 features, not 6"),
    ],
)
def test_wrong_file_is_an_error_that_names_the_difference(spoil, message):
    spoil(rows := rows_of("BUPA", "1", "2"))
    Path("bupa.data").write_text(text_of(rows))
    with pytest.raises(InputError, match=f"bupa.data is not the BUPA data set: {message}"):
        sources.benchmark("BUPA", "bupa.data", "auto", 1)


def test_keel_copy_does_not_pass_for_the_australian_file():
    Path("australian.dat").write_text(text_of(rows_of("AUS", "1", "0")))
    with pytest.raises(InputError, match="feature column 2, 3, 7"):
        sources.benchmark("AUS", "australian.dat", "offline", 1)


def test_only_features_are_features(uci):
    rows = [[i, i % 2, i / 4, 1 - i % 2, i % 2, "?" if i == 3 else i] for i in range(6)]
    uci.rows = [["id", "leak", "a", "t1", "t2", "b"], *([*map(str, row)] for row in rows)]
    uci.roles = {"id": "ID", "leak": "Other", "t1": "Target", "t2": "Target"}
    with pytest.raises(InputError, match=r"2 targets.*column 4 \(t1\), column 5 \(t2\)"):
        sources.own({"uci_id": 1}, "auto", 20)
    with pytest.raises(InputError, match=r"column 6 \(b\): the value is missing. To go on, leave"):
        sources.own({"uci_id": 1, "label": 5}, "auto", 20)
    found = sources.own({"uci_id": 1, "label": 5, "ignore": [6]}, "auto", 20)
    assert found.arrays["D1"].tolist() == [[0.25], [0.75], [1.25]]


def test_passing_faults_are_tried_again_and_a_lasting_one_is_named(uci, monkeypatch):
    monkeypatch.setattr("ripadm.datasets.uci.PAUSES", [0.01, 0.02])
    uci.faults = ["/api", "/data"]
    assert sources.benchmark("BUPA", None, "uci", 20).source == "UCI data set 60"
    uci.faults = ["/api"] * 9
    with pytest.raises(InputError, match="HTTP 502 Bad Gateway"):
        sources.benchmark("BUPA", None, "uci", 20)
    assert len(uci.faults) == 6


@pytest.mark.parametrize("fault", [socket.gaierror(-3, "no name"), OSError(101, "no route")])
def test_a_machine_without_a_network_tries_once(uci, monkeypatch, fault):
    connect = Mock(side_effect=fault)
    monkeypatch.setattr(socket, "create_connection", connect)
    with pytest.raises(InputError, match=fault.strerror):
        sources.benchmark("BUPA", None, "uci", 20)
    assert connect.call_count == 1


def test_a_sites_certificate_is_trusted_through_ssl_cert_file(uci, monkeypatch):
    request = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test"
    run([tool("openssl"), *request.split(), "-addext", "subjectAltName=IP:127.0.0.1"], ".")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert", "key")
    uci.socket, uci.url = (
        context.wrap_socket(uci.socket, server_side=True),
        uci.url.replace("http", "https"),
    )
    monkeypatch.setenv("RIPADM_UCI_API", f"{uci.url}/api")
    with pytest.raises(InputError, match=r"certificate is not trusted.*SSL_CERT_FILE"):
        sources.benchmark("BUPA", None, "uci", 20)
    monkeypatch.setenv("SSL_CERT_FILE", str(Path("cert").resolve()))
    assert sources.benchmark("BUPA", None, "uci", 20).source == "UCI data set 60"


@pytest.mark.filterwarnings("ignore:UCI data set")
def test_a_substitute_is_replaced_once_its_download_works(uci, monkeypatch):
    # BUPA's package copy plays the altered one, since the real AUS data are in no package.
    prepared, uci.behaviour = Path("data/prepared/BUPA.npz"), "not found"
    store.save_arrays(prepared, {"D1": np.eye(2)}, {"source": "package", "substitute": True})
    content = config(experiment(problem="twsvm", instances=["BUPA"]), data_source="auto")
    workflow, before = MagicMock(), prepared.stat().st_mtime_ns
    workflow.output_settings.dryrun = False
    monkeypatch.setattr("os.environ", dict(os.environ))
    startup.start(content, workflow)
    assert prepared.stat().st_mtime_ns == before
    uci.behaviour = "fine"
    startup.start(content, workflow)
    assert store.load_arrays(prepared)[1]["source"] == "UCI data set 60"
