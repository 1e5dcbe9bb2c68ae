"""Draws a chart with matplotlib, for a picture or a page that must work with no script."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.dates import date2num
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator, NullFormatter

from wingwear import text
from wingwear.report import style
from wingwear.report.chart import Cells, Chart, ChartTrace, Rule

USUAL_SIZE = 4.6, 3.4  # in inches
_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_ROUND_SECONDS = 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 86_400


def draw(chart: Chart, size: tuple[float, float] = USUAL_SIZE) -> Axes:
    """Return the first of its panels."""
    with style.panels(
        chart.title, chart.x_title, chart.y_titles, chart.panel_heights, size
    ) as every:
        first = every[0]
        for trace in chart.traces:
            _draw_trace(every[trace.panel], trace)
        if chart.cells:
            _draw_cells(first, chart.cells)
        _set_scales(first, chart)
        for rule in chart.rules:
            _draw_rule(every, rule)
        if chart.x_scale == "duration":
            _mark_durations(every[-1], size[0])
        _lay_out(first, chart, size)
    return first


def _lay_out(first: Axes, chart: Chart, size: tuple[float, float]) -> None:
    """The margins are fixed, in inches, since matplotlib takes longer to fit them than to draw."""
    (width, height), names = size, len(first.get_legend_handles_labels()[0])
    columns = int(width / 2.2)
    below = 0.5 + 0.18 * math.ceil(names / columns) + 0.08 * bool(names)
    above, right = 0.3 if chart.title else 0.1, 0.35 if chart.cells else 0.2
    first.figure.subplots_adjust(
        0.75 / width, below / height, 1 - right / width, 1 - above / height, hspace=0.1
    )
    if names:
        first.figure.legend(
            loc="lower center", ncols=min(names, columns), fontsize=8, borderaxespad=0
        )


def _draw_trace(axes: Axes, trace: ChartTrace) -> None:
    # A legend passes over a name that begins with an underscore.
    name = f" {trace.name}" if trace.name else None
    if trace.kind == "bars":
        width = 0.8 * np.diff(trace.x).min() if len(trace.x) > 1 else 0.1
        axes.bar(trace.x, trace.y, width, color=trace.colour, label=name)
    elif trace.kind == "band":
        assert trace.lower is not None
        alpha = 0.08 if trace.is_thin else 0.35
        axes.fill_between(
            trace.x, trace.lower, trace.y, color=trace.colour, alpha=alpha, label=name
        )
    else:
        axes.plot(
            trace.x,
            trace.y,
            linestyle=_DASHES[trace.dashes] if "line" in trace.kind else "none",
            linewidth=0.7 if trace.is_thin else 1.5,
            marker="o" if "points" in trace.kind else "",
            markersize=2 if trace.is_thin else 4,
            color=trace.colour,
            label=name,
            rasterized=len(trace.x) > 500 and "points" in trace.kind,
        )
    _label_points(axes, trace)


def _label_points(axes: Axes, trace: ChartTrace) -> None:
    """A label goes on the side of its point that is towards the middle, so that it is never cut."""
    for at, label in trace.labels.items():
        x, y = trace.x[at], trace.y[at]
        is_left = (date2num(x) if isinstance(x, np.datetime64) else x) < np.mean(axes.get_xlim())  # type: ignore[no-untyped-call]
        side = {"xytext": (4 if is_left else -4, 4), "ha": "left" if is_left else "right"}
        axes.annotate(label, (x, y), textcoords="offset points", fontsize=8, **side)  # type: ignore[arg-type]


def _draw_cells(axes: Axes, cells: Cells) -> None:
    axes.grid(False)
    mesh = axes.pcolormesh(
        cells.loads,
        cells.loads,
        np.ma.masked_equal(cells.values, 0),
        norm=LogNorm(*cells.span),
        cmap=f"{cells.palette}_r",
        rasterized=True,
    )
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    bar = axes.figure.colorbar(mesh, label=cells.label, format=plain)
    bar.ax.yaxis.set_minor_formatter(NullFormatter())


def _draw_rule(panels: list[Axes], rule: Rule) -> None:
    first, look = panels[0], {"color": rule.colour, "linestyle": "--", "linewidth": 1}
    words = {"color": rule.colour, "fontsize": 8, "textcoords": "offset points"}
    if rule.axis == "y":
        first.axhline(rule.at, **look)  # type: ignore[arg-type]
        place = {"xycoords": ("axes fraction", "data"), "xytext": (0, 2)}
        first.annotate(rule.label, (0.25, rule.at), ha="center", **place, **words)  # type: ignore[arg-type]
        return
    for each in panels:
        each.axvline(rule.at, **look)  # type: ignore[arg-type]
    is_left = rule.at < np.mean(first.get_xlim())
    place = {"xycoords": ("data", "axes fraction"), "xytext": (3 if is_left else -3, -8)}
    first.annotate(rule.label, (rule.at, 1), ha="left" if is_left else "right", **place, **words)  # type: ignore[arg-type]


def _set_scales(axes: Axes, chart: Chart) -> None:
    if chart.x_scale == "log":
        axes.set_xscale("log")
    elif chart.x_scale == "count":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_yscale(chart.y_scale)
    if chart.x_span:
        axes.set_xlim(chart.x_span)
    if chart.y_span:
        axes.set_ylim(chart.y_span)
    elif chart.y_from_zero:
        axes.set_ylim(bottom=0)


def _mark_durations(axes: Axes, inches: float) -> None:
    least = np.ptp(axes.get_xlim()) / (1.3 * inches)
    step = next((each for each in _ROUND_SECONDS if each >= least), least)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(
        lambda seconds, _: text.duration(seconds) if seconds >= 0 else ""
    )
