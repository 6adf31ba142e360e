"""The file that `--plot` names."""

from pathlib import Path
from typing import TYPE_CHECKING

from wxgen.cli.output import say
from wxgen.common import require
from wxgen.common.files import check_apart, check_output, claimed, staged

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_plot(path: Path, source: Path, *, overwrite: bool) -> None:
    """Refuse a plot that could not be saved, before any work is done for it."""
    require.choice("the ending of --plot", path.suffix.lower(), (".png", ".svg", ".pdf"))
    check_apart(path, source)
    check_output(path, overwrite=overwrite)


def save_plot(figure: "Figure", path: Path, *, overwrite: bool) -> None:
    with claimed(path, overwrite=overwrite) as target, staged(target) as partial:
        figure.savefig(partial, format=path.suffix.lower()[1:], dpi=130)
    say(f"Wrote {path}")
