"""Sorting items into groups, in the order of their first appearance."""

from collections.abc import Callable, Iterable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


def grouped(items: Iterable[V], key: Callable[[V], K]) -> dict[K, list[V]]:
    """Return the items that share each key.

    Unlike `itertools.groupby`, this needs no sorting, so tables keep the order of the config.
    """
    groups: dict[K, list[V]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
