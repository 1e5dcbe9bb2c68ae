"""`wingwear count` and `wingwear flights`."""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear.cli import options

if TYPE_CHECKING:
    from wingwear.fleet.sources import Request


@click.command()
@options.sources
@options.store
@options.counting
@options.as_json
def count(sources: list[Path], store: Path | None, request: "Request", as_json: bool) -> None:
    """Find the flights in logs, and rainflow-count each.

    A SOURCE is a log, a table, a record, a store or a folder of them.

    \b
    Example:
      wingwear count logs/ --lowpass 5 --store fleet.db
    """
    from wingwear.cli import views
    from wingwear.fleet.sources import read
    from wingwear.fleet.store import Store

    readings = [read(source, request) for source in sources]
    found = [flight for reading in readings for flight in reading.flights]
    summary = views.total(found)
    with Store(store, create=True) if store else nullcontext() as opened:
        if opened:
            summary += f"; {opened.add(found)} new in {store}"
    doubts = [doubt for reading in readings for doubt in reading.doubts]
    views.show_flights(as_json, found, summary, doubts, [])


@click.command()
@options.sources
@options.counting
@options.as_json
def flights(sources: list[Path], request: "Request", as_json: bool) -> None:
    """List the flights in a store, each once.

    \b
    Example:
      wingwear flights fleet.db
    """
    from wingwear.cli import views
    from wingwear.fleet.distinct import distinct
    from wingwear.fleet.sources import read

    found = distinct([flight for source in sources for flight in read(source, request).flights])
    views.show_flights(as_json, found.flights, views.total(found.flights), found.doubts, [], False)
