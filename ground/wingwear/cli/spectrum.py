"""`wingwear spectrum`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.counting.request import Request


@click.command()
@options.sources
@click.option("--kind", type=click.Choice(["sum", "linked"]), default="sum", show_default=True)
@click.option("--channel", default="nz", show_default=True, metavar="NAME")
@options.counting
@options.as_json
def spectrum(
    sources: list[Path], kind: str, channel: str, request: "Request", as_json: bool
) -> None:
    """Merge flights into a load spectrum.

    \b
    Example:
      wingwear spectrum fleet.db --kind linked
    """
    from wingwear.cli import views
    from wingwear.counting import quality
    from wingwear.fleet.distinct import distinct
    from wingwear.fleet.sources import read
    from wingwear.spectra.merge import incremental_spectrum, merge

    reading = read(sources, request)
    found = distinct(reading.flights)
    if reading.errors:
        raise click.ClickException("\n".join(reading.errors))
    merged = merge(found.flights, channel, kind == "linked")
    result = {"hours": merged.hours, "hca": merged.hca, "ils": incremental_spectrum(merged.hca)}
    title = f"Half cycles of {channel}, {kind}: {views.total(found.flights)}"
    doubts = reading.doubts + found.doubts
    doubts += [doubt for flight in found.flights for doubt in quality.doubts(flight)]
    output.finish(as_json, result, [title, *views.spectrum_lines(merged)], doubts)
