"""Short names for annotations."""

from os import PathLike
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
PathArgument = str | PathLike[str]
