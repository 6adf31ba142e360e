"""The drawing of the plots that `wxgen.plots` offers."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter
from scipy import special

from wxgen.common import require
from wxgen.common.errors import InputError
from wxgen.common.types import Array
from wxgen.common.units import ROUNDING
from wxgen.common.year import DAYS, MONTH_NAMES, MONTH_STARTS
from wxgen.comparison.storage import LIFE_YEARS, mean_storage
from wxgen.comparison.years import LEAP_DAY, WET_DAY, Years
from wxgen.engine.axis import format_step
from wxgen.ensemble.stations import STATION
from wxgen.kernels import years as kernel
from wxgen.papers.eagleson import plotting_positions
from wxgen.records.network import NetworkArgument
from wxgen.reporting.digest import DEFAULT_SPAN, WEATHER, Digest
from wxgen.reporting.drawing import (
    BAND,
    BLUE,
    BROWN,
    DOTS,
    GREEN,
    WIDE_BAND,
    Source,
    begin,
    finish,
    new_axes,
    say_whose,
    shortened,
)
from wxgen.verification.predictions import PAIRS
from wxgen.verification.verify import Verification

_PLAIN_NUMBERS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def _known(values: Array) -> Array:
    return values[np.isfinite(values)]


def _band_style(name: str, kinds: int, years: int) -> dict[str, Any]:
    label = f"95% of {years}-year runs" if kinds == 1 and name == WEATHER else f"95%, {name}"
    return {"color": BAND if name == WEATHER else WIDE_BAND, "linewidth": 0, "label": label}


def _say_if_short(ax: Axes, digest: Digest, banded: bool) -> None:
    if digest.shortage or not banded:
        text = f"Too few simulated years:\n{'the band is too narrow' if banded else 'no band is drawn'}"
        ax.text(0.03, 0.97, text, transform=ax.transAxes, va="top", size="small", color=BROWN)


def _ranked(
    ax: Axes,
    place: Callable[[Array], Array],
    simulated: Array,
    observed: Array | None,
    runs: dict[str, Iterable[Array]],
) -> None:
    """Yearly values against `place(chance of no more)`: bands of each rank, the ensemble and the record."""
    for name, samples in runs.items():
        ranked = [np.sort(_known(sample)) for sample in samples]
        size = min(map(len, ranked), default=0)
        if size > 1:
            low, high = np.quantile([sample[:size] for sample in ranked], [0.025, 0.975], axis=0)
            ax.fill_between(
                place(plotting_positions(low)[1]), low, high, **_band_style(name, len(runs), size)
            )
    if len(simulated) < 2 * DEFAULT_SPAN:
        values, chances = plotting_positions(simulated)
    else:
        # The line stops where fewer than ten years lie beyond it.
        reach = special.ndtri(1 - max(10 / len(simulated), 0.001))
        chances = special.ndtr(np.linspace(-reach, reach, 200))
        values = np.quantile(simulated, chances)
    ax.plot(place(chances), values, color=BLUE, label="simulated")
    if observed is not None and len(_known(observed)):
        values, chances = plotting_positions(_known(observed))
        ax.plot(place(chances), values, label="record", **DOTS)


def _ranked_years(
    ax: Axes, place: Callable[[Array], Array], digest: Digest, yearly: Callable[[Years], Array]
) -> None:
    runs = {name: map(yearly, stretches) for name, stretches in digest.stretches.items()}
    _ranked(
        ax,
        place,
        _known(yearly(digest.years)),
        yearly(digest.observed) if digest.observed else None,
        dict(runs),
    )
    _say_if_short(ax, digest, bool(runs))


def seasonal_cycle(
    ensemble: Source, record: NetworkArgument | None = None, *, ax: Axes | None = None
) -> Axes:
    """Each month's mean rain, and the range of eight years in ten."""
    digest, ax = begin(ensemble, record, ax)
    months = np.arange(12)
    low, high = np.nanquantile(digest.years.monthly(), [0.1, 0.9], axis=0)
    ax.bar(months, high - low, 0.7, low, color=BAND, label="simulated, 8 years in 10")
    ax.plot(months, digest.years.monthly_means(), color=BLUE, label="simulated mean")
    if digest.observed:
        seen = [
            np.quantile(each, [0.1, 0.9]) if len(each) else [np.nan] * 2
            for each in map(_known, digest.observed.monthly().T)
        ]
        ax.vlines(months, *np.array(seen).T, color="black", linewidth=0.8)
        ax.plot(months, digest.observed.monthly_means(), label="record, with its 8 in 10", **DOTS)
    ax.set_xticks(months, [name[0] for name in MONTH_NAMES])
    return finish(ax, xlabel="Month", ylabel="Monthly total, mm", ylim=(0, None))


