"""The report's plots. Each takes matplotlib axes as `ax`, or makes them, and returns them.

They show the ensemble's own weather. Rain's bands hold 95% of simulated records with the real record's length
and gaps, or without one, of 50 years. Where the ensemble is too short for a band, the plot says so.
Of a network they show the catchment mean, and say so; `gauge_map`, `correlation_by_distance` and `gauges_wet`
show its gauges.
"""

from wxgen.reporting.gauge_map import gauge_map
from wxgen.reporting.network_plots import correlation_by_distance, gauges_wet
from wxgen.reporting.plots import (
    annual_totals,
    exact_and_simulated,
    return_levels,
    sample_years,
    seasonal_cycle,
    spell_lengths,
    storage_yield,
)
from wxgen.reporting.subdaily_plots import daily_cycle, idf_curves
from wxgen.reporting.weather_plots import frost_days, hot_spells, weather_cycle, weather_memory, wet_and_dry

__all__ = [
    "annual_totals",
    "correlation_by_distance",
    "daily_cycle",
    "exact_and_simulated",
    "frost_days",
    "gauge_map",
    "gauges_wet",
    "hot_spells",
    "idf_curves",
    "return_levels",
    "sample_years",
    "seasonal_cycle",
    "spell_lengths",
    "storage_yield",
    "weather_cycle",
    "weather_memory",
    "wet_and_dry",
]
