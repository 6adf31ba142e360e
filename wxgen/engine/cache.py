"""Models' tables, built once in each worker, so that a task carries only the small model."""

import random
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import TypeVar

import cachetools

Tables = TypeVar("Tables")

# The tables of about two thousand default models of rain, or four hundred with all other weather.
_CACHED_BYTES = 600_000_000


def _bytes_in(part: object) -> int:
    part = getattr(part, "plan", part)
    return sum(map(_bytes_in, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)


# Members use their models in turn, so dropping the least recent would always drop the one needed next.
_TABLES: cachetools.RRCache = cachetools.RRCache(
    _CACHED_BYTES, choice=random.Random(0).choice, getsizeof=_bytes_in
)
_BUILDING = threading.Lock()


def cached(key: Hashable, build: Callable[[], Tables]) -> Tables:
    with _BUILDING:
        tables = _TABLES.get(key)
        if tables is None:
            tables = build()
            with suppress(ValueError):  # It is larger than the whole cache.
                _TABLES[key] = tables
        return tables
