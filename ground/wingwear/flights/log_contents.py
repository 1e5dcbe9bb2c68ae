"""`inspect`: what a log holds."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

from wingwear import text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.errors import InputError
from wingwear.files import AnyPath
from wingwear.flights import listing
from wingwear.flights import options as reading
from wingwear.flights.counting import count_log
from wingwear.flights.flight import Flight
from wingwear.flights.options import Options
from wingwear.flights.quality import flight_warnings
from wingwear.flights.request import Request
from wingwear.logs import finding
from wingwear.logs.log import SignalInfo
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import DataWarning, Kind


@result
class LogContents(Result):
    file: Path
    format: str
    signals: Sequence[SignalInfo]
    flights: Sequence[Flight]

    def _figures(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "signals": [asdict(signal) for signal in self.signals],
            "flights": [listing.flight_json(flight) for flight in self.flights],
        }

    def _summary(self) -> Iterator[Block]:
        rows = [[s.name, s.unit, f"{s.samples:,}", text.rate(s.rate_hz)] for s in self.signals]
        yield from (TextTable([["signal", "unit", "samples", "Hz"], *rows], "<<>"), "")
        signals = text.plural(len(self.signals), "signal")
        yield f"{self.file}: {self.format}, {signals}, {listing.total(self.flights)}"
        if self.flights:
            yield listing.flight_table(self.flights, {})


def inspect(file: AnyPath, aircraft: AnyAircraft = None, **options: Unpack[Options]) -> LogContents:
    """List the signals and the flights of one log or table. This is `wingwear inspect`.

    It takes the options of `read` that say how to read and to count. Returns the log's `format`,
    its `flights`, and its `signals`, each with a `name`, a `unit`, a number of `samples` and a
    `rate_hz`. A log that cannot be counted is still listed, with a warning that says why.

    >>> contents = ww.inspect("logs/3.csv")
    >>> [(signal.name, signal.unit) for signal in contents.signals][2:4]
    [('height', ''), ('spar', 'microstrain')]
    """
    reading.refuse(options, reading.FOR_CHOOSING, "on one log")
    request = Request.of(as_aircraft(aircraft), options)
    with finding.opened(Path(file), request.selection) as log:
        signals = log.signals()
        try:
            logs = finding.logs_within(log)
            counts = [count_log(each, request) for each in logs]
        except InputError as error:  # the signals are what the user needs to mend it
            warning = DataWarning(Kind.NO_FLIGHT, "Not counted", str(error).rstrip("."))
            return LogContents(Path(file), log.format, signals, [], warnings=[warning])
    reading.require_applied(log.source, request.must_apply - logs[0].applied)
    flights = [flight for count in counts for flight in count.flights]
    warnings = [warning for count in counts for warning in count.warnings]
    warnings += flight_warnings(flights, request.aircraft)
    return LogContents(Path(file), log.format, signals, flights, warnings=warnings)
