"""The one exception and the one warning that wxgen raises on purpose."""

import os
import sys
import warnings
from pathlib import Path
from types import FrameType

_PACKAGE = f"{Path(__file__).parents[1]}{os.sep}"


class InputError(ValueError):
    """Something that the caller supplied is wrong. The message names the cause and the remedy."""


class DataWarning(UserWarning):
    """Something in a record or a fit is doubtful, and the work went on."""


def warn(message: str) -> None:
    """Issue a `DataWarning` that points at the caller's line, however deep in wxgen it arose."""
    frame: FrameType | None = sys._getframe()
    depth = level = 1
    # The outermost of our frames, since a library's may lie between two of them.
    while frame is not None:
        depth += 1
        level = depth if frame.f_code.co_filename.startswith(_PACKAGE) else level
        frame = frame.f_back
    warnings.warn(message, DataWarning, stacklevel=level)


def as_sentence(clause: str) -> str:
    """An error's text as a warning's, which is a sentence."""
    return f"{clause[0].upper()}{clause[1:]}."
