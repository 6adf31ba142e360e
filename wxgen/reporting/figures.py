"""Which plots a report shows, with their titles and captions, drawn for the page."""

import base64
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from wxgen.common.weather import WEATHER as QUANTITIES
from wxgen.reporting import network_plots, plots, subdaily_plots, weather_plots
from wxgen.reporting.catchment_digest import CatchmentDigest
from wxgen.reporting.digest import Digest
from wxgen.reporting.gauge_map import gauge_map
from wxgen.verification.predictions import PAIRS
from wxgen.verification.verify import Verification

# Each one's title and caption, with its plot or its drawing.
Plots = list[tuple[str, str, Callable[..., Any]]]
Drawings = list[tuple[str, str, str]]


def _draw(plot: Callable[..., Any]) -> str:
    """An SVG as a data address. It is small, so that its type stays legible at a phone's width."""
    with matplotlib.style.context(["default", {"svg.hashsalt": "wxgen"}]):
        figure, drawing = Figure(figsize=(4.5, 3.5), layout="constrained"), io.BytesIO()
        plot(ax=figure.subplots())
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"


def _drawn(figures: Plots, digest: Digest) -> Drawings:
    return [(title, caption, _draw(partial(plot, digest))) for title, caption, plot in figures]


def rain_figures(digest: Digest) -> Drawings:
    second = "step" if digest.members.axis.steps_a_day > 1 else "5D"
    cascade = any(model.subdaily for model in digest.models)
    figures: Plots = [
        ("Seasonal cycle", "Bars hold the middle eight years in ten.", plots.seasonal_cycle),
        ("Annual totals", "On this paper a normal law is a straight line.", plots.annual_totals),
        (
            "Return levels, one day",
            "Levels far beyond the record's length rest on the model alone.",
            plots.return_levels,
        ),
        (
            "Return levels, one step" if second == "step" else "Return levels, five days",
            "The wettest five days in a row."
            if second == "5D"
            else "The wettest step of each year."
            if cascade
            else "Even pulses have no bursts, so short peaks come out low.",
            partial(plots.return_levels, duration=second),
        ),
        ("Spell lengths", "A wet day has 1 mm or more.", plots.spell_lengths),
        (
            "Storage against yield",
            "Sequent peak on monthly rain, with no losses. Runoff varies more than rain does.",
            plots.storage_yield,
        ),
        ("Sample years", "The years at 5, 50 and 95% of annual totals.", plots.sample_years),
    ]
    if second == "step":
        figures.append(
            (
                "Intensity, duration and frequency",
                "Lines are the ensemble's own annual maxima. Dots are a GEV fitted to the record's, with "
                "95% ranges.",
                subdaily_plots.idf_curves,
            )
        )
    if not digest.members.axis.steps_a_day % 24:
        figures.append(
            (
                "Daily cycle",
                "The fit keeps only as much of the record's cycle as chance could not have made.",
                subdaily_plots.daily_cycle,
            )
        )
    return _drawn(figures, digest)


def weather_figures(digest: Digest) -> Drawings:
    figures: Plots = [
        (
            QUANTITIES[name].long_name.capitalize(),
            "The band and the bars hold the middle eight days in ten.",
            partial(weather_plots.weather_cycle, variable=name),
        )
        for name in digest.variables[1:]
    ]
    if digest.varying:
        figures += [
            (
                "Memory",
                "Each variable's correlation with its own past, with the seasons taken out.",
                weather_plots.weather_memory,
            ),
            ("Links with rain", "A wet day has 1 mm or more.", weather_plots.wet_and_dry),
        ]
    if "tasmin" in digest.varying:
        figures.append(("Frost days", "A frost day's minimum is below 0 °C.", weather_plots.frost_days))
    if "tasmax" in digest.varying:
        figures.append(
            ("Hot spells", "A hot day's maximum is among the highest tenth.", weather_plots.hot_spells)
        )
    return _drawn(figures, digest)


def gauge_figures(digest: CatchmentDigest) -> Drawings:
    figures: Plots = []
    if np.isfinite(digest.catchment.coordinate("latitude") + digest.catchment.coordinate("longitude")).any():
        figures.append(
            ("Map", "North is up. The table below has every gauge's name and position.", gauge_map)
        )
    if np.isfinite(digest.catchment.km).any():
        figures.append(
            (
                "Correlation against distance",
                "Of each pair of gauges, with the seasons taken out. Many pairs are shown by their means in "
                "bands of distance.",
                network_plots.correlation_by_distance,
            )
        )
    caption = "A wet gauge has 1 mm or more. On a day with gaps, those that report stand for all."
    return _drawn([*figures, ("How many gauges are wet", caption, network_plots.gauges_wet)], digest)


def proofs(verification: Verification, station: str | None) -> list[tuple[str, str]]:
    """Each statistic, and the drawing of its exact and simulated CDFs."""
    return [
        (each, _draw(partial(plots.exact_and_simulated, verification, statistic=each, station=station)))
        for each in verification.curves.index.unique("statistic").drop(PAIRS, errors="ignore")
    ]
