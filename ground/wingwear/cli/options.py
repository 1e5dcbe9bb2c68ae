"""The options that commands share, so that each is spelt and explained once."""

import functools
import math
from collections.abc import Callable
from dataclasses import fields, replace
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
_system_id = click.option(
    "--system-id", default=0, type=click.IntRange(0, 255), metavar="N",
    help="The aircraft's MAVLink id, if there are several.",
)  # fmt: skip
link = together(
    baud,
    click.option(
        "--timeout", default=10.0, type=click.FloatRange(min=0.1), show_default=True,
        metavar="SECONDS", help="How long the monitor may stay silent.",
    ),
    _system_id,
)  # fmt: skip


def _finite(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise click.BadParameter("give a finite number.")
    return value


def number(*names: str, above: float | None = None, **more: Any) -> Callable[[Command], Command]:
    """An option that takes a finite number."""
    kind = float if above is None else click.FloatRange(above, min_open=True)
    return click.option(*names, type=kind, callback=_finite, **{"metavar": "X", **more})


_selecting = together(
    click.option(
        "--column", metavar="NAME", help="The signal, by name or number.  [the load factor]"
    ),
    click.option(
        "--unit", metavar="UNIT", help="Its unit: g, mg, m/s2, ...; -m/s2 if z points down."
    ),
    number("--offset", help="Add this to it: 1 if gravity has been taken out."),
    number(
        "--rate", above=0, metavar="HZ", help="A table's samples a second, in place of its times."
    ),
    click.option("--time-column", metavar="NAME", help="A table's column of times."),
    click.option("--time-unit", type=click.Choice(["s", "ms", "us", "ns", "min", "h", "days"])),
    click.option("--decimal", type=click.Choice([".", ","]), help="A table's decimal mark."),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet."),
    click.option(
        "--imu", type=click.IntRange(1, 3), metavar="N", help="The accelerometer, 1 to 3."
    ),
    _system_id,
)
_counting = together(
    aircraft,
    click.option("--whole", is_flag=True, help="Count every sample of a log as one flight."),
    number("--min", "low", help="The load at LL 31.  [nz: -3]"),
    number("--max", "high", help="The load at LL 3.  [nz: 5]"),
    number("--lowpass", metavar="HZ", help="Filter out what is faster."),
    number("--gate", help="Ignore reversals smaller than this."),
)


def selecting(command: Callable[..., None]) -> Callable[..., None]:
    """The options that say how to read a file. The command gets them as one `selection`."""

    @functools.wraps(command)
    def with_selection(**given: Any) -> None:
        from wingwear.readers.log import Selection

        told = {field.name: given.pop(field.name, None) for field in fields(Selection)}
        command(selection=Selection(**{k: v for k, v in told.items() if v is not None}), **given)

    return _selecting(with_selection)


def counting(command: Callable[..., None]) -> Callable[..., None]:
    """Those, and the options that say how to count. The command gets all as one `request`."""

    @functools.wraps(command)
    def with_request(aircraft: Path | None, whole: bool, selection: Any, **given: Any) -> None:
        from wingwear.aircraft import Aircraft
        from wingwear.counting.request import Request

        keys = {"low": "min", "high": "max", "lowpass": "lowpass_hz", "gate": "gate"}
        overrides = {
            key: value for name, key in keys.items() if (value := given.pop(name)) is not None
        }
        described = Aircraft.load(aircraft)
        selection = replace(
            selection,
            imu=selection.imu
            if click.get_current_context().params["imu"]
            else described.settings.imu,
            system_id=selection.system_id or described.settings.system_id,
        )
        command(request=Request(described, whole, selection, overrides), **given)

    return _counting(selecting(with_request))
