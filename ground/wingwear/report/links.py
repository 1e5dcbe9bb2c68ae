"""Where a page's links lead: to other pages of a server, or to places within one report."""

from collections.abc import Collection
from urllib.parse import urlencode

from wingwear.flights.flight import Flight
from wingwear.life.overview import furthest


class Links:
    """The links of served pages. Their paths are a promise of `Pages`."""

    def aircraft(self, name: str, **choice: object) -> str:
        return f"/aircraft?{urlencode({'name': name} | choice)}"

    def flight(self, flight_id: str, seconds: float | None = None) -> str:
        return f"/flights/{flight_id}" + ("" if seconds is None else f"?at={seconds:.3f}#history")

    def peak(self, flight: Flight, channel: str, sign: int) -> str:
        """Link to a flight's highest load, or with a sign of -1 to its lowest."""
        moment = furthest([flight], channel, sign)
        return self.flight(flight.id, moment.seconds if moment else None)

    def history(self, flight_id: str) -> str:
        return f"/flights/{flight_id}/history"


class LinksWithin(Links):
    """A report has a section for each aircraft, and the histories of a few flights."""

    def __init__(self, names: list[str], flight_ids: Collection[str]) -> None:
        self._names, self._flight_ids = names, flight_ids

    def aircraft(self, name: str, **choice: object) -> str:
        return f"#aircraft-{self._names.index(name) + 1}" if name in self._names else ""

    def flight(self, flight_id: str, seconds: float | None = None) -> str:
        return f"#flight-{flight_id}" if flight_id in self._flight_ids else ""

    def history(self, flight_id: str) -> str:
        return ""
