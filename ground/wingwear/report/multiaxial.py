"""The page of a multiaxial analysis."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from wingwear.multiaxial.analysis import Multiaxial
from wingwear.multiaxial.planes import INCLINATIONS, Search
from wingwear.report import style
from wingwear.report.page import write_page


def write_multiaxial(found: Multiaxial, path: Path, command: str) -> None:
    search = found.search
    figures = [_stress_path(search), *(_by_angle(search, name) for name in search.damage)]
    write_page(
        "multiaxial.html",
        path,
        found=search,
        rows=found.table().rows,
        figures=map(style.inline, figures),
        warnings=[*found.errors, *found.warnings],
        command=command,
        material=found.aircraft.text,
    )


def _stress_path(found: Search) -> Axes:
    with style.plot(
        "Stress path: a line if proportional", "stress along x, MPa", "shear stress, MPa"
    ) as axes:
        axes.scatter(found.path[0], found.path[2], 3, rasterized=True)
    return axes


def _by_angle(found: Search, criterion: str) -> Axes:
    with style.plot(
        f"Damage by {criterion}", "angle of the plane's normal, degrees", "damage in a mission"
    ) as axes:
        for inclination, damage in zip(INCLINATIONS, found.damage[criterion], strict=True):
            if damage.any():
                axes.plot(
                    found.angles, damage, marker=".", label=f"at {inclination}° to the surface"
                )
        axes.set_xticks(np.arange(0, 181, 45))
        axes.set_ylim(0, 1.35 * found.damage[criterion].max() or 1)
    return axes
