"""The page of a vibration analysis."""

from pathlib import Path

from matplotlib.axes import Axes

from wingwear.report import style
from wingwear.report.page import write_page
from wingwear.vibration import statistics
from wingwear.vibration.analysis import Vibration
from wingwear.vibration.axis import Axis

_MOST_CURVES = 6
_PEAK = "natural frequency, Hz"


def write_vibration(found: Vibration, path: Path, command: str) -> None:
    figures = {
        name: [style.inline(draw(axis)) for draw in (_measured, _damage, _profile, _extremes)]
        for name, axis in found.axes.items()
    }
    runs, reversals = (
        statistics.accepted_runs(statistics.BLOCKS),
        statistics.accepted_reversals(statistics.BLOCKS),
    )
    write_page(
        "vibration.html",
        path,
        axes=found.axes,
        plan=found.plan,
        figures=figures,
        warnings=[*found.errors, *found.warnings],
        command=command,
        runs=runs,
        reversals=reversals,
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
