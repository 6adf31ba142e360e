"""Refusing a file before it exhausts the memory, since a container or a full machine kills without a word.

Each stage of reading asks for what it is about to take. The costs are measured, and rounded down so that a
file that fits is not refused.
"""

from wxgen.common import memory
from wxgen.common.errors import InputError

# Less than this is not worth a look at the limits.
_TRIFLE = 2**22
# For loading the kernels, which aborts the process if it fails.
_SPARE = 2**26


def require(need: float) -> None:
    if need > _TRIFLE and need > (free := max(memory.available() - _SPARE, 0)):
        raise shortage(f"the {free / 1e9:.2g} GB of memory that is left to this process")


def shortage(memory: str = "the memory that is left to this process") -> InputError:
    return InputError(
        f"reading it needs more than {memory}; keep only the dates and the rain, or a shorter period, "
        "or allow more memory"
    )
