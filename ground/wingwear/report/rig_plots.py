"""The plots of omission and of crack growth."""

from matplotlib.axes import Axes

from wingwear.cracks.growth import Growth
from wingwear.report import style
from wingwear.sequences.omission import Trial

_NAMES = {"miner": "Miner damage", "crack": "crack growth (1 / life)"}


def omission(trials: list[Trial], chosen: Trial) -> Axes:
    with style.plot(
        "What a shorter sequence keeps", "cycles kept", "share of the whole sequence's, %", (6, 3.6)
    ) as axes:
        trials = sorted([*trials, chosen], key=lambda trial: trial.cycles)
        for name in chosen.losses:
            kept = [100 * (1 - trial.losses[name]) for trial in trials]
            axes.plot([trial.cycles for trial in trials], kept, marker=".", label=_NAMES[name])
        axes.axvline(chosen.cycles, color=style.GREY, linestyle="--", label="chosen")
        axes.set_xscale("log")
    return axes


def growth(of: Growth) -> Axes:
    with style.plot("Crack growth", "cycles", "length a, mm", (6, 3.6)) as axes:
        axes.plot(of.cycles, of.lengths_mm)
        axes.plot(of.life, of.lengths_mm[-1], "x", label=of.end)
        axes.set_ylim(bottom=0)
    return axes