def annual_totals(ensemble: Source, record: NetworkArgument | None = None, *, ax: Axes | None = None) -> Axes:
    """Annual totals on normal probability paper."""
    digest, ax = begin(ensemble, record, ax)
    _ranked_years(ax, special.ndtri, digest, Years.annual)
    percents = np.array([0.1, 1, 10, 50, 90, 99, 99.9])
    ax.set_xticks(special.ndtri(percents / 100), [f"{percent:g}" for percent in percents])
    return finish(ax, xlabel="Years with no more rain, %", ylabel="Annual total, mm")


def return_levels(
    ensemble: Source, record: NetworkArgument | None = None, *, duration: str = "1D", ax: Axes | None = None
) -> Axes:
    """Annual maxima against their return period. `duration` is "1D", "5D", "30D", or "step" for one step."""
    columns = {"1D": kernel.MAX_1, "5D": kernel.MAX_5, "30D": kernel.MAX_30}
    require.choice("duration", duration, [*columns, "step"])
    digest, ax = begin(ensemble, record, ax)

    def period(chances: Array) -> Array:
        return 1 / (1 - chances)

    if duration == "step":
        simulated, observed = digest.step_maxima, digest.observed_step_maxima
        size = max(DEFAULT_SPAN if observed is None else len(observed), 1)
        runs = simulated[: len(simulated) // size * size].reshape(-1, size)
        _ranked(ax, period, simulated, observed, {WEATHER: runs} if len(runs) >= 20 else {})
        if len(runs) < 20:
            _say_if_short(ax, digest, banded=False)
        label = (
            format_step(digest.members.axis.steps_a_day)
            .replace("h", "-hour")
            .replace("min", "-minute")
            .replace("D", "-day")
        )
    else:
        _ranked_years(ax, period, digest, lambda years: years.each_year(columns[duration]))
        label = duration.replace("D", "-day")
    ax.set_xscale("log")
    ax.xaxis.set(major_formatter=_PLAIN_NUMBERS, minor_formatter=NullFormatter())
    return finish(
        ax,
        xlabel="Return period, years",
        ylabel=f"Annual {label} maximum, mm",
        xlim=(1, max(10, ax.get_xlim()[1])),
        ylim=(0, None),
    )


def _spells_a_year(days: Array, wet: bool) -> Array:
    """How many spells a year last at least 1, 2, 3, ... days. Those that touch a gap are left out."""
    rain = days[~(days < 0)]
    state = (rain >= WET_DAY * ROUNDING).astype(np.int8) - np.isnan(rain)
    starts = np.flatnonzero(np.diff(state, prepend=np.int8(-2)))
    kinds, lengths = np.pad(state[starts], 1, constant_values=-1), np.diff(starts, append=len(state))
    whole = (kinds[1:-1] == wet) & (kinds[:-2] >= 0) & (kinds[2:] >= 0)
    return np.cumsum(np.bincount(lengths[whole])[:0:-1])[::-1] / max(np.sum(state >= 0) / 365.25, 1e-9)


def spell_lengths(ensemble: Source, record: NetworkArgument | None = None, *, ax: Axes | None = None) -> Axes:
    """How often dry and wet spells reach each length. A wet day has 1 mm or more."""
    digest, ax = begin(ensemble, record, ax)
    for wet, colour, name in ((False, BROWN, "dry"), (True, BLUE, "wet")):
        simulated = _spells_a_year(digest.days[:8000], wet)
        simulated = simulated[simulated >= 0.003]
        ax.plot(np.arange(len(simulated)) + 1, simulated, color=colour, label=f"{name}, simulated")
        if digest.observed_days is not None:
            seen = _spells_a_year(digest.observed_days, wet)
            lengths = np.unique(np.geomspace(1, max(len(seen), 1), 28).round().astype(int))[: len(seen)]
            ax.plot(lengths, seen[lengths - 1], label=f"{name}, record", **{**DOTS, "color": colour})
    ax.set(xscale="log", yscale="log", ylim=(0.003, 100), xlim=(0.9, max(10, ax.get_xlim()[1])))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set(major_formatter=_PLAIN_NUMBERS, minor_formatter=NullFormatter())
    return finish(ax, xlabel="Length of spell, days", ylabel="Spells a year this long or longer")


def storage_yield(ensemble: Source, record: NetworkArgument | None = None, *, ax: Axes | None = None) -> Axes:
    """The storage that supplies each share of the mean rain through 30 years, by the sequent-peak method."""
    digest, ax = begin(ensemble, record, ax)
    drafts, life = np.arange(30, 96, 5), LIFE_YEARS

    def curve(years: Years) -> list[float]:
        months = years.months_of_usable_years()
        return [mean_storage(months, draft / 100) for draft in drafts]

    for rank, (name, stretches) in enumerate(digest.stretches.items()):
        curves, span = np.array([curve(stretch) for stretch in stretches]), int(stretches[0].usable.sum())
        if span:
            life = min(span, LIFE_YEARS)
            ax.fill_between(
                drafts,
                *np.quantile(curves, [0.025, 0.975], axis=0),
                **_band_style(name, len(digest.stretches), span),
            )
        if span and rank == 0:
            ax.plot(drafts, curves.mean(axis=0), color=BLUE, label="simulated mean", zorder=3)
    if not digest.stretches:
        life = min(len(digest.days), LIFE_YEARS)
        ax.plot(drafts, curve(digest.years), color=BLUE, label="simulated", zorder=3)
    _say_if_short(ax, digest, bool(digest.stretches))
    if digest.observed:
        ax.plot(drafts, curve(digest.observed), label="record", zorder=4, **DOTS)
    return finish(
        ax,
        xlabel="Yield, % of mean rain",
        ylabel=f"Storage for {life} years, mm",
        ylim=(0, None),
    )


def sample_years(ensemble: Source, *, ax: Axes | None = None) -> Axes:
    """The daily rain of a dry, a middling and a wet year: those at 5, 50 and 95% of annual totals."""
    digest, ax = begin(ensemble, None, ax)
    totals = digest.years.annual()
    chosen = np.argsort(totals)[(np.array([0.05, 0.5, 0.95]) * len(totals)).astype(int)]
    rain = np.delete(digest.days[chosen], LEAP_DAY, axis=1)
    tick = float(f"{max(np.nanmax(rain), 1):.1g}")
    pitch = 1.35 * max(tick, np.nanmax(rain))
    for row, (name, colour) in enumerate((("dry", BROWN), ("middling", GREEN), ("wet", BLUE))):
        ax.vlines(np.arange(DAYS), row * pitch, row * pitch + rain[row], color=colour, linewidth=0.9)
        ax.text(
            3,
            (row + 0.96) * pitch,
            f"{name} year, {totals[chosen[row]]:,.0f} mm",
            va="top",
            color=colour,
            size="small",
        )
    ax.set_yticks(np.add.outer(np.arange(3) * pitch, [0, tick]).ravel(), ["0", f"{tick:g}"] * 3)
    ax.set_xticks(MONTH_STARTS, [name[0] for name in MONTH_NAMES])
    return finish(ax, xlabel="Month", ylabel="Daily rain, mm", xlim=(-1, DAYS), ylim=(0, 3 * pitch))


def exact_and_simulated(
    verification: Verification,
    *,
    statistic: str = "total",
    station: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The CDFs that `verify` compared, for the year and for the wettest and the driest rainy month.

    Parameters
    ----------
    verification
        What `verify` returned, for one scenario.
    statistic
        One of those in its `curves`.
    station
        The gauge of a network to draw; by default, the first.
    ax
        Where to draw; by default, a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    every = verification.curves
    if "scenario" in every.index.names:
        raise InputError("this verification covers several scenarios; verify one with .sel(scenario=...)")
    if STATION in every.index.names:
        stations = list(every.index.unique(STATION))
        station = require.choice("station", stations[0] if station is None else station, stations)
        every = every.xs(station)
    elif station is not None:
        raise InputError("this verification is of one gauge; leave out station")
    require.choice("statistic", statistic, list(every.index.unique("statistic")))
    curves, ax = every.xs(statistic), new_axes(ax)
    if station is not None:
        say_whose(ax, shortened(station, 36))
    sizes = every.xs("total").x.groupby("window").median().drop("year")
    rainy = sizes[sizes > 0].sort_values().index
    for window, colour in dict(
        zip(["year", *rainy[-1:], *rainy[:1]], (BLUE, GREEN, BROWN), strict=False)
    ).items():
        curve = curves.loc[window].drop_duplicates("x").sort_values("x")
        curve = curve.assign(x=np.floor(curve.x)) if statistic not in ("total", "maximum") else curve
        ax.plot(curve.x, curve.exact, color=colour, label=f"{window}, exact")
        ax.plot(curve.x, curve.simulated, **{**DOTS, "markersize": 2.4})
    ax.plot([], [], label="simulated", **DOTS)
    ax.set_xscale("function", functions=(lambda x: np.sqrt(np.maximum(x, 0)), np.square))
    ax.set_xlim(0, max(float(curves.x.max()), 1))
    ax.set_xticks(
        np.unique([float(f"{x:.1g}") for x in np.array([0, 0.04, 0.16, 0.38, 0.75]) * ax.get_xlim()[1]])
    )
    ax.xaxis.set_major_formatter(_PLAIN_NUMBERS)
    labels = {
        "total": "Total, mm",
        "maximum": "Largest event, mm",
        "count": "Number of events",
        "wet days": "Wet days",
        PAIRS: "Wet days that a dry one follows",
    }
    return finish(ax, xlabel=f"{labels[statistic]} (square-root scale)", ylabel="Chance of no more")
