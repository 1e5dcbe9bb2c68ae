"""The one look of every plot, and how a plot becomes a file or part of a page."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from wingwear.files.output import whole_file

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, GREEN, RED, ORANGE, PURPLE, GREY = (
    "#0072B2",
    "#009E73",
    "#D55E00",
    "#E69F00",
    "#CC79A7",
    "#666666",
)
COLOURS = BLUE, RED, GREEN, ORANGE, PURPLE, GREY
_STYLE = {
    "font.size": 9,
    "font.family": "sans-serif",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "wingwear",
    "text.parse_math": False,  # a name may hold dollar signs
    "date.converter": "concise",
}


@contextmanager
def plot(title: str, x: str, y: str, size: tuple[float, float] = (4.6, 3.2)) -> Iterator[Axes]:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        axes = Figure(size, layout="constrained").add_subplot(title=title, xlabel=x, ylabel=y)
        yield axes
        for axis in axes.xaxis, axes.yaxis:
            if axis.get_scale() == "log":
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                low, high = axis.get_view_interval()
                is_narrow = 0 < high < 8 * low
                axis.set_minor_formatter(
                    FuncFormatter(lambda v, _: f"{v:g}") if is_narrow else NullFormatter()
                )
        if axes.get_legend_handles_labels()[0]:
            axes.legend()


def save(axes: Axes, target: io.BytesIO, format: str) -> None:
    # A browser draws the text, so a glyph that matplotlib's own font lacks is no loss.
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):  # type: ignore[arg-type]
        metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"]) if format == "svg" else None
        axes.figure.savefig(target, format=format, dpi=160, metadata=metadata)  # type: ignore[union-attr]


def save_as(axes: Axes, path: Path) -> None:
    save(axes, picture := io.BytesIO(), path.suffix[1:].lower())
    with whole_file(path) as stream:
        stream.write(picture.getvalue())


def inline(axes: Axes) -> Markup:
    """Return the plot as an SVG element. matplotlib escapes the text in it."""
    save(axes, output := io.BytesIO(), "svg")
    svg = output.getvalue().decode()
    svg = re.sub(
        r"<style.*?</style>| xmlns(:xlink)?=\"[^\"]*\"", "", svg[svg.index("<svg") :], flags=re.S
    )
    return Markup('<figure role="img" aria-label="{}">{}</figure>').format(
        axes.get_title("left"), Markup(svg)
    )
