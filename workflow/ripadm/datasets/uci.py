"""Downloading a data set from the UCI repository through ucimlrepo."""

import http.client
import json
import os
import ssl
import threading
import time
import urllib.request
from types import SimpleNamespace
from typing import Any
from urllib.error import HTTPError, URLError

from ripadm.datasets.tables.sheet import Row, Sheet
from ripadm.inputs.errors import InputError

PAUSES = (0.5, 1.0, 2.0, 4.0)  # seconds before each further try
_BROKEN_OFF = (
    ConnectionResetError,
    ConnectionAbortedError,
    TimeoutError,
    ssl.SSLEOFError,
    http.client.IncompleteRead,
    json.JSONDecodeError,
)


def _client() -> Any:
    """ucimlrepo, made to trust the system's certificates and SSL_CERT_FILE beside certifi's."""
    import certifi
    from ucimlrepo import fetch

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    fetch.ssl = SimpleNamespace(create_default_context=lambda **_: context)
    # pandas fetches the table itself, through the default opener.
    opener = urllib.request.build_opener(urllib.request.HTTPSHandler(context=context))
    urllib.request.install_opener(opener)
    fetch.API_BASE_URL = os.environ.get("RIPADM_UCI_API", fetch.API_BASE_URL)
    return fetch


def _cause(error: BaseException) -> tuple[str, bool]:
    """What went wrong beneath ucimlrepo's own error, and whether it may pass.

    A machine without a network fails to look up or reach the host, which is not tried again.
    """
    cause = error.__context__ if isinstance(error.__context__, URLError) else error
    if isinstance(cause, HTTPError):
        return f"HTTP {cause.code} {cause.reason}", cause.code in (408, 429) or cause.code >= 500
    reason = cause.reason if isinstance(cause, URLError) else cause
    if isinstance(reason, ssl.SSLCertVerificationError):
        fix = "set SSL_CERT_FILE to your site's certificates"
        return f"the server's certificate is not trusted: {reason.verify_message}; {fix}", False
    return str(reason), isinstance(reason, _BROKEN_OFF)


def _fetch(uci_id: int, timeout: float) -> Any:
    client, answers, faults = _client(), list[Any](), list[str]()
    deadline = time.monotonic() + timeout

    def ask() -> None:
        for pause in (*PAUSES, timeout):
            try:
                return answers.append(client.fetch_ucirepo(id=uci_id))
            except Exception as error:  # whatever the network, JSON and CSV layers raise
                cause, passing = _cause(error)
            faults.append(cause)
            if not passing or time.monotonic() + pause >= deadline:
                return
            time.sleep(pause)

    # ucimlrepo has no timeout, and a socket timeout would not stop an answer that trickles.
    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(timeout)
    if answers:
        return answers[0]
    cause = f"the download failed ({faults[-1]})" if faults else f"no answer within {timeout:g} s"
    raise InputError(f"UCI data set {uci_id}: {cause}.")


def download(uci_id: int, timeout: float, features: tuple[str, ...] = ("Feature",)) -> Sheet:
    """UCI's table as published. Only columns whose role is among `features` are features."""
    found = _fetch(uci_id, timeout)
    table, declared = found.data.original, found.variables
    by_name = dict(zip(declared["name"], declared["role"], strict=True))
    roles = [by_name.get(name, "Other") for name in table.columns]
    rows = enumerate(table.itertuples(index=False), 2)  # the header is line 1
    return Sheet(
        [Row(number, [str(cell).strip() for cell in cells]) for number, cells in rows],
        header=list(map(str, table.columns)),
        targets=tuple(j for j, role in enumerate(roles) if role == "Target"),
        others=tuple(j for j, role in enumerate(roles) if role not in features),
        editable=False,
    )
