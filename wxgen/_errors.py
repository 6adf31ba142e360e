"""The one exception and the one warning that wxgen raises on purpose."""

import os
import sys
import warnings
from pathlib import Path
from types import FrameType

_PACKAGE = f"{Path(__file__).parent}{os.sep}"


class InputError(ValueError):
    """Something that the caller supplied is wrong. The message names the cause and the remedy."""


class DataWarning(UserWarning):
    """Something in a record or a fit is doubtful, and the work went on."""


def warn(message: str) -> None:
    """Issue a `DataWarning` that points at the caller's line, however deep in wxgen it arose."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, DataWarning, stacklevel=depth)
