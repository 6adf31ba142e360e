"""A network's ensemble beside its record: the rows of the catchment mean, and of the pairs of gauges."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from wxgen.common.earth import distances
from wxgen.common.types import Array
from wxgen.common.weather import RAIN
from wxgen.common.year import DAYS
from wxgen.comparison.hourly_pairs import recorded_hourly, simulated_hourly
from wxgen.comparison.network_record import GaugeYears, NetworkRecord, weather_means
from wxgen.comparison.pairs import off_diagonal
from wxgen.comparison.rain import MEANS
from wxgen.comparison.stretches import STRETCHES, Stretches, stretches_within
from wxgen.comparison.subdaily import SubdailyYears
from wxgen.comparison.tables import Measures, tabulate, tabulate_subdaily, tabulate_weather, with_ranges
from wxgen.comparison.together import (
    BETWEEN_GAUGES,
    HOURLY,
    Together,
    distance_bands,
    fitted_pairs,
    weather_correlation,
)
from wxgen.comparison.weather import repeating_in
from wxgen.comparison.years import Years
from wxgen.ensemble.members import Members
from wxgen.ensemble.provenance import stored_models
from wxgen.ensemble.stations import STATION, stations_in
from wxgen.model import Model, Network


class Measured(NamedTuple):
    """For each stretch: its catchment `means`, and how its gauges go `together`."""

    means: list[Years]
    together: list[Together]


class Catchment:
    """The gauges of an `ensemble`, and of any `record`, which has the same ones in the same order."""

    def __init__(self, ensemble: xr.Dataset, record: NetworkRecord | None) -> None:
        self.ensemble, self.record, self.names = ensemble, record, stations_in(ensemble)
        stored = stored_models(ensemble.attrs, 1)
        self.network = stored[0] if stored and isinstance(stored[0], Network) else None

    @property
    def gauges(self) -> tuple[Model, ...]:
        """Their models in the first network, if that is stored and they keep its names."""
        network = self.network
        return tuple(network[name] for name in self.names if name in network.stations) if network else ()

    def coordinate(self, key: str) -> Array:
        """The ensemble's, or else the record's, and NaN where neither has one."""
        values = self.record.stations.coordinate(key) if self.record else np.full(len(self.names), np.nan)
        if key in self.ensemble.variables and self.ensemble[key].dims == (STATION,):
            own = self.ensemble[key].values.astype(float)
            return np.where(np.isnan(own), values, own)
        return values

    @cached_property
    def km(self) -> Array:
        """Between each pair."""
        return off_diagonal(distances(self.coordinate("latitude"), self.coordinate("longitude")))

    @cached_property
    def observed(self) -> Together | None:
        return Together.of(self.record.years.series) if self.record else None

    def like_record(self, stretches: Stretches) -> Iterator[GaugeYears]:
        for each in stretches.cut():
            yield self.record.years.gaps_in(each[RAIN]) if self.record else GaugeYears(each[RAIN])

    def measure(self, stretches: Stretches) -> Measured:
        found = Measured([], [])
        for each in self.like_record(stretches):
            found.means.append(Years.of(each.mean))
            found.together.append(Together.of(each.series))
        return found

    def tabulate_days(self, found: Measured, coverage: float) -> pd.DataFrame:
        assert self.record and self.observed
        coverage, bands = _among(len(found.means), coverage), distance_bands(self.km)
        mean = tabulate(Years.of(self.record.years.mean), found.means, (), coverage)
        pairs = with_ranges(
            self.observed.measure(bands), (each.measure(bands) for each in found.together), coverage
        )
        table = pd.concat([mean, pairs])
        # The fit knows only the peak of all its gauges together.
        peak = self.network and self.network.dependence.occurrence and len(self.network) == len(self.names)
        fitted = [*MEANS * bool(self.network), *["1-day maximum"] * bool(peak)]
        return table.assign(fitted=table.index.isin([*fitted, *fitted_pairs(self.network, list(bands))]))

    def tabulate_steps(
        self, observed: SubdailyYears, members: Members, steps_a_day: int, coverage: float
    ) -> pd.DataFrame:
        """`observed` is the record's mean, in the `steps_a_day` that it shares with the `members`."""
        assert self.record
        span = len(observed)
        years = span * stretches_within(span * DAYS * members.axis.steps_a_day * len(self.names))
        made = SubdailyYears.of_ensemble(members, steps_a_day, years)
        table = tabulate_subdaily(observed, made, self.gauges, coverage)
        # Only the daily cycle of a mean follows from those of its gauges.
        table = table.assign(fitted=table.fitted & (table.units == "%"))
        if steps_a_day % 24:
            return table
        samples = [{(HOURLY, ""): each} for each in simulated_hourly(members, years, span)]
        hourly = {(HOURLY, ""): recorded_hourly(self.record.stations.gauges)}
        return pd.concat([table, self._tabulate_pairs(hourly, samples, coverage)])

    def tabulate_weather(self, stretches: Stretches, coverage: float) -> pd.DataFrame:
        assert self.record
        observed, means, samples = self.record.weather, [], []
        varying = [name for name in observed if name not in (RAIN, *repeating_in(self.gauges))]

        def correlations(weather: dict[str, Array]) -> Measures:
            return {(f"{name} {BETWEEN_GAUGES}", ""): weather_correlation(weather[name]) for name in varying}

        for each in stretches.like_weather(observed):
            means.append(weather_means(each))
            samples.append(correlations(each))
        coverage = _among(len(means), coverage)
        table = tabulate_weather(weather_means(observed), means, self.gauges, coverage)
        # Only the means of a mean follow from those of its gauges.
        table = table.assign(fitted=table.fitted & table.index.str.endswith(" mean"))
        if not varying:
            return table
        return pd.concat([table, self._tabulate_pairs(correlations(observed), samples, coverage)])

    def _tabulate_pairs(self, observed: Measures, samples: list[Measures], coverage: float) -> pd.DataFrame:
        table = with_ranges(observed, samples, coverage)
        return table.assign(fitted=table.index.isin(fitted_pairs(self.network, ())))


def _among(count: int, coverage: float) -> float:
    """The share of few stretches whose range holds a further one with the chance `coverage`."""
    return min(coverage * (count + 1) / (count - 1), 1) if 1 < count < STRETCHES else coverage
