"""Outputs that appear under their final names only when complete."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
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
        if target.exists() and not overwrite:
            raise InputError(f"{target} already exists; choose another name, or replace it with --overwrite")
        tempfile.TemporaryFile(dir=_nearest_existing(target)).close()
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}; choose another place") from None
    return target


def check_room(target: Path, size: float) -> None:
    free = shutil.disk_usage(_nearest_existing(target)).free
    if size > free:
        raise InputError(
            f"{target} would take about {format_size(size)}, and its disk has {format_size(free)} free; "
            "ask for fewer years or members, or write elsewhere"
        )


def format_size(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:,.0f} PB"


def _nearest_existing(target: Path) -> Path:
    return next(parent for parent in target.absolute().parents if parent.exists())


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """A neighbouring path to write, which replaces `target` if the block ends well and is removed if not."""
    partial = target.with_name(f"{target.name[:200]}.{secrets.token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        partial.replace(target)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"cannot write {target}: {reason}; free some space or write elsewhere") from error
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: str | PathLike[str], text: str, *, overwrite: bool) -> Path:
    target = check_output(path, overwrite=overwrite)
    with staged(target) as partial:
        partial.write_text(text, encoding="utf-8")
    return target
