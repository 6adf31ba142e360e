"""`report`: one self-contained HTML page that an engineer can check and sign."""

import base64
import io
from collections.abc import Callable
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from wxgen.common.errors import InputError
from wxgen.common.files import check_apart, claimed, write_text
from wxgen.common.types import PathArgument
from wxgen.common.weather import RAIN
from wxgen.common.weather import WEATHER as QUANTITIES
from wxgen.comparison.compare import tabulate, tabulate_subdaily, tabulate_weather
from wxgen.comparison.months import monthly_means
from wxgen.comparison.rain import HEADLINES
from wxgen.comparison.stretches import Stretches
from wxgen.comparison.subdaily import HEADLINES as SUBDAILY_HEADLINES
from wxgen.engine.axis import format_step
from wxgen.ensemble.days import with_daily_rain
from wxgen.ensemble.members import Members
from wxgen.ensemble.opening import EnsembleArgument
from wxgen.ensemble.provenance import DISAGGREGATED
from wxgen.model import Model
from wxgen.processes import process_of
from wxgen.records.station import WeatherArgument
from wxgen.reporting import plots, subdaily_plots, weather_plots
from wxgen.reporting.digest import WEATHER, Digest
from wxgen.reporting.inspection import describe_record
from wxgen.verification.predictions import PAIRS
from wxgen.verification.verify import Verification, verify


def report(
    ensemble: EnsembleArgument,
    path: PathArgument,
    *,
    record: WeatherArgument | None = None,
    verification: Verification | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a report on an ensemble or its file, and return its path.

    With the `record`, the report compares the two. A `verification` already made is not repeated.
    """
    with claimed(path, overwrite=overwrite) as target:
        check_apart(target, ensemble)
        return write_text(target, _page(Digest(ensemble, record), verification), overwrite=overwrite)


def _page(digest: Digest, verification: Verification | None) -> str:
    if DISAGGREGATED in digest.dataset.attrs:
        raise InputError(
            "a report is on a model's own rain, and this was disaggregated; use verify, compare or idf"
        )
    verification = verify(digest.dataset) if verification is None else verification
    axis, model = digest.members.axis, digest.members.gauges()[0]
    comparison = None
    if digest.observed and digest.stretches:
        comparison = tabulate(digest.observed, next(iter(digest.stretches.values())), digest.dataset, 0.95)
        if digest.observed_subdaily:
            within = tabulate_subdaily(digest.observed_subdaily, digest.subdaily, digest.dataset, 0.95)
            comparison = pd.concat([comparison, within])
        comparison = comparison.dropna(subset=["observed", "simulated"])
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["figure"] = _figure
    return environment.from_string(
        resources.files(__package__).joinpath("report.html").read_text("utf-8")
    ).render(
        model=model,
        kind=_in_words(model),
        draws=len(digest.models),
        attrs=digest.dataset.attrs,
        members=len(digest.members.numbers),
        last_member=int(digest.members.numbers.max()),
        years=axis.years,
        calendar=axis.calendar,
        step=format_step(axis.steps_a_day),
        banded=bool(digest.sources),
        shortage=digest.shortage,
        central=len(digest.sources[WEATHER].models) if WEATHER in digest.sources else 0,
        years_drawn=len(digest.days),
        record=None if digest.gauge is None else describe_record(digest.gauge),
        suspects=digest.gauge.attrs.get("suspect_notes", "").splitlines() if digest.gauge else [],
        verification=verification,
        comparison=comparison,
        variables=digest.variables,
        weather=_weather_in_words(digest, model),
        weather_comparison=_weather_comparison(digest),
        weather_figures=_weather_figures(digest),
        differences=[] if comparison is None else _differences(comparison),
        peaks=None if model.subdaily else _peaks(digest),
        months=monthly_means(model, digest.gauge) if len(digest.models) == 1 else None,
        figures=_figures(digest),
        proofs=[
            (statistic, _draw(partial(plots.exact_and_simulated, verification, statistic=statistic)))
            for statistic in verification.curves.index.unique("statistic").drop(PAIRS, errors="ignore")
        ],
    )


def _figure(value: float) -> str:
    """A number to about three figures."""
    return (
        "\u2013"
        if pd.isna(value)
        else f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f}"
    )


def _in_words(model: Model) -> str:
    ending = ", and hidden wetness that makes spells and years differ." if model.wetness else "."
    return process_of(model).describe() + ending


def _weather_in_words(digest: Digest, model: Model) -> dict[str, tuple[str, str]]:
    """Each variable's long name, and how it is made."""
    tables = model.weather.tables if model.weather else {}
    return {
        name: (
            QUANTITIES[name].long_name,
            f"fitted to {source}" if (source := getattr(table, "source", None)) else table.method,
        )
        for name in digest.variables
        if (table := tables.get(name))
    }


def _weather_comparison(digest: Digest) -> pd.DataFrame | None:
    if not (observed := digest.observed_weather_days):
        return None
    stretches = Stretches(Members.of(with_daily_rain(digest.dataset), list(observed)), len(observed[RAIN]))
    if not stretches.enough:
        return None
    return tabulate_weather(observed, stretches, digest.dataset, 0.95).dropna(
        subset=["observed", "simulated"]
    )


def _differences(comparison: pd.DataFrame) -> list[Any]:
    """The rows outside their range, headline ones first."""
    outside = comparison[comparison.outside]
    return list(
        outside.iloc[
            np.argsort(~outside.index.isin([*HEADLINES, *SUBDAILY_HEADLINES]), kind="stable")
        ].itertuples()
    )


def _peaks(digest: Digest) -> tuple[float, float] | None:
    """The record's and the ensemble's mean annual wettest step, where steps are shorter than a day."""
    observed = digest.observed_step_maxima if digest.members.axis.steps_a_day > 1 else None
    return None if observed is None or not len(observed) else (observed.mean(), digest.step_maxima.mean())


def _draw(plot: Callable[..., Any]) -> str:
    """An SVG as a data address. It is small, so that its type stays legible at a phone's width."""
    with matplotlib.style.context(["default", {"svg.hashsalt": "wxgen"}]):
        figure, drawing = Figure(figsize=(4.5, 3.5), layout="constrained"), io.BytesIO()
        plot(ax=figure.subplots())
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"


def _figures(digest: Digest) -> list[tuple[str, str, str]]:
    """Each one's title, caption and drawing."""
    second = "step" if digest.members.axis.steps_a_day > 1 else "5D"
    cascade = any(model.subdaily for model in digest.models)
    figures: list[tuple[str, str, Callable[..., Any]]] = [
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
    return [(title, caption, _draw(partial(plot, digest))) for title, caption, plot in figures]


def _weather_figures(digest: Digest) -> list[tuple[str, str, str]]:
    figures: list[tuple[str, str, Callable[..., Any]]] = [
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
    return [(title, caption, _draw(partial(plot, digest))) for title, caption, plot in figures]
