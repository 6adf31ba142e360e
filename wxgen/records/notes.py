"""Holding warnings back until it is known which gauges they are about."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from wxgen.common.errors import DataWarning, warn


@contextmanager
def noting() -> Iterator[list[str]]:
    """A list that has, after the block, the text of each `DataWarning` that was issued within it."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        yield notes
    for each in caught:
        if issubclass(each.category, DataWarning):
            notes.append(str(each.message))
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)


def warn_by_gauge(notes: dict[str, list[str]], *, name_all: bool = False) -> None:
    """Issue each distinct note once, after the labels of the gauges that it is about."""
    labels: dict[str, list[str]] = {}
    for label, own in notes.items():
        for note in dict.fromkeys(own):
            labels.setdefault(note, []).append(label)
    for note, about in labels.items():
        every = len(about) == len(notes) > 3 and not name_all
        warn(f"{f'All {len(about)} gauges' if every else ', '.join(about)}: {note}")
