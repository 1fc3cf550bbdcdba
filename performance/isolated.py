"""Running a measurement in a fresh process, since a process's peak memory can never fall again."""

import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")


def call(function: Callable[..., T], *arguments: Any) -> T:
    """Return `function(*arguments)`, computed on one thread in a process of its own."""
    # A plain fork would start with this process's memory.
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(_on_one_thread, function, *arguments).result()


def _on_one_thread(function: Callable[..., T], *arguments: Any) -> T:
    with threadpool_limits(1):
        return function(*arguments)


def peak_megabytes() -> float:
    """Return the most memory that the calling process has held so far."""
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6
