"""Reaching NetCDF files in any folder. On Windows, the netCDF library misreads a path that is not ASCII."""

import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import netCDF4


@contextmanager
def open_netcdf(path: Path, content: bytes | None = None) -> Iterator[netCDF4.Dataset]:
    """The file, open for reading; or its `content`, if that is already in memory."""
    with ExitStack() as stack:
        memory: bytes | mmap.mmap | None = content
        if content is None and not str(path).isascii():
            with path.open("rb") as file:
                if not os.fstat(file.fileno()).st_size:
                    raise OSError("the file is empty")
                # Not closed here: netCDF4 keeps hold of the mapping of a file that it has refused.
                memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        yield stack.enter_context(netCDF4.Dataset(path if memory is None else "mapped.nc", memory=memory))


@contextmanager
def creating_netcdf(path: Path) -> Iterator[Path]:
    """Where the netCDF library should create the small file that is to lie at `path`."""
    # The usual scratch folder is within the user's home on Windows, whose name may not be ASCII either.
    folders = (tempfile.gettempdir(), os.environ.get("PUBLIC", ""))
    scratch = next((each for each in folders if each and each.isascii()), None)
    if str(path.absolute()).isascii() or scratch is None:
        yield path
        return
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        yield Path(folder, "new.nc")
        shutil.copyfile(Path(folder, "new.nc"), path)
