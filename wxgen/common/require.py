"""Checks on the options of public functions."""

import math
import secrets
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from wxgen.common.errors import InputError


def whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not whole or value < low or (high is not None and int(value) > high):
        allowed = f"of {low} or more" if high is None else f"from {low} to {high:,}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")
    return int(value)


def seed(value: Any) -> int:
    """The caller's seed, or a fresh one for None."""
    return secrets.randbits(48) if value is None else whole_number("seed", value, 0, 2**64 - 1)


def number(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, exclusive: bool = False
) -> float:
    """A finite number between the bounds, which are themselves allowed unless `exclusive`."""
    finite = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not (finite and (low < value < high if exclusive else low <= value <= high)):
        if high == math.inf:
            allowed = f"above {low:g}" if exclusive else f"of {low:g} or more"
        else:
            allowed = f"between {low:g} and {high:g}" if exclusive else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be a number {allowed}, not {value!r}")
    return float(value)


def choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
    return value
