"""Turning a user's file into text, however it was saved."""

import codecs
from os import PathLike
from pathlib import Path

from wxgen._errors import InputError

PathArgument = str | PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def existing_file(path: PathArgument) -> Path:
    if not isinstance(path, str | PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    found = Path(path).expanduser()
    if found.is_dir():
        raise InputError(f"{found} is a folder; give the path of a file")
    try:
        found.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot read {found}: {error.strerror}; check the path") from None
    return found


def decode(data: bytes, name: str) -> str:
    """The text of a file, with Unix line ends."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), "utf-8")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{name} is a binary file; save it as text")
    return text.replace("\r\n", "\n").replace("\r", "\n")
