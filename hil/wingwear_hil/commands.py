"""`wingwear replay` and `wingwear demo`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.fleet.sources import Request

_runtime = click.option(
    "--runtime",
    type=click.Choice(["micropython", "cpython"]),
    help="What runs the monitor.  [default: micropython, if it is installed]",
)


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=options.PATH)
@_runtime
@click.option("--port", metavar="PORT", help="Play to a real board here, with its own settings.")
@options.baud
@options.store
@options.counting
@options.as_json
def replay(
    logs: list[Path],
    runtime: str | None,
    port: str | None,
    baud: int,
    store: Path | None,
    request: "Request",
    as_json: bool,
) -> None:
    """Fly logs through the monitor, and download what it counted.

    The result is checked against `count` of the same logs.

    \b
    Example:
      wingwear replay flight.bin --runtime micropython
    """
    from wingwear.cli import views
    from wingwear.readers import formats
    from wingwear_hil.rig import Rig

    if port and runtime:
        raise click.UsageError("--port plays to a board, which has its own runtime.")
    rig = Rig(request.aircraft, runtime, port, baud)
    output.say(rig.description)
    imu = request.aircraft.settings.imu
    for log in output.progress(logs, "Replaying"):
        rig.replay(lambda log=log: formats.read(log, imu), request.whole)  # type: ignore[misc]
    rig.keep(store)
    summary = f"{views.total(rig.flights)}. {rig.verdict}"
    views.show_flights(as_json, rig.flights, summary, rig.doubts, rig.errors)


@click.command()
@click.option("--flights", default=8, type=click.IntRange(1, 1000), show_default=True, metavar="N")
@click.option("--seed", default=1, type=click.IntRange(min=0), show_default=True, metavar="N")
@_runtime
@options.store
@options.as_json
def demo(flights: int, seed: int, runtime: str | None, store: Path | None, as_json: bool) -> None:
    """Simulate survey flights, and take them all the way to a spectrum.

    \b
    Example:
      wingwear demo --store demo.db
    """
    from wingwear.aircraft import Aircraft
    from wingwear.cli import views
    from wingwear.spectra.merge import incremental_spectrum, merge
    from wingwear_hil import survey
    from wingwear_hil.rig import Rig

    rig = Rig(Aircraft.from_tables({"name": "simulated-survey"}, "the demo"), runtime)
    output.say(f"Simulating {flights} survey flights. {rig.description}")
    for trace in output.progress(survey.session(flights, seed), "Flying", flights):
        rig.replay(lambda trace=trace: trace)  # type: ignore[misc]
    rig.keep(store)
    merged = merge(rig.flights, "nz", linked=True)
    result = {
        "simulated": True,
        "flights": [views.flight_json(flight) for flight in rig.flights],
        "hours": merged.hours,
        "hca": merged.hca,
        "ils": incremental_spectrum(merged.hca),
    }
    lines = [*views.flight_table(rig.flights), rig.verdict, ""]
    lines += [f"Simulated half cycles of nz, linked: {views.total(rig.flights)}"]
    output.finish(as_json, result, [*lines, *views.spectrum_lines(merged)], rig.doubts, rig.errors)
