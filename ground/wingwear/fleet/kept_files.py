"""The aircraft files that a store keeps, each with its earlier versions."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from wingwear.aircraft.aircraft import Aircraft
from wingwear.errors import InputError
from wingwear.flights.entry import Action, Entry
from wingwear.warning import DataWarning, Kind

_SUBJECT = "aircraft"


class KeptFile(NamedTuple):
    """One version of an aircraft's file. It holds no signing key."""

    name: str
    former_names: list[str]
    text: str
    path: str  # of the file that it was taken from, if there was one
    folder: str  # from which its own paths are taken
    came_with_flights: bool = False  # and not by `describe`
    made: str = ""  # when the store took it

    @classmethod
    def of(cls, aircraft: Aircraft) -> "KeptFile":
        path = str(aircraft.path.absolute()) if aircraft.path else ""
        folder = str(aircraft.folder.absolute())
        return cls(aircraft.name, list(aircraft.former_names), aircraft.text, path, folder)

    def entry(self) -> Entry:
        told = {key: value for key, value in self._asdict().items() if key != "made"}
        return Entry(_SUBJECT, Action.DESCRIBED, json.dumps(told))

    def aircraft(self, store_folder: Path) -> Aircraft:
        """If its folder has gone, its files are taken to have moved with the store."""
        folder = Path(self.folder) if Path(self.folder).is_dir() else store_folder
        source = f"the store's file of {self.name}" if self.name else "the store's aircraft file"
        return Aircraft.from_text(self.text, source, folder)

    def warnings(self) -> Iterator[DataWarning]:
        whose, day = self.name or "the aircraft", self.made[:10]
        yield DataWarning(Kind.KEPT_FILE, whose, "its file is the one that the store keeps")
        if self._has_changed():
            message = (
                f"it has changed since the store took it on {day}, and the store's version is "
                "used. Run `wingwear describe` to give the store the new one"
            )
            yield DataWarning(Kind.CHANGED_FILE, self.path, message)

    def _has_changed(self) -> bool:
        with suppress(InputError):
            if self.path and Path(self.path).is_file():
                now = Aircraft.load(self.path)
                return now.name == self.name and now.text != self.text
        return False


class KeptFiles:
    def __init__(self, entries: Iterable[Entry]) -> None:
        """The entries must be in order of time. A renamed aircraft keeps its earlier versions."""
        self.versions: dict[str, list[KeptFile]] = {}
        for entry in (each for each in entries if each.action is Action.DESCRIBED):
            file = KeptFile(**json.loads(entry.text), made=entry.made)
            if file.came_with_flights and self._has(file.name, file.text):
                continue  # another store took an old copy, and has been merged into this one
            names = dict.fromkeys([*file.former_names, file.name])
            earlier = [each for name in names for each in self.versions.pop(name, [])]
            self.versions[file.name] = [*sorted(earlier, key=lambda each: each.made), file]

    @property
    def former_names(self) -> dict[str, str]:
        latest = (versions[-1] for versions in self.versions.values())
        return {former: each.name for each in latest for former in each.former_names}

    def former_names_for(self, given: Aircraft) -> dict[str, str]:
        return given.former_names if given.name else self.former_names

    def latest(self, name: str) -> KeptFile | None:
        return versions[-1] if (versions := self._versions_of(name)) else None

    def to_keep(self, aircraft: Aircraft) -> list[Entry]:
        """Return the entry to make for a file, unless it is one of the versions already.

        So counting with an old copy of a file does not undo a later change.
        """
        if (
            not aircraft.text
            or self.would_merge(aircraft)
            or self._has(aircraft.name, aircraft.text)
        ):
            return []
        return [KeptFile.of(aircraft)._replace(came_with_flights=True).entry()]

    def changes_since(self, earlier: "KeptFiles") -> Iterator[DataWarning]:
        """Warn of each file that another store's has taken the place of."""
        message = (
            "another version of its file came with these flights, and is used from now on. "
            "`wingwear describe` lists the versions, and gives the store the right one"
        )
        for name, versions in earlier.versions.items():
            if (latest := self.latest(name)) and latest.text != versions[-1].text:
                yield DataWarning(Kind.CHANGED_FILE, name or "the aircraft", message)

    def would_merge(self, aircraft: Aircraft) -> bool:
        """Tell whether a file would make one aircraft of two that each have a file."""
        return len(self.versions.keys() & {aircraft.name, *aircraft.former_names}) > 1

    def differs_from(self, aircraft: Aircraft) -> Iterator[DataWarning]:
        if aircraft.path and (kept := self.latest(aircraft.name)) and kept.text != aircraft.text:
            message = "the store keeps another version of it, which `wingwear describe` replaces"
            yield DataWarning(Kind.OTHER_FILE, aircraft.source, message)

    def _versions_of(self, name: str) -> list[KeptFile]:
        return self.versions.get(self.former_names.get(name, name), [])

    def _has(self, name: str, text: str) -> bool:
        return any(each.text == text for each in self._versions_of(name))
