"""The commands for vibration and for multiaxial loads."""

from typing import Any

import wingwear as ww
from wingwear.cli import options
from wingwear.cli.options import PATH, command, option, repeated


@command(
    options.sources,
    options.aircraft,
    options.mission,
    options.page,
    repeated("--axis axes", "NAME", "A signal to analyse, in the place of the accelerometer."),
    option("--lowest", "HZ", "The lowest natural frequency of the part.  [default: 5]", float),
    option("--highest", "HZ", "The highest one.  [default: 0.4 of the sample rate]", float),
    option("--highpass", "HZ", "Take out what is slower.  [default: half the lowest]", float),
    option("--q", "Q", "The part's gain at resonance.  [default: 10]", float),
    option("--exponent", "M", "The slope of its S-N curve.  [default: 4]", float),
    option("--life-hours", "H", "The flying that the test stands for.  [default: 1000]", float),
    option("--test-hours", "H", "The test of each axis.  [default: the shortest valid one]", float),
    option("--breakpoints", "N", "How many corners the profile has.  [default: 10]", int),
    option("--profile", "FILE.csv", "Write the profile for a shaker's controller.", PATH),
    options.whole,
    options.reading,
)
def vibration(**given: Any) -> ww.Result:
    """Analyse vibration, and derive a shaker test that does its damage.

    \b
    Example:
      wingwear vibration flight.ulg --life-hours 500 --profile shaker.csv -o vibration.html
    """
    return ww.vibration.analyse(**given, **options.working(), command=options.command_line())


@command(
    options.file("PSD"),
    option("--response", "FILE", "A table of Hz and MPa for each g. PSD is then in g2/Hz.", PATH),
    options.aircraft,
    options.part,
    option("--mean", "MPA", "The steady stress.  [default: 0]", float),
)
def spectral_life(**given: Any) -> ww.Result:
    """Give a part's life under a stationary Gaussian stress.

    PSD is a table of two columns: Hz, and MPa2/Hz.

    \b
    Example:
      wingwear spectral-life psd.csv --aircraft survey-1.toml
    """
    return ww.vibration.spectral_life(**given)


@command(
    options.sources,
    options.aircraft,
    options.mission,
    options.page,
    option("--rosette", "A B C", "The three gauges of a rosette, in microstrain.", nargs=3),
    option("--angles", "A B C", "Their angles in degrees.  [default: 0 45 90]", float, nargs=3),
    option("--normal", "NAME", "In the place of a rosette: the gauge along a shaft."),
    option("--shear", "NAME", "With --normal: the gauge of engineering shear strain."),
    option("--material", "NAME", "Which material of the aircraft file, if it has several."),
    option(
        "--step", "DEGREES", "The angle between the planes that are tried.  [default: 4]", float
    ),
    options.whole,
    options.filtering,
    options.reading,
)
def multiaxial(**given: Any) -> ww.Result:
    """Find the critical plane and the life from strain gauges.

    \b
    Example:
      wingwear multiaxial gauges.csv --normal axial --shear torsion --aircraft steel.toml
    """
    return ww.multiaxial.analyse(**given, **options.working(), command=options.command_line())
