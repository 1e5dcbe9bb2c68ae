"""The pages of vibration and of multiaxial fatigue."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from wingwear.flights.quality import DataWarning
from wingwear.multiaxial.planes import INCLINATIONS, Search
from wingwear.report import style
from wingwear.report.page import write_page
from wingwear.vibration import statistics
from wingwear.vibration.analysis import Axis, Plan

_MOST_CURVES = 6
_PEAK = "natural frequency, Hz"


def write_vibration(
    path: Path, axes: dict[str, Axis], plan: Plan, warnings: list[DataWarning], command: str
) -> None:
    figures = {
        name: [style.inline(draw(axis)) for draw in (_measured, _damage, _profile, _extremes)]
        for name, axis in axes.items()
    }
    runs, reversals = (
        statistics.accepted_runs(statistics.BLOCKS),
        statistics.accepted_reversals(statistics.BLOCKS),
    )
    write_page(
        "vibration.html",
        path,
        axes=axes,
        plan=plan,
        figures=figures,
        warnings=warnings,
        command=command,
        runs=runs,
        reversals=reversals,
    )


def write_multiaxial(
    path: Path,
    found: Search,
    rows: list[list[str]],
    warnings: list[DataWarning],
    command: str,
    material: str,
) -> None:
    figures = [_stress_path(found), *(_by_angle(found, name) for name in found.damage)]
    write_page(
        "multiaxial.html",
        path,
        found=found,
        rows=rows,
        figures=map(style.inline, figures),
        warnings=warnings,
        command=command,
        material=material,
    )


def _measured(axis: Axis) -> Axes:
    with style.plot("Measured PSD", "frequency, Hz", f"{axis.unit}²/Hz") as axes:
        for each in sorted(axis.measured, key=lambda each: -each.statistics.rms)[:_MOST_CURVES]:
            shown = (each.psd.hertz >= axis.oscillators.hertz[0]) & (
                each.psd.hertz <= axis.oscillators.hertz[-1]
            )
            axes.loglog(
                each.psd.hertz[shown], each.psd.density[shown], linewidth=0.8, label=each.condition
            )
    return axes


def _damage(axis: Axis) -> Axes:
    with style.plot("Fatigue damage spectrum of the life", _PEAK, "damage, with K = C = 1") as axes:
        axes.loglog(axis.oscillators.hertz, axis.damage, label="from the signal")
        axes.loglog(
            axis.oscillators.hertz, axis.spectral_damage, "--", label="from its PSD (Lalanne/Rice)"
        )
    return axes


def _profile(axis: Axis) -> Axes:
    with style.plot("Equivalent PSD and test profile", "frequency, Hz", f"{axis.unit}²/Hz") as axes:
        axes.loglog(axis.equivalent.hertz, axis.equivalent.density, label="for the whole life")
        axes.loglog(
            axis.profile.hertz, axis.profile.density, marker="o", markersize=3, label="test"
        )
    return axes


def _extremes(axis: Axis) -> Axes:
    with style.plot("Shock and extreme response", _PEAK, axis.unit) as axes:
        hertz = axis.oscillators.hertz
        axes.loglog(hertz, axis.shock, label="shock spectrum in flight")
        axes.loglog(
            hertz,
            axis.oscillators.extreme_response(axis.profile),
            label="extreme response in the test",
        )
        axes.loglog(hertz, axis.extreme, "--", label="extreme response in flight")
    return axes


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
