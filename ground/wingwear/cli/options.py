"""The options that commands share, so that each is spelt and explained once."""

import functools
import math
import shlex
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, TypeVar

import click

from wingwear.cli import output
from wingwear.errors import InputError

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
required_store = click.option(
    "--store", type=PATH, metavar="FILE", required=True, help="The store."
)
channel = click.option("--channel", metavar="NAME", help="Which of a flight's channels.  [nz]")
part = click.option("--part", metavar="NAME", help="Which part of the aircraft file, if several.")
min_seconds = click.option(
    "--min-seconds", default=0.0, type=click.FloatRange(0, 1e9), metavar="S",
    help="Shorter flights set no cell of an envelope.",
)  # fmt: skip
aircraft = click.option("--aircraft", type=PATH, metavar="FILE", help="The aircraft file.")
logs = together(
    sources,
    aircraft,
    click.option("--whole", is_flag=True, help="Take every sample, airborne or not."),
)
mission_logs = together(
    logs,
    click.option("--mission", type=PATH, metavar="FILE", help="Flight conditions and durations."),
    click.option("-o", "--output", "page", type=PATH, metavar="FILE.html", help="A page of plots."),
)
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
        "--unit", metavar="UNIT", help="Its unit: g, mg, m/s2, ...; +g or -g fixes its sign."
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
        from wingwear.logs.log import Selection

        told = {field.name: given.pop(field.name, None) for field in fields(Selection)}
        command(selection=Selection(**{k: v for k, v in told.items() if v is not None}), **given)

    return _selecting(with_selection)


def counting(command: Callable[..., None]) -> Callable[..., None]:
    """Those, and the options that say how to count. The command gets all as one `request`."""

    @functools.wraps(command)
    def with_request(aircraft: Path | None, whole: bool, selection: Any, **given: Any) -> None:
        from wingwear.aircraft.aircraft import Aircraft
        from wingwear.flights.request import Request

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


def reading(command: Callable[..., None]) -> Callable[..., None]:
    """SOURCE arguments and the options to count them. The command gets `logbook` and `request`."""

    @functools.wraps(command)
    def with_logbook(sources: list[Path], request: Any, **given: Any) -> None:
        from wingwear.fleet.logbook import Logbook
        from wingwear.flights.sources import read

        logbook = Logbook.of(read(sources, request, None, output.reading_progress))
        command(logbook=logbook, request=request, **given)

    return sources(counting(with_logbook))


def choosing(command: Callable[..., None]) -> Callable[..., None]:
    """As `reading`, with the options that select among the flights."""

    @functools.wraps(command)
    def with_choice(
        logbook: Any, name: str | None, since: Any, until: Any, tags: Any, **given: Any
    ) -> None:
        own = given["request"].aircraft.settings.aircraft
        if name is None and own and len({f.header.aircraft for f in logbook.flights} - {""}) > 1:
            name = own
        command(
            logbook=logbook.chosen(name, since and since.date(), until and until.date(), tags),
            **given,
        )

    day = click.DateTime(["%Y-%m-%d"])
    return together(
        click.option("--name", metavar="NAME", help="Only this aircraft's flights."),
        click.option(
            "--since", type=day, metavar="DATE", help="Only from this day (UTC), as 2026-03-14."
        ),
        click.option("--until", type=day, metavar="DATE", help="Only up to and with this day."),
        click.option(
            "--tag", "tags", multiple=True, metavar="TEXT", help="Only those with this tag."
        ),
    )(reading(with_choice))


def recipe(default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The options that say which spectrum. The command gets them as one `recipe`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_recipe(
            kind: str, min_seconds: float, deviations: float, clones: int, seed: int, **given: Any
        ) -> None:
            from wingwear.spectra.kinds import Recipe

            command(recipe=Recipe(kind, min_seconds / 3600, deviations, clones, seed), **given)

        kinds = click.Choice(["sum", "linked", "agg", "wenv", "env", "mean-sd", "extrapolated"])
        return together(
            click.option("--kind", type=kinds, default=default, show_default=True),
            min_seconds,
            number("--deviations", above=0, default=1.0, metavar="K", help="For mean-sd.  [1]"),
            click.option(
                "--clones",
                default=7,
                type=click.IntRange(1, 1000),
                metavar="N",
                help="For extrapolated.  [7]",
            ),
            seed,
        )(with_recipe)

    return decorate


def require_ending(path: Path | None, *endings: str) -> None:
    """So that a slip of the keys cannot write over a log or a store."""
    if path and path.suffix.lower() not in endings:
        raise InputError(f"{path}: its ending must be {' or '.join(endings)}.")


def csv_output(required: bool) -> Callable[[Command], Command]:
    def checked(
        _context: click.Context, _option: click.Parameter, path: Path | None
    ) -> Path | None:
        if path:
            require_ending(path, ".csv", ".txt")
        return path

    return click.option(
        "-o", "--output", "path", type=PATH, metavar="FILE.csv", required=required, callback=checked
    )


def command_line() -> str:
    """The command that is running, for a page to say how it was made."""
    return shlex.join(["wingwear", *click.get_current_context().meta["arguments"]])
