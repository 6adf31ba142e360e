"""What bzip2 and xz data expand to, found without the many seconds that expanding them takes."""

import bz2
import io
import zlib
from collections.abc import Iterator
from contextlib import suppress

_BZIP2_BLOCK = 0x314159265359
_SAMPLED_BLOCKS = 4


def bzip2_size(data: bytes) -> int:
    """An estimate from the first few blocks, which in text all hold about as much. It is 0 for few blocks."""
    starts = sorted(_block_starts(data))
    if len(starts) <= 2 * _SAMPLED_BLOCKS:
        return 0
    # Part of the next block is included, or the last one's output would be held back.
    size, cut = 0, (starts[_SAMPLED_BLOCKS] + starts[_SAMPLED_BLOCKS + 1]) // 2
    with suppress(EOFError), bz2.open(io.BytesIO(data[:cut])) as stream:
        while part := stream.read1(2**20):
            size += len(part)
    return size * (len(starts) - 1) // _SAMPLED_BLOCKS


def _block_starts(data: bytes) -> Iterator[int]:
    """A block's mark may start at any bit, so each shift of it is sought by the five bytes that it fills."""
    for shift in range(8):
        mark, at = (_BZIP2_BLOCK << shift).to_bytes(7)[1:6], -1
        while (at := data.find(mark, at + 1)) >= 0:
            yield at


def xz_size(data: bytes) -> int:
    """The sum that the streams' indexes state, from the last stream back as far as they are intact."""
    size, end = 0, len(data)
    while end >= 32 and data[end - 2 : end] == b"YZ":
        start = end - 12 - 4 * (int.from_bytes(data[end - 8 : end - 4], "little") + 1)
        index = data[max(start, 0) : end - 16]
        if zlib.crc32(index).to_bytes(4, "little") != data[end - 16 : end - 12]:
            break
        # After a zero and their count, each block has a packed and an unpacked size. Padding adds zeros.
        numbers = list(_numbers(index))[2:]
        size += sum(numbers[1::2])
        end = start - sum(packed + -packed % 4 for packed in numbers[::2]) - 12
    return size


def _numbers(index: bytes) -> Iterator[int]:
    """Seven bits to a byte, lowest first; the eighth says that more follow."""
    number = shift = 0
    for byte in index:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            yield number
            number = shift = 0
