"""Downloading a data set from the UCI Machine Learning Repository.

UCI's client, ucimlrepo, makes the requests. This module adds what that lacks: a time limit, further
tries after a temporary fault, a site's own certificates, a message that names the cause, and cells
that keep their text.
"""

import http.client
import json
import os
import re
import ssl
import threading
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from http import HTTPStatus
from types import SimpleNamespace
from typing import Any, NamedTuple
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from ripadm.datasets import certificates
from ripadm.datasets.tables.sheet import Row, Sheet
from ripadm.inputs.errors import InputError

PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds before each further try

# The signs of a connection that was made and then broke. A host that cannot be looked up or reached
# is not among them, so that a machine without a network gives up at once.
_BROKEN_OFF = (
    ConnectionResetError,
    ConnectionAbortedError,
    TimeoutError,
    ssl.SSLEOFError,
    http.client.IncompleteRead,
    json.JSONDecodeError,
)
_TUNNEL_FAILED = re.compile(r"Tunnel connection failed: (\d+) (.*)")


class _Fault(NamedTuple):
    cause: str
    is_temporary: bool  # if so, another try may succeed
    fix: str = ""  # a sentence, if the cause calls for advice of its own


def download(uci_id: int, timeout: float, feature_roles: tuple[str, ...] = ("Feature",)) -> Sheet:
    """Return UCI's table as it is published, within `timeout` seconds.

    UCI gives each column a role, such as "Feature", "Target" or "ID". Only the columns with one of
    `feature_roles` may become features.
    """
    dataset = _fetch(uci_id, timeout)
    table = dataset.data.original
    role_of = dict(zip(dataset.variables["name"], dataset.variables["role"], strict=True))
    roles = [role_of.get(name, "Other") for name in table.columns]
    rows = [
        Row(number, [str(value).strip() for value in values])
        for number, values in enumerate(table.itertuples(index=False), 2)  # the header is line 1
    ]
    return Sheet(
        rows,
        header=[str(name) for name in table.columns],
        targets=tuple(j for j, role in enumerate(roles) if role == "Target"),
        non_features=tuple(j for j, role in enumerate(roles) if role not in feature_roles),
        editable=False,
    )


def _fetch(uci_id: int, timeout: float) -> Any:
    """Return ucimlrepo's record of the data set."""
    client = _client()
    # A socket's timeout would not stop an answer that trickles in, but a thread can be left behind.
    thread = _Download(client, uci_id, deadline=time.monotonic() + timeout)
    with _cells_as_text(client):
        thread.start()
        thread.join(timeout)
    if thread.dataset is not None:
        return thread.dataset
    sentences = [f"no answer within {timeout:g} s."]
    if thread.fault is not None:
        sentences = [f"the download failed ({thread.fault.cause}).", thread.fault.fix]
    sentences.append(_proxy_note(client.API_BASE_URL))
    raise InputError(f"UCI data set {uci_id}: {' '.join(filter(None, sentences))}")


@contextmanager
def _cells_as_text(client: Any) -> Iterator[None]:
    """Inside the block, the client leaves each cell as it is written.

    By itself it lets pandas interpret them, which takes a class called None for a missing value.
    """
    import pandas

    read_as_text = partial(pandas.read_csv, dtype=str, keep_default_na=False)
    client.pd = SimpleNamespace(read_csv=read_as_text, DataFrame=pandas.DataFrame)
    try:
        yield
    finally:
        client.pd = pandas


class _Download(threading.Thread):
    """Asks for a data set until it arrives, a fault lasts, or the tries or the time run out."""

    def __init__(self, client: Any, uci_id: int, deadline: float) -> None:
        super().__init__(daemon=True)
        self.client = client
        self.uci_id = uci_id
        self.deadline = deadline
        self.dataset: Any = None
        self.fault: _Fault | None = None  # of the last try that failed

    def run(self) -> None:
        for pause in (*PAUSES, None):
            try:
                self.dataset = self.client.fetch_ucirepo(id=self.uci_id)
                return
            except Exception as error:  # whatever the network, JSON and CSV layers raise
                self.fault = _diagnose(error)
            if pause is None or not self.fault.is_temporary:
                return
            if time.monotonic() + pause >= self.deadline:
                return
            time.sleep(pause)


def _diagnose(error: BaseException) -> _Fault:
    """Return what went wrong beneath ucimlrepo's own error, which does not say."""
    if isinstance(error.__context__, URLError):
        error = error.__context__
    if isinstance(error, HTTPError):
        return _http_fault(error.code, error.reason)
    reason = error.reason if isinstance(error, URLError) else error
    if isinstance(reason, ssl.SSLCertVerificationError):
        cause, fix = certificates.cause_and_fix(reason)
        return _Fault(cause, is_temporary=False, fix=fix)
    if tunnel := _TUNNEL_FAILED.match(str(reason)):  # a proxy's answer to a request for HTTPS
        return _http_fault(int(tunnel[1]), tunnel[2])
    if isinstance(reason, json.JSONDecodeError) and reason.doc.lstrip().startswith("<"):
        fix = "If your network asks you to sign in, do that in a browser first."
        return _Fault("a web page came in place of UCI's answer", is_temporary=False, fix=fix)
    return _Fault(str(reason), is_temporary=isinstance(reason, _BROKEN_OFF))


def _http_fault(code: int, reason: str) -> _Fault:
    is_busy = code in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    is_server_error = code >= HTTPStatus.INTERNAL_SERVER_ERROR
    return _Fault(f"HTTP {code} {reason}", is_temporary=is_busy or is_server_error)


def _proxy_note(url: str) -> str:
    """Name the proxy that a request for this address goes through, without any password."""
    address = urlsplit(url)
    proxy = urllib.request.getproxies().get(address.scheme)
    if not proxy or urllib.request.proxy_bypass(address.netloc):
        return ""
    host = proxy.rpartition("@")[2].rpartition("://")[2].rstrip("/")
    return (
        f"The request went through the proxy {host}. Check that proxy, or the variable "
        f"{address.scheme}_proxy that names it."
    )


def _client() -> Any:
    """Return ucimlrepo's module for fetching, set up for a site's certificates and mirror.

    By itself it trusts only certifi's certificates, and takes no argument to change that. Here it
    also trusts the system's, and those in SSL_CERT_FILE.
    """
    import certifi
    from ucimlrepo import fetch

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    fetch.ssl = SimpleNamespace(create_default_context=lambda **_: context)
    # pandas fetches the table itself, through urllib's default opener.
    opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=context))
    urllib.request.install_opener(opener)
    fetch.API_BASE_URL = os.environ.get("RIPADM_UCI_API", fetch.API_BASE_URL)
    return fetch
