"""Downloading a data set from the UCI repository through ucimlrepo."""

import os
import threading
from typing import Any

from ripadm.datasets.labelled import Labelled, parse
from ripadm.datasets.rows import Row, Sheet
from ripadm.errors import InputError


def download(uci_id: int, timeout: float, **options: Any) -> Labelled:
    """The data set, without its ID columns. The label is UCI's one target, unless it is named."""
    from ucimlrepo import fetch

    fetch.API_BASE_URL = os.environ.get("RIPADM_UCI_API", fetch.API_BASE_URL)
    source, answers = f"UCI data set {uci_id}", list[Any]()

    def ask() -> None:
        try:
            answers.append(fetch.fetch_ucirepo(id=uci_id).data)
        except Exception as error:  # whatever the network, JSON and CSV layers raise
            answers.append(error)

    # ucimlrepo has no timeout, and a socket timeout would not stop an answer that trickles.
    thread = threading.Thread(target=ask, daemon=True)
    thread.start()
    thread.join(timeout)
    if not answers:
        raise InputError(f"{source}: no answer within {timeout:g} s.")
    if isinstance(data := answers[0], Exception):
        raise InputError(f"{source}: the download failed ({data}).")
    frame = data.original.drop(columns=[] if data.ids is None else data.ids.columns)
    if options.get("label") is None and data.targets is not None and data.targets.shape[1] == 1:
        options["label"] = data.targets.columns[0]
    table = [frame.columns, *frame.itertuples(index=False)]
    rows = [Row(n, [str(cell).strip() for cell in cells]) for n, cells in enumerate(table, 1)]
    return parse(Sheet(rows), source, **options)
