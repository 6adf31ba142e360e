"""The stations of a CF NetCDF file: their dimension, labels and positions."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from wxgen.common.errors import InputError
from wxgen.records.formats.netcdf import holds_text, labels_in, opened, read_netcdf, weather_dimensions
from wxgen.records.readings import Options, Readings
from wxgen.records.tables import words as vocabulary
from wxgen.records.tables.site import position
from wxgen.records.tables.words import words

_NOT_STATIONS = re.compile(
    r"realization|members?|ens(emble)?|number|models?|scenarios?|p?lev(el)?|height|depth|step|lead\w*"
    r"|r?lat(itude)?|r?lon(gitude)?|x|y"
)


def netcdf_stations(
    path: Path, data: bytes | None, options: Options
) -> list[tuple[dict[str, Any], Callable[[Options], Readings]]]:
    """Each station's labels and position, and what reads it. Empty unless there are several."""
    with opened(path, data) as file:
        _refuse_ragged(file)
        dimensions = weather_dimensions(file, options)
        if len(dimensions) != 1:
            return []
        (across,) = dimensions
        if _NOT_STATIONS.fullmatch(words(across)):
            raise InputError(
                f"it has several values along {across}, which are not stations; choose one with station, "
                "or rename that dimension to station"
            )
        sites = _sites(file, across)
    # A file that is stored by time would be unpacked whole for each station.
    whole = cache(partial(read_netcdf, path, data, across=across))

    def read(index: int, options: Options) -> Readings:
        readings = whole(options)
        return replace(readings, values=readings.values[index], site=readings.site | sites[index])

    return [(site, partial(read, index)) for index, site in enumerate(sites)]


def _refuse_ragged(file: Any) -> None:
    for each in file.variables.values():
        counted = "sample_dimension" in each.ncattrs() and each.size > 1
        indexed = len(file.dimensions.get(getattr(each, "instance_dimension", ""), ())) > 1
        own_times = each.ndim == 2 and getattr(each, "standard_name", each.name) == "time"
        if counted or indexed or (own_times and not re.search("bo?u?nds", each.name)):
            raise InputError(
                "its stations each have their own times, in a ragged or incomplete array, which is not read; "
                "save it on the dimensions time and station, or as a table with a column of stations"
            )


def _sites(file: Any, dimension: str) -> list[dict[str, Any]]:
    along = [
        each
        for each in file.variables.values()
        if each.dimensions[:1] == (dimension,) and (each.ndim == 1 or holds_text(each))
    ]
    sites: list[dict[str, Any]] = [{} for _ in range(len(file.dimensions[dimension]))]
    for key, labels in _labels(along, dimension, len(sites)).items():
        for site, label in zip(sites, labels, strict=True):
            site |= {key: label} if label else {}
    for each in (each for each in along if not holds_text(each)):
        names = (words(each.name), words(str(getattr(each, "standard_name", ""))).removeprefix("surface "))
        for key in (
            key for key, pattern in vocabulary.POSITION.items() if any(map(pattern.fullmatch, names))
        ):
            for site, value in zip(sites, np.ma.filled(each[:].astype(float), np.nan), strict=True):
                site |= position(**{key: value})
    return [
        site if {"station", "station_name"} & set(site) else {"station": str(index), **site}
        for index, site in enumerate(sites)
    ]


def _labels(along: list[Any], dimension: str, count: int) -> dict[str, list[str]]:
    """The identifiers and the names, of those that the file has."""
    texts = [each for each in along if holds_text(each)]
    names = [each for each in texts if "name" in each.name.lower()]
    own = [each for each in along if each.name == dimension]
    counting = [[str(first + index) for index in range(count)] for first in (0, 1)]
    identifiers = [
        *(each for each in along if getattr(each, "cf_role", "") == "timeseries_id"),
        *(each for each in own if labels_in(each) not in counting),
        *(e for e in along if e not in names + own and vocabulary.STATION.search(words(e.name))),
    ]
    # Numbers that only count the stations say less than any text that tells them apart.
    names = names or [each for each in texts if not identifiers and len(set(labels_in(each))) == count]
    found = {"station": identifiers or ([] if names else own), "station_name": names}
    return {
        key: [re.sub(r"^(\d+)\.0$", r"\1", label) for label in labels_in(each[0])]
        for key, each in found.items()
        if each
    }
