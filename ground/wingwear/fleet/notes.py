"""Notes on flights in a store. Nothing is ever deleted: a later note undoes an earlier one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from wingwear import text
from wingwear.errors import InputError, OptionError
from wingwear.files import AnyPath
from wingwear.fleet.store import Store
from wingwear.flights.entry import EXCLUDE_FLOWN, Entry
from wingwear.flights.flight import Flight
from wingwear.results import Block, Result, result

Ids = str | Iterable[str]


@result
class Noted(Result):
    flights: Sequence[Flight]
    note: str

    def _figures(self) -> dict[str, Any]:
        return {"ids": [flight.id for flight in self.flights]}

    def _summary(self) -> Iterator[Block]:
        return (f"{flight.id} {flight.label}: {self.note}" for flight in self.flights)


def tag(store: AnyPath, ids: Ids, tag: str, *, remove: bool = False) -> Noted:
    """Give flights a tag to select them by, or with `remove` take it off. This is `wingwear tag`.

    `ids` is one flight's id or several. The start of an id will do, if no other has it.

    >>> noted = ww.fleet.tag("fleet.db", ww.read("fleet.db")[0].id, "mountains")
    >>> len(ww.read("fleet.db", tags=["mountains"]))
    1
    """
    return _note(store, ids, "untag" if remove else "tag", tag)


def exclude(store: AnyPath, ids: Ids, reason: str, *, flown: bool = False) -> Noted:
    """Leave flights whose data is bad out of every figure. This is `wingwear exclude`.

    Give `flown` if the aircraft did fly. The flight's time then still uses life, at a cautious
    rate. Without it, the flight is taken never to have happened, as for a test on the bench.

    >>> flights = ww.read("fleet.db")
    >>> noted = ww.fleet.exclude("fleet.db", flights[0].id, "the autopilot was loose")
    >>> len(flights) - len(ww.read("fleet.db"))
    1
    """
    if not reason.strip():
        raise OptionError("`reason=` is empty. Say why the data is bad.")
    if flown:
        return _note(store, ids, EXCLUDE_FLOWN, reason)
    noted = _note(store, ids, "exclude", reason)
    return replace(noted, note=f"{noted.note}. It uses no life now; if it flew, give `flown=True`.")


def restore(store: AnyPath, ids: Ids) -> Noted:
    """Count excluded flights again. This is `wingwear restore`.

    >>> first = ww.read("fleet.db")[0]
    >>> noted = ww.fleet.exclude("fleet.db", first.id, "a slip")
    >>> noted = ww.fleet.restore("fleet.db", first.id)
    >>> ww.read("fleet.db")[0].id == first.id
    True
    """
    return _note(store, ids, "restore", "")


def inspected(store: AnyPath, ids: Ids, note: str) -> Noted:
    """Record the inspection that a passed limit called for. This is `wingwear inspected`.

    `note` says who looked, and what was found.

    >>> due = ww.assess("fleet.db", "alpha.toml").to_dict()["inspections"]
    >>> noted = ww.fleet.inspected("fleet.db", [each["id"] for each in due], "spar: no damage")
    >>> bool(due), ww.assess("fleet.db", "alpha.toml").to_dict()["inspections"]
    (True, [])
    """
    return _note(store, ids, "inspected", note)


def _note(path: AnyPath, ids: Ids, action: str, note: str) -> Noted:
    with Store(path) as store:
        records = store.records()
        flights = [
            _find(records, each, store.path) for each in ([ids] if isinstance(ids, str) else ids)
        ]
        store.note([Entry(flight.id, action, note) for flight in flights])
    return Noted(flights, f"{action} {note}".rstrip())


def _find(records: list[Flight], wanted: str, store: Path) -> Flight:
    found = list({f.id: f for f in records if wanted and f.id.startswith(wanted.lower())}.values())
    if len(found) != 1:
        raise InputError(
            f"{store}: {text.plural(len(found), 'flight')} there have an id that begins "
            f"{wanted!r}. `wingwear flights` shows the ids."
        )
    return found[0]
