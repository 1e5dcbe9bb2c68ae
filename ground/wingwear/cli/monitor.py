"""The commands that talk to a monitor."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path

import click

from wingwear.cli import options, output


@click.command()
@click.argument("port", metavar="PORT|FOLDER")
@click.option("--store", type=options.PATH, metavar="FILE", required=True, help="Add them to this.")
@options.link
@options.as_json
def download(
    port: str, store: Path, baud: int, timeout: float, system_id: int, as_json: bool
) -> None:
    """Fetch the new flights from a monitor.

    PORT is a serial port, udpin:HOST:PORT or udpout:HOST:PORT: the monitor's own, or a link to
    its autopilot. FOLDER is a copy of its records.

    \b
    Example:
      wingwear download /dev/ttyUSB0 --baud 57600 --store fleet.db
    """
    from wingwear.cli import views
    from wingwear.errors import InputError
    from wingwear.fleet import download as fetching
    from wingwear.fleet.store import Store
    from wingwear.link.connection import Connection
    from wingwear.link.ftp_client import FtpClient

    with ExitStack() as stack:
        shelf: fetching.Shelf
        if Path(port).is_dir():
            shelf = fetching.Folder(Path(port))
            if not shelf.list():
                raise InputError(f"{port}: it holds no records (*.wwr). For logs, use `count`.")
        else:
            shelf = FtpClient(stack.enter_context(Connection(port, baud)), timeout, system_id)
            shelf.ping()
        opened = stack.enter_context(Store(store, create=True))
        bar = partial(output.progress, description="Downloading")
        got = fetching.download(shelf, port.rstrip("/\\"), opened, bar)
    summary = f"New in {store}: {views.total(got.flights)}. It had {got.known} already."
    views.show_flights(as_json, got.flights, summary, [], got.errors)
