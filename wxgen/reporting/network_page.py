"""What a network's report says of its gauges: their notes, and a table of them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from wxgen.common.text import listed
from wxgen.common.year import MONTH_NAMES
from wxgen.ensemble.stations import STATION
from wxgen.laws.states import States
from wxgen.model import Model, Network
from wxgen.reporting.catchment_digest import CatchmentDigest
from wxgen.verification.dependence import WITH_PARTNER
from wxgen.verification.verify import Verification

_MONTH = "|".join(MONTH_NAMES)
_PARTICULARS = re.compile(rf"[-+]?\d[\d.,]*|(?:{_MONTH})(?:(?:, | and | to )(?:{_MONTH}))*")
_MOST_FAILURES = 50


def describe_gauges(
    digest: CatchmentDigest, network: Network, stations: Sequence[str], verification: Verification
) -> dict[str, Any]:
    """`stations` are all of the ensemble's, of which the record may lack some."""
    checks, names = verification.table, digest.catchment.names
    failed = checks[~checks.passed].sort_values("p_value")
    return {
        "count": len(names),
        "left_out": listed((name for name in stations if name not in names), 20),
        "independent": not any(network.dependence.matrices()),
        "table": _table(digest, network, checks),
        "references": int(checks.index.get_level_values("window").isin(WITH_PARTNER).sum()),
        "failed": failed.head(_MOST_FAILURES),
        "failures": len(failed),
    }


def notes_of(network: Network, gauges: Sequence[Model]) -> list[str]:
    """The network's own, and then its gauges'. Those that differ only in figures or months are given once."""
    alike: dict[str, dict[Any, str]] = {}
    for gauge in gauges:
        for note in gauge.notes:
            alike.setdefault(_PARTICULARS.sub("#", note), {}).setdefault(gauge.name, note)
    return [*network.notes, *(_once(notes, len(gauges)) for notes in alike.values())]


def _once(notes: dict[Any, str], gauges: int) -> str:
    """From each gauge's wording of one note."""
    (first, note), *others = notes.items()
    if len(set(notes.values())) == 1:
        return f"{'Every gauge' if len(notes) == gauges else listed(notes)}: {note}"
    where = "every other gauge" if len(notes) == gauges else listed(name for name, _ in others)
    return f"{first}: {note} Much the same holds at {where}."


def _table(digest: CatchmentDigest, network: Network, checks: pd.DataFrame) -> pd.DataFrame:
    """A row for each gauge. Whatever is not known is NaN."""
    catchment = digest.catchment
    columns = {key: catchment.coordinate(key) for key in ("latitude", "longitude", "elevation")}
    recorded = catchment.record.stations.gauges if catchment.record else ()
    unknown = [np.nan] * len(catchment.names)
    table = pd.DataFrame(columns, list(catchment.names)).assign(
        years=[each.valid_years for each in recorded] or unknown,
        record=[each.monthly_mean(each.daily).sum() for each in recorded] or unknown,
        # Solving every gauge of every draw would take minutes.
        model=digest.annual_means
        if len(digest.models) > 1
        else [States(network[name]).rain().sum() for name in catchment.names],
    )
    return table.join(checks.passed.groupby(STATION).agg(passed="sum", checks="size"))
