"""From a path to content: unpacking archives within a limit, and turning workbooks into text."""

import bz2
import datetime
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook

from wxgen._errors import InputError

# A century of 5-minute rows takes about 0.3 GB.
MOST_BYTES = 2_000_000_000
_MOST_CELLS = 60_000_000
_BLOCK = 2**24
_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOT_DATA = re.compile(
    r"(^|/)(\.|__MACOSX)|readme|note|meta|licen[cs]e|(sources|stations|elements)\.txt|\.(html?|pdf)$|/$", re.I
)
_DAMAGED = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)


def is_netcdf(head: bytes) -> bool:
    return head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))


def is_workbook(data: bytes) -> bool:
    if not data.startswith(_ZIP):
        return data.startswith(_OLD_EXCEL)
    try:
        return bool(
            {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
            & set(zipfile.ZipFile(io.BytesIO(data)).namelist())
        )
    except _DAMAGED:
        return False


def unpack(path: Path, station: str | None) -> bytes:
    """The file's content, through up to two layers of compression."""
    try:
        data = _read(lambda: path.open("rb"), at_most=path.stat().st_size)
        for _ in range(2):
            unpacker = next((found for magic, found in _PACKINGS.items() if data.startswith(magic)), None)
            if unpacker:
                data = _read(lambda: unpacker(io.BytesIO(data)))  # noqa: B023
            elif data.startswith(_ZIP) and not is_workbook(data):
                archive = zipfile.ZipFile(io.BytesIO(data))
                member = archive.getinfo(_data_member(archive, station))
                data = _read(lambda: archive.open(member), at_most=member.file_size)  # noqa: B023
    except _DAMAGED as error:
        raise InputError(f"it is truncated or damaged ({error}); fetch or compress it again") from None
    return data


def _read(opener: Callable[[], IO[bytes]], at_most: float = float("inf")) -> bytes:
    """Content that may be too large is measured first, so that refusing it takes no memory."""
    if at_most > MOST_BYTES:
        size, lines = 0, 1
        with opener() as stream:
            while block := stream.read(min(_BLOCK, MOST_BYTES + 1 - size)):
                size, lines = size + len(block), lines + block.count(b"\n", 0, MOST_BYTES - size)
        if size > MOST_BYTES:
            raise InputError(
                f"line {lines}: it passes the limit of {MOST_BYTES / 1e9:g} GB, counted after decompression; "
                "keep only the dates and the rain, or a shorter period"
            )
    with opener() as stream:
        return stream.read()


def _data_member(archive: zipfile.ZipFile, station: str | None) -> str:
    names = [name for name in archive.namelist() if not name.endswith("/")]
    likely = [name for name in names if not _NOT_DATA.search(name)] or names
    if len(likely) > 1 and station:
        likely = [name for name in likely if station.lower() in name.lower()] or likely
    if len(likely) != 1:
        raise InputError(
            f"the archive holds {', '.join(likely[:20]) or 'nothing'}; unpack it and give one file"
        )
    return likely[0]


def sheet_texts(data: bytes) -> dict[str, str]:
    """Each sheet as tab-separated text, whose line numbers are the sheet's rows."""
    try:
        if data.startswith(_ZIP):
            _check_workbook_size(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    except (CalamineError, *_DAMAGED) as error:
        raise InputError(f"it is not a workbook that can be read ({error}); save it as CSV") from None
    return {name: "\n".join("\t".join(map(_cell_text, row)) for row in rows) for name, rows in sheets.items()}


def _check_workbook_size(archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
        raise InputError(
            f"it passes the limit of {MOST_BYTES / 1e9:g} GB, counted after decompression; save it as CSV"
        )
    for member in archive.infolist():
        with archive.open(member) as stream:
            extent = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
        columns = (
            sum(26**place * (letter - 64) for place, letter in enumerate(reversed(extent[1])))
            if extent
            else 0
        )
        if extent and columns * int(extent[2]) > _MOST_CELLS:
            raise InputError(
                f"line {int(extent[2])}: a sheet reaches past {_MOST_CELLS:,} cells; delete the stray cells"
            )


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime):
        # Excel holds times as fractions of a day, which can fall just short of the second.
        return (cell + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, datetime.timedelta):
        return "{}:{:02d}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return re.sub(r'[\t\r\n"]', " ", str(cell))
