"""`--variables`: the weather besides rain, on the command line."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

import wxgen
from wxgen.cli.options import Flags
from wxgen.common.weather import ALL, RAIN, WEATHER, checked_variables

if TYPE_CHECKING:
    import xarray as xr

# A column's own name may hold a comma, so only one before a variable's name parts two entries.
_ENTRY = re.compile(rf"(?:^|,)\s*({'|'.join((RAIN, *WEATHER))})\s*=")


def listed(variables: str | None) -> tuple[str, ...] | str | None:
    """The flag's text, as the Python option."""
    if variables is None:
        return None
    return checked_variables([name.strip() for name in variables.split(",")]) or ALL


def _by_variable(text: str) -> dict[str, str]:
    rain, *entries = _ENTRY.split(text)
    return ({RAIN: rain} if rain else {}) | dict(
        zip(entries[::2], map(str.strip, entries[1::2]), strict=True)
    )


def read(
    path: Path, options: Flags, variables: Collection[str] | str | None, *, if_held: bool = False
) -> "xr.DataArray | xr.Dataset":
    """The rain alone, unless `variables` go beyond it. With `if_held`, the file need not have them."""
    from wxgen.records.weather import other_variables

    if variables is None or list(variables) == [RAIN]:
        return wxgen.read_record(path, **options)
    mapped: Flags = {key: _by_variable(options[key]) for key in ("units", "column") if key in options}
    if variables == ALL:
        return wxgen.read_weather(path, **options | mapped)
    for_rain = {key: value for key, value in options.items() if key not in mapped}
    held = [*other_variables(path, **for_rain), *mapped.get("column", ())]
    names = [name for name in variables if name in held or not if_held]
    if "pet" in names and "pet" not in held:  # It will be computed from whatever there is.
        names = [*(name for name in names if name != "pet"), *held]
    return wxgen.read_weather(path, variables=[RAIN, *names], **options | mapped)


def rain_of(record: "xr.DataArray | xr.Dataset") -> "xr.DataArray":
    import xarray as xr

    return record[RAIN] if isinstance(record, xr.Dataset) else record
