"""The report's plots. Each takes matplotlib axes as `ax`, or makes them, and returns them.

They show the ensemble's own rain. Bands hold 95% of simulated records with the real record's length and
gaps, or without one, of 50 years. Where the ensemble is too short for a band, the plot says so.
"""

from wxgen.reporting.plots import (
    annual_totals,
    exact_and_simulated,
    return_levels,
    sample_years,
    seasonal_cycle,
    spell_lengths,
    storage_yield,
)

__all__ = [
    "annual_totals",
    "exact_and_simulated",
    "return_levels",
    "sample_years",
    "seasonal_cycle",
    "spell_lengths",
    "storage_yield",
]
