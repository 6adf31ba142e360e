"""What all of the plots share: colours, and how one begins and ends."""

from typing import Any

from matplotlib.axes import Axes

from wxgen.ensemble.opening import EnsembleArgument
from wxgen.records.station import WeatherArgument
from wxgen.reporting.digest import Digest

BLUE, BROWN, GREEN, BAND, WIDE_BAND = "#1f5fa8", "#b35900", "#2e7d4f", "#b5cfec", "#f6dcb8"
DOTS: dict[str, Any] = {"marker": "o", "markersize": 3.2, "linestyle": "", "color": "black"}

Source = EnsembleArgument | Digest


def begin(ensemble: Source, record: WeatherArgument | None, ax: Axes | None) -> tuple[Digest, Axes]:
    return ensemble if isinstance(ensemble, Digest) else Digest(ensemble, record), new_axes(ax)


def new_axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def finish(ax: Axes, columns: int = 2, **labels: Any) -> Axes:
    ax.set(**labels)
    ax.grid(color="0.92")
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        # Above the axes, no climate's data can run into it.
        ax.legend(
            loc="lower center",
            bbox_to_anchor=(0.45, 1),
            ncols=columns,
            fontsize="small",
            frameon=False,
            columnspacing=1,
        )
    return ax
