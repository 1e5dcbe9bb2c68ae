"""What could not be read. A store remembers it until it is mended or dismissed."""

import hashlib
import json
from collections.abc import Iterable
from typing import NamedTuple

from wingwear.flights.entry import Action, Entry
from wingwear.flights.flight import ID_DIGITS, Flight
from wingwear.text import with_flags
from wingwear.warning import DataWarning, Kind


class Unread(NamedTuple):
    source: str  # a file or a folder, or a damaged place in a store
    error: str
    aircraft: str = ""  # the name that it was to be counted under
    digest: str = ""  # of its content, so that it is known again under another name

    @property
    def id(self) -> str:
        identity = json.dumps([self.source, self.aircraft, self.digest])
        return hashlib.sha256(identity.encode()).hexdigest()[:ID_DIGITS]

    def entry(self) -> Entry:
        return Entry(self.id, Action.UNREAD, json.dumps(self._asdict()))

    def warning(self) -> DataWarning:
        message = (
            f"it could not be read, so its flights are missing ({self.error.rstrip('.')}). Count "
            "it again once it is mended. If it holds no flight that the store lacks, run "
            f"`wingwear dismiss {self.id}`"
        )
        return DataWarning(Kind.UNREAD, self.source, message.replace(f"({self.source}: ", "("))

    def on_its_copy(self) -> DataWarning:
        message = (
            "it is taken for a whole copy of the file that could not be read there. If it is "
            "another log, find that one and count it too"
        )
        return DataWarning(Kind.MENDED, self.source, message)

    def to_json(self) -> dict[str, str]:
        return {"id": self.id, "source": self.source, "error": with_flags(self.error)}

    def is_mended_by(self, read: "Unread") -> bool:
        """Tell whether a file that has been read is this one, or lies in this folder.

        Every aircraft's card may be mounted at one path, so the path alone does not tell.
        """
        path, own = (each.source.replace("\\", "/") + "/" for each in (read, self))
        is_in_its_place = path.startswith(own) and read.aircraft == self.aircraft
        has_its_content = bool(self.digest) and read.digest == self.digest
        return is_in_its_place or has_its_content


class UnreadFiles:
    """What the entries say of the files that could not be read."""

    def __init__(self, entries: Iterable[Entry]) -> None:
        """The entries must be in order of time."""
        self._latest: dict[str, Unread] = {}
        self._made: dict[str, str] = {}
        self.dismissed: set[str] = set()
        for entry in entries:
            self._apply(entry)

    @property
    def open(self) -> list[Unread]:
        return [each for key, each in self._latest.items() if key not in self.dismissed]

    def failed(self, unread: Unread) -> list[Entry]:
        """Return the entry to make for a file that cannot be read, unless it has one already."""
        return [] if unread.id in self._latest else [self._apply(unread.entry())]

    def was_read(self, file: Unread, flights: Iterable[Flight]) -> list[Entry]:
        """Return the entries to make for a file that has been read whole.

        `flights` are those that it holds, unless the store had them all before. Cards use
        their names again, so other content at the same path must hold such a flight, and one that
        was flown before the failure.
        """
        starts = [f"{each.start:%Y-%m-%dT%H:%M}" if each.start else "" for each in flights]

        def may_be_a_copy(failed: Unread) -> bool:
            is_other_content = failed.digest and failed.source == file.source
            first = min(filter(None, starts), default="")
            return first <= self._made[failed.id] and bool(starts or not is_other_content)

        mended = [
            each
            for each in self._latest.values()
            if each.is_mended_by(file) and (each.digest == file.digest or may_be_a_copy(each))
        ]
        return [self._apply(Entry(each.id, Action.MENDED, file.source)) for each in mended]

    def _apply(self, entry: Entry) -> Entry:
        if entry.action is Action.UNREAD:
            self._latest[entry.subject] = Unread(**json.loads(entry.text))
            self._made[entry.subject] = entry.made
            self.dismissed.discard(entry.subject)
        elif entry.action is Action.MENDED:
            self._latest.pop(entry.subject, None)
        elif entry.action is Action.DISMISS:
            self.dismissed.add(entry.subject)
        return entry
