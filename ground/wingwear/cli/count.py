"""`wingwear count`, `flights` and `inspect`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear import text
from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.fleet.logbook import Logbook
    from wingwear.flights.request import Request


@click.command()
@options.sources
@options.store
@options.counting
@options.as_json
def count(sources: list[Path], store: Path | None, request: "Request", as_json: bool) -> None:
    """Find the flights in logs, and rainflow-count each.

    A SOURCE is a log, a table, a record, a store, or a folder or archive of them; - is standard
    input.

    \b
    Example:
      wingwear count logs/ --lowpass 5 --store fleet.db
    """
    from wingwear.cli import views
    from wingwear.fleet.store import Store
    from wingwear.flights.sources import read

    with Store(store, create=True) if store else nullcontext() as opened:
        found = read(sources, request, opened, output.reading_progress)
    summary = views.total(found.flights)
    if store:
        summary += f"; {found.added} new in {store}"
    if found.skipped:
        summary += f", which had counted {text.plural(found.skipped, 'file')} already"
    views.show_flights(as_json, found.flights, summary, found.warnings, found.errors)


@click.command()
@options.choosing
@options.as_json
def flights(logbook: "Logbook", request: "Request", as_json: bool) -> None:
    """List the flights in a store, each once.

    \b
    Example:
      wingwear flights fleet.db
    """
    from wingwear.cli import views

    summary = views.total(logbook.flights)
    views.show_flights(as_json, logbook.flights, summary, logbook.warnings, logbook.errors, logbook)


@click.command()
@click.argument("file", type=options.PATH)
@options.counting
@options.as_json
def inspect(file: Path, request: "Request", as_json: bool) -> None:
    """List a log's signals, units and rates, and the flights in it.

    \b
    Example:
      wingwear inspect flight.bin
    """
    from wingwear.cli import views
    from wingwear.errors import InputError
    from wingwear.flights.quality import DataWarning
    from wingwear.flights.request import count_log
    from wingwear.logs import files

    with files.opened(file, request.selection) as log:
        signals = log.signals(request.selection)
        try:
            found, warnings = count_log(log, request)
        except InputError as error:  # the signals are what the user needs to mend it
            found, warnings = [], [DataWarning("uncounted", "Not counted", str(error).rstrip("."))]
    result = {
        "format": log.format,
        "signals": [
            {**vars(signal), "rate_hz": output.number(signal.rate_hz)} for signal in signals
        ],
        "flights": [views.flight_json(flight) for flight in found],
    }
    rows = [[s.name, s.unit, f"{s.samples:,}", views.rate(s.rate_hz)] for s in signals]
    lines = [*output.table([["signal", "unit", "samples", "Hz"], *rows], "<<>"), ""]
    lines += [f"{file}: {log.format}, {text.plural(len(signals), 'signal')}, {views.total(found)}"]
    output.finish(
        as_json, result, [*lines, *(views.flight_table(found) if found else [])], warnings
    )
