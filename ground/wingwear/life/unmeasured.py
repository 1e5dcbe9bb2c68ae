"""Flying that was not measured. It still uses life, at a cautious rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wingwear.arrays import Floats
from wingwear.fleet.predicted import Prediction
from wingwear.flights.flight import Flight
from wingwear.flights.quality import missing_seconds, stuck_seconds

CAUTION = 1.5  # times the mean damage an hour,
HARSH_SHARE = 0.1  # or that of the harshest such share of the hours, if that is more
CAUSES = {
    "gaps": "gaps",
    "stuck": "a stuck sensor",
    "without_channel": "flights without its channel",
    "excluded": "excluded flights",
    "unread": "files that could not be read",
}


def cautious_rate(damages: Floats, hours: Floats) -> float:
    rates, weights = damages[hours > 0] / hours[hours > 0], hours[hours > 0]
    harsh = np.quantile(rates, 1 - HARSH_SHARE, weights=weights, method="inverted_cdf")
    return float(max(CAUTION * damages.sum() / hours.sum(), harsh))


def timed_and_untimed(flights: list[Flight]) -> tuple[list[Flight], list[Flight]]:
    """Set apart the flights from tables with no times, if any others can give the rates."""
    timed = [flight for flight in flights if flight.header.duration_ms] or flights
    return timed, [] if len(timed) == len(flights) else [f for f in flights if not f.seconds]


def unmeasured_hours(
    channel: str,
    measured: Sequence[Flight],
    predicted: Sequence[Flight],
    without_channel: Sequence[Flight],
    excluded: Sequence[Flight],
    unread_files: int,
) -> dict[str, float]:
    """Return the hours of each of CAUSES. A predicted flight is judged by its main channel."""
    records = [flight.channels[channel] for flight in measured]
    records += [flight.main_channel for flight in predicted]
    flown = [*measured, *predicted, *without_channel, *excluded]
    seconds = {
        "gaps": sum(map(missing_seconds, records, [*measured, *predicted])),
        "stuck": sum(map(stuck_seconds, records)),
        "without_channel": sum(flight.seconds for flight in without_channel),
        "excluded": sum(flight.seconds for flight in excluded),
        "unread": unread_seconds(unread_files, flown),
    }
    return {cause: seconds[cause] / 3600 for cause in CAUSES}


def for_live_hours(prediction: Prediction, flight: Flight) -> Prediction:
    """Leave a flight's gaps and stuck time out of its prediction's hours, unless none is left."""
    lost = missing_seconds(flight.main_channel, flight) + stuck_seconds(flight.main_channel)
    return replace(prediction, hours=max(prediction.hours - lost / 3600, 0) or prediction.hours)


def unread_seconds(files: int, flown: Sequence[Flight]) -> float:
    """Each file that could not be read is taken for the longest flight."""
    return files and files * max((f.seconds / f.header.flights for f in flown), default=0)
