"""`wingwear firmware`."""

from pathlib import Path

import click

from wingwear.cli import options, output
from wingwear_firmware.boards import BOARDS, LINUX, UNIX_PORT


@click.group()
def firmware() -> None:
    """Build the monitor for a board, and install it."""


@firmware.command()
@click.option(
    "--board", type=click.Choice([*(b for b in BOARDS if b != UNIX_PORT), LINUX]), required=True
)
@options.aircraft
@click.option("-o", "--output", "folder", type=options.PATH, metavar="FOLDER", required=True)
@options.as_json
def build(board: str, aircraft: Path | None, folder: Path, as_json: bool) -> None:
    """Build a bundle of the monitor and its settings.

    \b
    Example:
      wingwear firmware build --board pico --aircraft survey-1.toml -o bundle
    """
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.flights.quality import DataWarning
    from wingwear_firmware import bundle
    from wingwear_firmware.life_table import build_table

    described = Aircraft.load(aircraft)
    files = bundle.build(board, described)
    _, unfollowed = build_table(described)
    message = "it has no sensor, so the monitor will not count it"
    warnings = [
        DataWarning("no sensor", f"channels.{name}", message) for name in described.logged_channels
    ]
    bundle.write(files, folder)
    size = sum(map(len, files.values()))
    then = f"run `wingwear firmware install {folder}`"
    if board == LINUX:
        then = "copy it to /opt/wingwear, and enable wingwear.service"
    line = f"Built {folder} for {board}: {len(files)} files, {size / 1000:.0f} kB. Next, {then}."
    output.finish(
        as_json,
        {"folder": folder, "board": board, "files": sorted(files)},
        [line],
        warnings + unfollowed,
    )


@firmware.command()
@click.argument("folder", type=options.PATH)
@click.option(
    "--port", default="auto", metavar="PORT", help="The board's USB port.  [default: the first]"
)
@options.as_json
def install(folder: Path, port: str, as_json: bool) -> None:
    """Copy a bundle to a board. Its records are kept.

    \b
    Example:
      wingwear firmware install bundle --port /dev/ttyACM0
    """
    from wingwear_firmware.install import install

    output.say("Copying the bundle to the board...")
    install(folder, port)
    line = "Installed, and restarted. `wingwear status PORT` checks it through the autopilot."
    output.finish(as_json, {"folder": folder, "port": port}, [line])
