"""Turns a chart into a figure for plotly.js, which draws it in a browser."""

import html
from collections.abc import Iterator
from typing import Any

import numpy as np

from wingwear.report.chart import Cells, Chart, ChartTrace, Rule
from wingwear.results import as_json

Figure = dict[str, Any]

_GAP = 0.04  # between panels, as a share of the height
_AXIS = {"gridcolor": "#e8ebee", "zeroline": False, "automargin": True, "exponentformat": "none"}
# Left to find the margins of a heat map itself, plotly can redraw without settling.
_AROUND_CELLS = {"l": 65, "r": 100, "t": 12, "b": 52, "autoexpand": False}
_PALETTES = {
    "viridis": ["#fde725", "#5ec962", "#21918c", "#3b528b", "#440154"],
    "magma": ["#fcfdbf", "#fc8961", "#b73779", "#51127c", "#000004"],
}


def figure(chart: Chart) -> Figure:
    data = [each for trace in chart.traces for each in _traces(trace, chart)]
    layout = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#39434d"},
        "margin": _AROUND_CELLS if chart.cells else {"l": 10, "r": 10, "t": 10, "b": 10},
        "showlegend": any(trace.name for trace in chart.traces),
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "shapes": list(map(_line, chart.rules)),
        "annotations": [*map(_label, chart.rules), *_point_labels(chart)],
        **_axes(chart),
    }
    data += [_heat_map(chart.cells)] if chart.cells else []
    return {"data": data, "layout": layout, "scale": chart.x_scale, "detail": chart.detail_link}


def _plain(words: str) -> str:
    """plotly reads some tags in its texts, and a name must stay text."""
    return html.escape(words, quote=False)


def _values(values: np.ndarray) -> Any:
    return (
        values.astype(str).tolist() if values.dtype.kind == "M" else as_json(values.astype(float))
    )


def _traces(trace: ChartTrace, chart: Chart) -> list[Figure]:
    x = {"date": "%{x|%Y-%m-%d %H:%M}", "duration": "%{x:.2f} s"}.get(chart.x_scale, "%{x:.4~r}")
    x += "" if chart.x_scale in ("date", "duration") else f" ({_plain(chart.x_title)})"
    y = f"<b>%{{y:.4~r}}</b> ({_plain(chart.y_titles[trace.panel])})"
    hints = list(map(_plain, trace.hints))
    name = _plain(trace.name).replace("%", "&#37;")  # which would start a field of the template
    hint = "<br>%{hovertext}" if hints else name and f"<br>{name}"
    found: Figure = {
        "x": _values(trace.x),
        "y": _values(trace.y),
        "yaxis": f"y{trace.panel + 1}",
        "name": _plain(trace.name),
        "showlegend": bool(trace.name),
        "hovertext": hints,
        "hovertemplate": f"{y}<br>{x}{hint}<extra></extra>",
        "customdata": list(trace.links),
        "marker": {"color": trace.colour, "size": 4 if trace.is_thin else 7},
    }
    if trace.kind == "bars":
        return [found | {"type": "bar"}]
    line = {"color": trace.colour, "dash": trace.dashes, "width": 1 if trace.is_thin else 2}
    modes = ["markers"] * ("points" in trace.kind) + ["lines"] * (trace.kind != "points")
    found |= {"line": line, "mode": "+".join(modes)}
    if trace.lower is None:
        return [found]
    found |= {"line": line | {"width": 0 if trace.is_thin else 1}, "legendgroup": found["name"]}
    fill = {"fill": "tonexty", "fillcolor": trace.colour + ("18" if trace.is_thin else "55")}
    return [found | {"y": _values(trace.lower), "showlegend": False}, found | fill]


def _axes(chart: Chart) -> Figure:
    def axis(title: str, scale: str, span: tuple[float, float] | None) -> Figure:
        found = _AXIS | {"title": {"text": _plain(title).replace("\n", "<br>"), "standoff": 8}}
        found |= {
            "type": scale if scale in ("log", "date") else "linear",
            "showgrid": not chart.cells,
        }
        found |= (
            {"dtick": 1}
            if scale == "count" and max(len(each.x) for each in chart.traces) < 10
            else {}
        )
        found |= {"minorloglabels": "none"} if scale == "log" else {}
        return found | (
            {"range": as_json(np.log10(span) if scale == "log" else span)} if span else {}
        )

    last = len(chart.y_titles)
    axes = {"xaxis": axis(chart.x_title, chart.x_scale, chart.x_span) | {"anchor": f"y{last}"}}
    top = 1.0
    for at, (title, height) in enumerate(zip(chart.y_titles, chart.panel_heights, strict=True), 1):
        own = axis(title, chart.y_scale, chart.y_span if at == 1 else None)
        own |= {"domain": [max(top - height + _GAP * (at < last), 0), top]}
        own |= {"rangemode": "tozero" if chart.y_from_zero else "normal"}
        axes["yaxis" if at == 1 else f"yaxis{at}"] = own | {"fixedrange": bool(chart.detail_link)}
        top -= height
    return axes


def _line(rule: Rule) -> Figure:
    across = "y" if rule.axis == "x" else "x"
    ends = {f"{rule.axis}0": rule.at, f"{rule.axis}1": rule.at, f"{across}0": 0, f"{across}1": 1}
    look = {"color": rule.colour, "dash": "dash", "width": 1.2}
    return {"type": "line", f"{across}ref": "paper", "line": look, **ends}


def _point_labels(chart: Chart) -> Iterator[Figure]:
    """Each goes on the side of its point that is towards the middle."""
    for trace in chart.traces:
        for at, label in trace.labels.items():
            [x], [y] = _values(trace.x[at : at + 1]), _values(trace.y[at : at + 1])
            place = {
                "x": x,
                "y": y,
                "yanchor": "bottom",
                "yshift": 3,
                "xanchor": _side(chart, trace.x[at]),
            }
            yield place | {"text": _plain(label), "showarrow": False, "font": {"size": 11}}


def _side(chart: Chart, x: Any) -> str:
    every = np.concatenate([each.x for each in chart.traces])
    return "left" if x - every.min() < every.max() - x else "right"


def _label(rule: Rule) -> Figure:
    words = {
        "text": _plain(rule.label),
        "showarrow": False,
        "font": {"color": rule.colour, "size": 11},
    }
    if rule.axis == "y":
        return words | {
            "xref": "paper",
            "x": 0.25,
            "y": rule.at,
            "yanchor": "bottom",
        }
    side = "right" if rule.at > 0 else "left"
    return words | {"yref": "paper", "y": 1, "x": rule.at, "xanchor": side, "yanchor": "top"}


def _heat_map(cells: Cells) -> Figure:
    values = np.where(cells.values > 0, cells.values, np.nan)
    least, most = np.log10(cells.span)
    decades = np.arange(np.ceil(least), most + 1e-9)
    palette = _PALETTES[cells.palette]
    return {
        "type": "heatmap",
        "x": _values(cells.loads),
        "y": _values(cells.loads),
        "z": as_json(np.log10(values)),
        "text": as_json(values),
        "zmin": float(least),
        "zmax": float(most),
        "colorscale": [[at / (len(palette) - 1), each] for at, each in enumerate(palette)],
        "colorbar": {
            "tickvals": decades.tolist(),
            "ticktext": [f"{10**each:g}" for each in decades],
            "title": {"text": cells.label, "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        },
        "hoverongaps": False,
        "hovertemplate": f"<b>%{{text:.3~r}}</b> ({cells.label})<br>"
        "from %{y:.3~r} to %{x:.3~r}<extra></extra>",
    }
