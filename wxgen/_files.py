"""Outputs that appear under their final names only when complete."""

import os
import re
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from wxgen._errors import InputError


def check_output(path: str | PathLike[str], *, overwrite: bool, folder: bool = False) -> Path:
    """Refuse an output that exists or could not be written. Nothing is created."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of an output, not {type(path).__name__}")
    target = Path(path).expanduser()
    try:
        if target.exists() and target.is_dir() != folder:
            found, wanted = ("file", "folder") if folder else ("folder", "file")
            raise InputError(f"{target} is a {found}, and the output is a {wanted}; choose another name")
        if target.exists() and not (target.is_file() or target.is_dir()):
            raise InputError(f"{target} is not an ordinary file, so it is not replaced; choose another name")
        if target.exists() and not overwrite:
            raise InputError(f"{target} already exists; choose another name, or replace it with --overwrite")
        tempfile.TemporaryFile(dir=_nearest_existing(target)).close()
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}; choose another place") from None
    return target


def check_apart(output: Path, *inputs: Path | None) -> None:
    """Refuse to write over what is being read, even when asked to overwrite."""
    for source in filter(None, inputs):
        if output.expanduser().resolve() == source.expanduser().resolve():
            raise InputError(f"{output} is both an input and the output; choose another name for the output")


def check_room(target: Path, size: float, closer: Callable[[], float] | None = None) -> None:
    """Refuse an output of `size` bytes that would not fit. `closer` gives a better, dearer estimate."""
    free = shutil.disk_usage(_nearest_existing(target)).free
    if size > free and closer:
        size = closer()
    if size > free:
        raise InputError(
            f"{target} would take about {format_size(size)}, and its disk has {format_size(free)} free; "
            "ask for fewer years or members, or write elsewhere"
        )


def size_of(path: Path) -> int:
    """The bytes in a file or a folder."""
    return sum(file.stat().st_size for file in (path, *path.rglob("*")) if file.is_file())


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


def _nearest_existing(target: Path) -> Path:
    return next(parent for parent in target.absolute().parents if parent.exists())


@contextmanager
def writing_to(target: Path) -> Iterator[None]:
    """Make the target's folder, and turn a full or failing disk into a plain message."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield
    except (OSError, RuntimeError) as error:
        # HDF5 and netCDF report a failed write as a RuntimeError.
        if isinstance(error, RuntimeError) and not re.search("HDF|errno|h5", str(error)):
            raise
        number = getattr(error, "errno", None) or getattr(error.__context__, "errno", None)
        reason = os.strerror(number) if number and number > 0 else str(error)
        raise InputError(f"cannot write {target}: {reason}; free some space or write elsewhere") from error


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """A neighbouring path to write, which replaces `target` if the block ends well and is removed if not."""
    partial = target.with_name(f"{target.name[:200]}.{secrets.token_hex(4)}.partial")
    with writing_to(target):
        try:
            yield partial
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_text(path: str | PathLike[str], text: str, *, overwrite: bool) -> Path:
    target = check_output(path, overwrite=overwrite)
    with staged(target) as partial:
        partial.write_text(text, encoding="utf-8")
    return target
