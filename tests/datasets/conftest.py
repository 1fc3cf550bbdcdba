"""A stand-in for UCI's repository on the loopback interface, and copies of the thesis's sets."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from ripadm.datasets import sources
from ripadm.datasets.thesis_sets import THESIS_SETS

BUPA_COLUMNS = ["mcv", "alkphos", "sgpt", "sgot", "gammagt", "drinks", "selector"]


class Repository(ThreadingHTTPServer):
    """Serves one data set as UCI does: a description at /api, and the table at /data.csv."""

    def __init__(self, rows, roles):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.rows = rows  # the header first
        self.roles = roles  # of the columns that are not features
        self.behaviour = "fine"  # or "not found", "no file", "no answer", "cut off" or "sign in"
        self.faults = []  # paths, each of which fails once, in this order
        self.requests = 0
        self.closing = threading.Event()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests += 1
        if server.behaviour == "no answer":
            server.closing.wait(20)
        elif server.behaviour == "sign in":
            self.send_body(b"<html>Please sign in.</html>")
        elif server.faults and self.path.startswith(server.faults[0]):
            server.faults.pop(0)
            self.send_error(502)
        elif self.path.startswith("/api"):
            self.send_description()
        elif server.behaviour == "no file":
            self.send_error(404)
        else:
            table = "".join(",".join(row) + "\n" for row in server.rows)
            self.send_body(table.encode(), cut_off=server.behaviour == "cut off")

    def do_CONNECT(self):
        """As a proxy that cannot reach its host."""
        self.server.requests += 1
        self.send_error(502)

    def send_description(self):
        server = self.server
        variables = [
            {"name": name, "role": server.roles.get(name, "Feature")} for name in server.rows[0]
        ]
        description = {
            "name": "set",
            "data_url": f"{server.url}/data.csv",
            "variables": variables,
            "additional_info": None,
            "intro_paper": None,
        }
        status = 404 if server.behaviour == "not found" else 200
        self.send_body(json.dumps({"status": status, "data": description}).encode())

    def send_body(self, body, cut_off=False):
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if cut_off else body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def rows_of():
    """Gives a package's copy as rows of text, in reverse order and with the given labels last."""

    def rows(name, first_label, second_label):
        data = sources.from_package(THESIS_SETS[name])
        found = []
        for features, is_first in zip(data.features, data.first, strict=True):
            label = first_label if is_first else second_label
            found.append([*map(str, features), label])
        return found[::-1]

    return rows


@pytest.fixture
def uci(rows_of, monkeypatch):
    """The server that the real ucimlrepo client talks to. It starts out with BUPA."""
    rows = [BUPA_COLUMNS, *rows_of("BUPA", "1", "2")]
    with Repository(rows, roles={"drinks": "Target", "selector": "Other"}) as server:
        monkeypatch.setenv("RIPADM_UCI_API", f"{server.url}/api")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}).start()
        yield server
        server.closing.set()
        server.shutdown()
