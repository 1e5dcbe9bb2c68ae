"""`wingwear vibration` and `spectral-life`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output
from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.flights.quality import DataWarning
    from wingwear.logs.log import Selection
    from wingwear.vibration.analysis import Axis


@click.command()
@options.mission_logs
@click.option(
    "--axis",
    "axes",
    multiple=True,
    metavar="NAME",
    help="A signal to analyse.  [the accelerometer's three]",
)
@options.number(
    "--lowest",
    "lowest_hz",
    above=0,
    default=5.0,
    metavar="HZ",
    help="The lowest natural frequency.  [5]",
)
@options.number(
    "--highest", "highest_hz", above=0, metavar="HZ", help="The highest.  [0.4 of the sample rate]"
)
@options.number(
    "--highpass",
    "highpass_hz",
    above=0,
    metavar="HZ",
    help="Takes manoeuvres out.  [half the lowest]",
)
@click.option(
    "--q",
    default=10.0,
    type=click.FloatRange(1, 100),
    show_default=True,
    help="The resonance's gain.",
)
@click.option(
    "--exponent",
    default=4.0,
    type=click.FloatRange(2, 14),
    show_default=True,
    help="The S-N slope.",
)
@options.number(
    "--life-hours", above=0, default=1000.0, metavar="H", help="The flying to prove.  [1000]"
)
@options.number(
    "--test-hours", above=0, metavar="H", help="For each axis.  [the shortest that is valid]"
)
@click.option(
    "--breakpoints", default=10, type=click.IntRange(2, 60), show_default=True, metavar="N"
)
@click.option(
    "--profile",
    type=options.PATH,
    metavar="FILE.csv",
    help="Write the table for a shaker's controller.",
)
@options.selecting
@options.as_json
def vibration(
    sources: list[Path],
    aircraft: Path | None,
    whole: bool,
    mission: Path | None,
    page: Path | None,
    axes: tuple[str, ...],
    profile: Path | None,
    selection: "Selection",
    as_json: bool,
    **settings: Any,
) -> None:
    """Analyse vibration, and derive a shaker test that does its damage.

    \b
    Example:
      wingwear vibration flight.ulg --life-hours 500 --profile shaker.csv -o vibration.html
    """
    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.mission import Mission
    from wingwear.flights.recording import recordings
    from wingwear.flights.request import Request
    from wingwear.report import export
    from wingwear.vibration.analysis import Plan, analyse

    options.require_ending(page, ".html", ".htm")
    options.require_ending(profile, ".csv", ".txt")
    columns = axes + ((selection.column,) if selection.column else ())
    plan = Plan(columns, mission=schema.load(Mission, mission) if mission else None, **settings)
    warnings: list[DataWarning] = []
    found = analyse(
        recordings(sources, Request(Aircraft.load(aircraft), whole, selection), warnings),
        plan,
        warnings,
    )
    if profile:
        table = [
            [
                name,
                f"{hertz:.5g}",
                f"{density:.5g}",
                f"{axis.test_hours:.5g}",
                "yes" if axis.is_valid else "NO",
            ]
            for name, axis in found.items()
            for hertz, density in zip(axis.profile.hertz, axis.profile.density, strict=True)
            if axis.unit == "g"
        ]
        export.write_csv(
            profile, [["axis", "frequency (Hz)", "psd (g2/Hz)", "duration (h)", "valid"], *table]
        )
    if page:
        from wingwear.report.vibration import write_vibration

        write_vibration(page, found, plan, warnings, options.command_line())
    rows = [["axis", "unit", "rms", "kurtosis", "peak response", "test rms", "test hours", "valid"]]
    for name, axis in found.items():
        harshest = max((each.statistics for each in axis.measured), key=lambda each: each.rms)
        figures = (
            harshest.rms,
            harshest.kurtosis,
            axis.shock.max(),
            axis.profile.rms,
            axis.test_hours,
        )
        rows.append([name, axis.unit, *map(text.figure, figures), "yes" if axis.is_valid else "no"])
    lines = [
        *output.table(rows, "<<>"),
        f"Each test does the damage of {plan.life_hours:g} flight hours.",
    ]
    output.finish(
        as_json, {"axes": {name: _axis_json(axis) for name, axis in found.items()}}, lines, warnings
    )


def _axis_json(axis: "Axis") -> dict[str, Any]:
    conditions = [
        {
            "source": each.source,
            "condition": each.condition,
            "seconds": each.seconds,
            **vars(each.statistics),
        }
        | {
            "stationary": each.statistics.is_stationary,
            "gaussian": each.statistics.is_gaussian,
            "psd": vars(each.psd),
        }
        for each in axis.measured
    ]
    return {
        "unit": axis.unit,
        "conditions": conditions,
        "hertz": axis.oscillators.hertz,
        "damage": axis.damage,
        "damage_from_psd": axis.spectral_damage,
        "shock": axis.shock,
        "extreme": axis.extreme,
        "equivalent_psd": axis.equivalent.density,
        "profile": vars(axis.profile),
        "test_hours": axis.test_hours,
        "valid": axis.is_valid,
        **vars(axis.durations),
    }


@click.command("spectral-life")
@click.argument("file", metavar="PSD", type=options.PATH)
@click.option(
    "--response",
    type=options.PATH,
    metavar="FILE",
    help="A table of Hz and MPa for each g; PSD is then in g2/Hz.",
)
@options.aircraft
@options.part
@options.number("--mean", default=0.0, metavar="MPA", help="The steady stress.  [0]")
@options.as_json
def spectral_life(
    file: Path,
    response: Path | None,
    aircraft: Path | None,
    part: str | None,
    mean: float,
    as_json: bool,
) -> None:
    """Give a part's life under a stationary Gaussian stress.

    PSD is a table of two columns: Hz, and MPa2/Hz.

    \b
    Example:
      wingwear spectral-life psd.csv --aircraft survey-1.toml
    """
    import numpy as np

    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import named_part
    from wingwear.life.life import hours_to_do
    from wingwear.vibration import spectral

    _, chosen = named_part(Aircraft.load(aircraft), part)
    psd = spectral.Psd(*_curve(file))
    hertz, density = psd.finely()
    if response:
        tabulated, gains = _curve(response)
        if tabulated[0] > hertz[0] or tabulated[-1] < hertz[-1]:
            raise InputError(
                f"{response}: it must cover the PSD's {hertz[0]:g} to {hertz[-1]:g} Hz. Extend "
                "it, or cut the PSD."
            )
        hertz, density = psd.finely(tabulated)
        density = density * np.interp(hertz, tabulated, gains) ** 2
    moments = spectral.Moments.of(hertz, density)
    lives = {
        method: hours_to_do(
            1,
            3600
            * float(
                spectral.damage_rate(
                    moments, method, lambda a: 1 / chosen.cycles_to_failure(mean + a, mean - a)
                )
            ),
        )
        for method in spectral.METHODS
    }
    rms, irregularity = float(np.sqrt(moments.m0[0])), float(moments.irregularity[0])
    rows = [
        [method, text.figure(hours), text.figure(hours / chosen.scatter_factor)]
        for method, hours in lives.items()
    ]
    lines = [
        f"{text.figure(rms)} MPa rms, irregularity {irregularity:.2f}; taken as stationary and "
        "Gaussian.",
        "",
    ]
    lines += output.table([["method", "life, h", "safe life, h"], *rows], "<>")
    result = {
        "rms": rms,
        "irregularity": irregularity,
        "life_hours": {m: output.number(h) for m, h in lives.items()},
    }
    output.finish(as_json, result, lines)


def _curve(path: Path) -> tuple[Any, Any]:
    from wingwear.logs import files
    from wingwear.logs.log import Selection

    with files.opened(path, Selection()) as log:
        hertz, values = (
            log.trace(Selection(column, rate=1.0, raw=True)).series()[1] for column in "12"
        )
    if not (
        len(hertz) > 1
        and hertz[0] >= 0
        and (hertz[1:] > hertz[:-1]).all()
        and (values >= 0).all()
        and values.any()
    ):
        raise InputError(
            f"{path}: it needs rising frequencies in its first column, and numbers of 0 or more "
            "in its second."
        )
    return hertz, values
