"""`report`: one self-contained HTML page about an ensemble."""

import io
from pathlib import Path

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from wxgen._files import check_output, write_text
from wxgen._text import PathArgument
from wxgen.analysis.months import monthly_means
from wxgen.analysis.verify import Verification, verify
from wxgen.ensemble.opening import EnsembleArgument, Members, as_dataset
from wxgen.records.gauge import RecordArgument


def _cdfs(verification: Verification, statistic: str) -> str:
    figure = Figure(figsize=(5, 3.4), layout="constrained")
    axes = figure.subplots()
    for window in ("January", "July", "year"):
        curve = verification.curves.sort_index(kind="stable").loc[statistic, window].iloc[1:].sort_values("x")
        (line,) = axes.semilogx(curve.x, curve.exact, label=f"{window}, exact")
        axes.plot(curve.x, curve.simulated, ".", color=line.get_color())
    axes.set(
        xlabel=statistic + (", mm" if statistic in ("total", "maximum") else ""), ylabel="Chance of no more"
    )
    axes.legend(title="Dots are simulated")
    drawing = io.StringIO()
    figure.savefig(drawing, format="svg")
    return drawing.getvalue()[drawing.getvalue().index("<svg") :]


def report(
    ensemble: EnsembleArgument,
    path: PathArgument,
    *,
    record: RecordArgument | None = None,
    verification: Verification | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a report, and return its path."""
    check_output(path, overwrite=overwrite)
    dataset = as_dataset(ensemble)
    model = Members.of(dataset).models()[0][0]
    verification = verify(dataset) if verification is None else verification
    template = Environment(loader=PackageLoader("wxgen.analysis", "."), autoescape=True).get_template(
        "report.html"
    )
    page = template.render(
        model=model,
        verification=verification,
        months=monthly_means(model, record).to_html(float_format="{:.1f}".format, border=0),
        plots=[_cdfs(verification, statistic) for statistic in verification.table.index.unique("statistic")],
    )
    return write_text(path, page, overwrite=overwrite)
