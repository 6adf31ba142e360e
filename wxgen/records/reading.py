"""`read_record`: any gauge file in, a regular record in mm out."""

import gzip

import xarray as xr

from wxgen._errors import InputError
from wxgen._text import PathArgument, decode, existing_file
from wxgen.records import ghcn
from wxgen.records.plain import read_plain
from wxgen.records.quality import to_record
from wxgen.records.readings import Options


def read_record(path: PathArgument, *, units: str | None = None, column: str | None = None) -> xr.DataArray:
    """Read a gauge file."""
    file, options = existing_file(path), Options(units, column)
    data = file.read_bytes()
    if not data.strip():
        raise InputError(f"{file} is empty; check the path")
    text = decode(gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data, str(file))
    reader = (
        ghcn.read_dly
        if ghcn.DLY.match(text)
        else ghcn.read_by_station
        if ghcn.BY_STATION.match(text)
        else read_plain
    )
    try:
        return to_record(reader(text, options), options)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
