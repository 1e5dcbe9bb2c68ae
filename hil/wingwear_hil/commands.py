"""`wingwear replay` and `wingwear demo`."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear.cli import options, output
from wingwear_hil.faults import FAULTS

if TYPE_CHECKING:
    from wingwear.flights.request import Request

_runtime = click.option(
    "--runtime",
    type=click.Choice(["micropython", "cpython"]),
    help="What runs the monitor.  [default: micropython, if it is installed]",
)


def _heap(_context: click.Context, _option: click.Parameter, size: str | None) -> str | None:
    if size is None:
        return None
    if not (match := re.fullmatch(r"([1-9]\d{0,8}) ?([km]?)i?b?", size.lower())):
        raise click.BadParameter("give a size such as 64k or 1m.")
    return match[1] + match[2]


@click.command()
@click.argument("logs", metavar="LOG...", nargs=-1, required=True, type=options.PATH)
@_runtime
@click.option("--port", metavar="PORT", help="Play to a real board here, with its own settings.")
@options.baud
@click.option("--fault", type=click.Choice(FAULTS), help="Do this to the monitor on the way.")
@options.seed
@click.option("--heap", metavar="SIZE", callback=_heap, help="MicroPython's heap, such as 64k.")
@options.store
@options.counting
@options.as_json
def replay(
    logs: list[Path],
    runtime: str | None,
    port: str | None,
    baud: int,
    fault: str | None,
    seed: int,
    heap: str | None,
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
    from wingwear.logs import files
    from wingwear_hil.rig import Replayer, Setup

    setup = Setup(runtime, port, baud, heap, fault, seed)
    if port and (runtime or heap or setup.restarts):
        raise click.UsageError(
            "--port plays to a board, whose runtime, heap and power are its own."
        )
    if heap and runtime == "cpython":
        raise click.UsageError("--heap is for --runtime micropython.")
    rig = Replayer(request, setup)
    output.say(rig.description)
    for path in output.progress(logs, "Replaying"):
        with files.opened(path, request.selection) as log:
            rig.replay(partial(log.trace, request.selection))
    rig.keep(store)
    summary = f"{views.total(rig.flights)}. {rig.verdict}"
    views.show_flights(as_json, rig.flights, summary, rig.warnings, rig.errors)


@click.command()
@click.option("--flights", default=12, type=click.IntRange(1, 1000), show_default=True, metavar="N")
@options.seed
@_runtime
@click.option(
    "-o", "--output", "folder", type=options.PATH, default="wingwear-demo", show_default=True,
    metavar="FOLDER", help="For its store, aircraft file and report.",
)  # fmt: skip
@options.as_json
def demo(flights: int, seed: int, runtime: str | None, folder: Path, as_json: bool) -> None:
    """Simulate survey flights, and take them all the way to a report.

    \b
    Example:
      wingwear demo --flights 3
    """
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.cli import life, views
    from wingwear.fleet.logbook import Logbook
    from wingwear.flights.request import Request
    from wingwear.life.assessment import assess
    from wingwear.report.fatigue import write_report
    from wingwear.spectra import spectrum
    from wingwear_hil import survey
    from wingwear_hil.rig import Replayer, Setup

    folder.mkdir(parents=True, exist_ok=True)
    (folder / "simulated.toml").write_text(survey.AIRCRAFT, "utf-8")
    aircraft = Aircraft.load(folder / "simulated.toml")
    rig = Replayer(Request(aircraft), Setup(runtime))
    output.say(f"Simulating {flights} survey flights. {rig.description}")
    for trace in output.progress(survey.session(flights, seed), "Flying", flights):
        rig.replay(partial(replace, trace))
    (folder / "simulated.db").unlink(missing_ok=True)  # an earlier demo's
    rig.keep(folder / "simulated.db")
    found = assess(Logbook(rig.flights, rig.warnings, rig.errors), aircraft)
    write_report(found, folder / "report.html", options.command_line())
    linked = spectrum.summed(found.severity.session, linked=True)
    result = {"simulated": True, "flights": [views.flight_json(flight) for flight in rig.flights]}
    result |= (
        views.spectrum_json(linked)
        | life.assessment_json(found)
        | {"report": folder / "report.html"}
    )
    lines = [
        *views.flight_table(rig.flights),
        rig.verdict,
        "",
        "Simulated half cycles of nz, linked",
    ]
    lines += [*views.spectrum_lines(linked), "", *life.assessment_lines(found), ""]
    lines += [f"Open {folder / 'report.html'}. Its store and aircraft file are beside it."]
    output.finish(as_json, result, lines, found.warnings, rig.errors)
