"""`write`: assesses an aircraft, and writes its report."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Unpack

from wingwear.aircraft.aircraft import AnyAircraft
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources
from wingwear.flights.options import Options
from wingwear.life.assessing import assess
from wingwear.life.assessment import Assessment
from wingwear.materials.sn import DEFAULT_SLOPE
from wingwear.results import Block, result


@result
class Report(Assessment):
    file: Path

    def _figures(self) -> dict[str, Any]:
        return {"report": self.file, **super()._figures()}

    def _summary(self) -> Iterator[Block]:
        yield from (*super()._summary(), "", f"Wrote {self.file}")


def write(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    output: AnyPath = "report.html",
    slope: float = DEFAULT_SLOPE,
    min_seconds: float = 0,
    command: str = "",
    **options: Unpack[Options],
) -> Report:
    """Assess an aircraft as `assess` does, and write the page of `to_html`. This is `report`.

    >>> report = ww.report.write("logs", "survey-1.toml", output="report.html")
    >>> list(report.parts), report.file.exists()
    (['spar'], True)
    """
    outputs.check_early(output, outputs.PAGES)
    found = assess(sources, aircraft, slope=slope, min_seconds=min_seconds, **options)
    found.to_html(output, command)
    return Report(**vars(found), file=Path(output))
