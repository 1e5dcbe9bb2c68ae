"""The commands that talk to a monitor."""

from contextlib import ExitStack
from dataclasses import asdict
from functools import partial
from pathlib import Path

import click

from wingwear import text
from wingwear.cli import options, output


@click.command()
@click.argument("port", metavar="PORT|FOLDER")
@options.required_store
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
    from wingwear.fleet.store import Store
    from wingwear.monitor import download as fetching
    from wingwear.monitor.connection import Connection
    from wingwear.monitor.ftp_client import FtpClient
    from wingwear.monitor.status import read_status

    with ExitStack() as stack:
        records: fetching.RecordSource
        origin = ""
        if Path(port).is_dir():
            records = fetching.Folder(Path(port))
            if not records.list():
                raise InputError(f"{port}: it holds no records (*.wwr). For logs, use `count`.")
        else:
            records = FtpClient(stack.enter_context(Connection(port, baud)), timeout, system_id)
            origin = read_status(records, port).origin
        opened = stack.enter_context(Store(store, create=True))
        bar = partial(output.progress, description="Downloading")
        got = fetching.download(records, port.rstrip("/\\"), opened, bar, origin=origin)
    summary = f"New in {store}: {views.total(got.flights)}. It had {got.known} already."
    views.show_flights(as_json, got.flights, summary, [], got.errors)


@click.command()
@click.argument("port")
@options.link
@options.as_json
def status(port: str, baud: int, timeout: float, system_id: int, as_json: bool) -> None:
    """Check a monitor on the bench: its link, rates, values and storage.

    \b
    Example:
      wingwear status udpin:0.0.0.0:14550
    """
    from wingwear.monitor.connection import Connection
    from wingwear.monitor.ftp_client import FtpClient
    from wingwear.monitor.status import read_status

    with Connection(port, baud) as connection:
        found = read_status(FtpClient(connection, timeout, system_id), port)
    link = "NOT HEARD: check the wiring, the baud rate and its serial protocol"
    if found.autopilot:
        state = "in the air" if found.airborne else "on the ground"
        link = f"system {found.autopilot}, {state}; {text.plural(found.lost_frames, 'frame')} lost"
    rows = [
        ["Monitor", f"{found.origin} on {found.aircraft or 'an unnamed aircraft'}"],
        ["Running for", text.duration(found.uptime_seconds)],
        ["Autopilot", link],
    ]
    for name, channel in found.channels.items():
        reading = f"{channel.value:g} {channel.unit}" if channel.value is not None else "NO INPUT"
        rows.append([name, f"{reading}, {channel.rate_hz} samples a second"])
    stored = (
        f"{text.plural(found.flights, 'flight')} recorded, {found.free_bytes // 1000:,} kB free"
    )
    rows += [["Storage", stored], ["Last error", found.last_error or "none"]]
    output.finish(as_json, asdict(found), output.table(rows, "<"))
