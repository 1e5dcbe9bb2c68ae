"""`wingwear spectrum` and `import-array`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.fleet.logbook import Logbook
    from wingwear.flights.request import Request
    from wingwear.spectra.kinds import Recipe


@click.command()
@options.recipe("sum")
@options.channel
@click.option(
    "-o",
    "--output",
    "path",
    type=options.PATH,
    metavar="FILE",
    help="Write it as .csv, .xlsx, .png or .svg.",
)
@options.choosing
@options.as_json
def spectrum(
    logbook: "Logbook",
    request: "Request",
    recipe: "Recipe",
    channel: str | None,
    path: Path | None,
    as_json: bool,
) -> None:
    """Merge flights into a load spectrum.

    sum and linked are all the half cycles. agg, wenv and env are for one hour, from the average
    to the harshest. mean-sd is for one flight, and extrapolated for --clones times the hours.

    \b
    Example:
      wingwear spectrum fleet.db --kind wenv -o spectrum.xlsx
    """
    from wingwear.cli import views
    from wingwear.report.export import write_spectrum

    session, warnings = views.session_of(logbook, channel)
    merged = recipe.spectrum(session)
    title = (
        f"Half cycles of {session.channel}{' an hour' * merged.per_hour}, {merged.kind}: "
        f"{views.total(session.flights)}"
    )
    lines = [title, *views.spectrum_lines(merged)]
    if merged.kind in ("env", "wenv") and merged.hca.any():
        lines += ["", views.envelope_setter(session, recipe.shortest_hours)]
    if path:
        about = {
            "channel": session.channel,
            "kind": merged.kind,
            "hours": merged.hours,
            "per hour": merged.per_hour,
        }
        about |= {"min": merged.scale.min, "max": merged.scale.max, "flights": len(session.flights)}
        about["aircraft"] = ", ".join(
            sorted({flight.header.aircraft for flight in session.flights})
        )
        write_spectrum(merged, path, about)
    output.finish(as_json, views.spectrum_json(merged), lines, warnings, logbook.errors)


@click.command("import-array")
@click.argument("file", type=options.PATH)
@options.number(
    "--hours", above=0, required=True, metavar="H", help="The flying that it stands for."
)
@click.option("--per-hour", is_flag=True, help="Its cells are for one hour.")
@click.option(
    "--full-cycles", is_flag=True, help="Its cells are whole cycles, on one side of the diagonal."
)
@options.number("--min", "low", help="The load at LL 31.  [-3]")
@options.number("--max", "high", help="The load at LL 3.  [5]")
@click.option("--sheet", metavar="NAME", help="A workbook's sheet.  [the first]")
@options.aircraft
@options.required_store
@options.as_json
def import_array(
    file: Path,
    hours: float,
    per_hour: bool,
    full_cycles: bool,
    low: float | None,
    high: float | None,
    sheet: str | None,
    aircraft: Path | None,
    store: Path,
    as_json: bool,
) -> None:
    """Add a 32 x 32 array of nz from a spreadsheet to a store.

    \b
    Example:
      wingwear import-array spectrum.xlsx --hours 29 --per-hour --store imported.db
    """
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.cli import views
    from wingwear.fleet import imported
    from wingwear.fleet.store import Store

    settings = Aircraft.load(aircraft).changed("channels", "nz", min=low, max=high).settings
    array = imported.read_array(file, sheet) * (hours if per_hour else 1)
    half_cycles = array + array.T if full_cycles else array
    flight = imported.flight_of(
        half_cycles, settings.channels[0], hours, settings.aircraft, str(file)
    )
    with Store(store, create=True) as opened:
        added = opened.add([flight])
    views.show_flights(as_json, [flight], f"{added} new in {store}", [], [])
