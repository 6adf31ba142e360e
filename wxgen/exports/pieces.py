"""An ensemble's rain in small pieces, in the order that a file needs, however it is chunked.

Where the chunks come in another order they pass through a scratch file. Rechunking would either hold the
whole ensemble in memory or simulate it many times over.
"""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.ensemble.axis import Axis
from wxgen.ensemble.blocks import Origin, stream, with_origin
from wxgen.exports.dates import stamp
from wxgen.exports.job import Job

_PIECE_VALUES = 2**18
# In mm. Anything deeper is a fill value, such as NetCDF's 9.97e36.
_DEEPEST = 1e6

Piece = tuple[Axis, Array]


def by_member(job: Job, scratch: Path) -> Iterator[tuple[int, Iterator[Piece]]]:
    """Each member's position, with its series in pieces. Read them before asking for the next member."""
    for row, group in groupby(_series(job, scratch), itemgetter(0)):
        yield row, (piece for _, start, rain in group for piece in _cut(job.axis, start, rain, _PIECE_VALUES))


def by_time(job: Job, scratch: Path) -> Iterator[Piece]:
    """Pieces of (step, member) that hold every member."""
    steps, size = max(1, _PIECE_VALUES // len(job.rows)), job.axis.size
    bands, dtype = job.members.rain.chunks[0], job.members.rain.dtype
    if len(bands) == 1:
        for block, (_, start) in _blocks(job):
            yield from _cut(job.axis, start, block.T, steps)
        return
    with tempfile.TemporaryFile(dir=scratch) as file:
        for block, _ in _blocks(job):
            file.write(np.ascontiguousarray(block.T, dtype).data)
        for start in range(0, size, steps):
            axis = job.axis.part(start, min(start + steps, size))
            parts, before = [], 0
            for band in bands:
                file.seek((before * size + start * band) * dtype.itemsize)
                parts.append(np.frombuffer(file.read(axis.size * band * dtype.itemsize), dtype))
                before += band
            yield axis, np.hstack([part.reshape(axis.size, -1) for part in parts])


def _series(job: Job, scratch: Path) -> Iterator[tuple[int, int, Array]]:
    """A member's position, a step's position and the rain from there on, a member at a time."""
    size, dtype = job.axis.size, job.members.rain.dtype
    with tempfile.TemporaryFile(dir=scratch) as file:
        for block, (first, start) in _blocks(job):
            if len(block) == 1 or block.shape[1] == size:
                yield from ((first + row, start, rain) for row, rain in enumerate(block))
                continue
            for row, rain in enumerate(block):
                file.seek((row * size + start) * dtype.itemsize)
                file.write(np.ascontiguousarray(rain, dtype).data)
            if start + block.shape[1] == size:
                file.seek(0)
                for row in range(first, first + len(block)):
                    for step in range(0, size, _PIECE_VALUES):
                        count = min(_PIECE_VALUES, size - step)
                        yield row, step, np.frombuffer(file.read(count * dtype.itemsize), dtype)


def _cut(axis: Axis, start: int, rain: Array, steps: int) -> Iterator[Piece]:
    for offset in range(0, len(rain), steps):
        piece = np.ascontiguousarray(rain[offset : offset + steps])
        yield axis.part(start + offset, start + offset + len(piece)), piece


def _blocks(job: Job) -> Iterator[tuple[Array, Origin]]:
    blocks = stream(job.members.rain, with_origin, label="Exporting", progress=job.progress, batch=1)
    with closing(blocks):  # type: ignore[type-var]
        for block, (first, start) in blocks:
            if not block.size:
                continue
            # NaN fails both comparisons.
            if not (block.min() >= 0 and block.max() < _DEEPEST):
                row, step = divmod(int(np.argmin((block >= 0) & (block < _DEEPEST))), block.shape[1])
                raise InputError(
                    f"{job.names[first + row]} has {block[row, step]:g} mm at {stamp(job.axis, start + step)}"
                    ", which no model can take as rain; fill such steps, or leave the member out"
                )
            yield block, (first, start)
