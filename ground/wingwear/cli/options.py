"""The options that commands share, so that each is spelt and explained once."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(path_type=Path, readable=False)  # a missing file is bad input, not bad usage


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
sources = click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, type=PATH)
store = click.option("--store", type=PATH, metavar="FILE", help="Add the flights to this store.")
aircraft = click.option("--aircraft", type=PATH, metavar="FILE", help="The aircraft file.")
seed = click.option(
    "--seed", default=1, type=click.IntRange(min=0), show_default=True, metavar="N",
    help="The same seed gives the same result.",
)  # fmt: skip
baud = click.option(
    "--baud", default=115_200, type=click.IntRange(min=1), show_default=True, metavar="N",
    help="Of a serial port.",
)  # fmt: skip
link = together(
    baud,
    click.option(
        "--timeout", default=10.0, type=click.FloatRange(min=0.1), show_default=True,
        metavar="SECONDS", help="How long the monitor may stay silent.",
    ),
    click.option(
        "--system-id", default=0, type=click.IntRange(0, 255), metavar="N",
        help="The aircraft's, if several share the link.",
    ),
)  # fmt: skip

_counting = together(
    aircraft,
    click.option("--whole", is_flag=True, help="Count every sample of a log as one flight."),
    click.option("--min", "low", type=float, metavar="X", help="The load at LL 31.  [nz: -3]"),
    click.option("--max", "high", type=float, metavar="X", help="The load at LL 3.  [nz: 5]"),
    click.option("--lowpass", type=float, metavar="HZ", help="Filter out what is faster."),
    click.option("--gate", type=float, metavar="X", help="Ignore reversals smaller than this."),
    click.option(
        "--imu", type=click.IntRange(1, 3), metavar="N", help="The accelerometer, 1 to 3."
    ),
)


def counting(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how to count a log. The command gets them as one `request`."""

    @functools.wraps(command)
    def with_request(
        aircraft: Path | None,
        whole: bool,
        low: float | None,
        high: float | None,
        lowpass: float | None,
        gate: float | None,
        imu: int | None,
        **others: object,
    ) -> None:
        from wingwear.aircraft import Aircraft
        from wingwear.fleet.sources import Request

        changes = {"min": low, "max": high, "lowpass_hz": lowpass, "gate": gate, "imu": imu}
        described = Aircraft.load(aircraft).changed("channels", "nz", **changes)
        command(request=Request(described, whole), **others)

    return _counting(with_request)
