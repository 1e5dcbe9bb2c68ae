"""What a chart shows. `chart_picture` draws one for a file, and `chart_figure` for a browser."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from wingwear.arrays import Floats
from wingwear.report import colours

Dashes = Literal["solid", "dash", "dot"]
Span = tuple[float, float]


@dataclass(frozen=True)
class ChartTrace:
    x: np.ndarray  # numbers, or times as datetime64
    y: np.ndarray  # a NaN breaks a line
    name: str = ""  # in the legend
    kind: Literal["line", "points", "line and points", "bars", "band"] = "line"
    colour: str = colours.BLUE
    dashes: Dashes = "solid"
    is_thin: bool = False  # for a long signal, or for many points
    lower: Floats | None = None  # a band's other edge
    labels: Mapping[int, str] = field(default_factory=dict)  # printed beside those points
    hints: Sequence[str] = ()  # shown when a point is pointed at
    links: Sequence[str] = ()  # followed when a point is clicked
    panel: int = 0


class Rule(NamedTuple):
    """A line across the chart, at one value of x or of y."""

    axis: Literal["x", "y"]
    at: float
    label: str = ""
    colour: str = colours.RED


class Cells(NamedTuple):
    """A square array, whose cells are coloured by their logarithms."""

    values: Floats
    loads: Floats  # of its rows, and of its columns
    label: str
    palette: Literal["viridis", "magma"] = "viridis"

    @property
    def span(self) -> Span:
        highest, lowest = float(self.values.max()), float(self.values[self.values > 0].min())
        return min(max(lowest, highest / 1e4), highest / 10), highest


@dataclass
class Chart:
    title: str
    x_title: str
    y_titles: Sequence[str]  # one for each panel. The panels share their x axis
    traces: list[ChartTrace] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)  # those at a value of y are in the first panel
    cells: Cells | None = None
    x_scale: Literal["linear", "log", "count", "date", "duration"] = "linear"  # the last in s
    y_scale: Literal["linear", "log"] = "linear"
    x_span: Span | None = None
    y_span: Span | None = None
    y_from_zero: bool = False
    caption: str = ""
    detail_link: str = ""  # gives the traces again, in more detail between two values of x

    @property
    def panel_heights(self) -> list[float]:
        """The share of the height that each panel has."""
        heights = np.array([3.0, *[1] * (len(self.y_titles) - 1)])
        return list((heights / heights.sum()).tolist())

    def leave_room(self) -> None:
        """Let the y axis span the first panel's traces and rules, with room for their labels."""
        values = [each.y for each in self.traces if not each.panel]
        values += [each.lower for each in self.traces if each.lower is not None]
        every = np.concatenate([*values, [each.at for each in self.rules if each.axis == "y"]])
        if np.isfinite(every).any():
            lowest, highest = float(np.nanmin(every)), float(np.nanmax(every))
            room = (highest - lowest) or 1
            self.y_span = 0 if self.y_from_zero else lowest - 0.06 * room, highest + 0.14 * room
