"""`describe`: gives a store an aircraft's file, or lists the versions that it keeps."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from wingwear import checks, text
from wingwear.aircraft.aircraft import Aircraft, AnyAircraft, as_aircraft
from wingwear.errors import InputError, OptionError
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.kept_files import KeptFile, KeptFiles
from wingwear.fleet.store import Store
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import DataWarning, Kind


@result
class Described(Result):
    versions: Mapping[str, Sequence[KeptFile]]
    outcome: str

    def _figures(self) -> dict[str, Any]:
        return {
            "aircraft": [
                {"name": name, "versions": [_as_json(*each) for each in enumerate(versions, 1)]}
                for name, versions in self.versions.items()
            ]
        }

    def _summary(self) -> Iterator[Block]:
        rows = [
            [name or "no name", str(at), each.made[:16].replace("T", " "), each.path or "-"]
            for name, versions in self.versions.items()
            for at, each in enumerate(versions, 1)
        ]
        if rows:
            yield TextTable([["aircraft", "version", "kept (UTC)", "from"], *rows], "<><")
        yield from filter(None, [self.outcome or ("" if rows else "It keeps no aircraft file.")])


def describe(
    store: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    content: str | None = None,
    name: str | None = None,
    version: int | None = None,
    output: AnyPath | None = None,
) -> Described:
    """Give a store an aircraft's file, or list those that it keeps. This is `wingwear describe`.

    Whatever reads the store then takes that file, unless it is given another. `count_flights` gives
    a store its file too. `content` is a file's text, in the place of `aircraft`. Earlier versions
    stay, and no signing key is kept.

    `name` picks one aircraft. `output` writes its latest file, or the one of this `version`.

    >>> described = ww.fleet.describe("fleet.db", "alpha.toml")
    >>> list(ww.assess("fleet.db", name="alpha").parts)
    ['spar']
    """
    checks.whole("version", version, 1)
    if not output:
        checks.not_given("without `output=`", version=version)
    if aircraft is not None:
        checks.not_given("when a file is given", content=content)
    if is_new := aircraft is not None or content is not None:
        checks.not_given("when a file is given", name=name, output=output)
    given = None if aircraft is None else _checked(as_aircraft(aircraft))
    with Store(store, create=is_new) as opened:
        if content is not None:
            given = _checked(_of_content(content, KeptFiles(opened.entries()), opened.path.parent))
        warnings = list(_on_stored_flights(opened, given)) if given else []
        outcome = _keep(opened, given) if given else ""
        versions = KeptFiles(opened.entries()).versions
    if (name := given.name if given else name) is not None:
        if name not in versions:
            hint = text.suggest(name, versions) if versions else "Give it one."
            raise InputError(f"{Path(store)}: it keeps no file of {name}. {hint}")
        versions = {name: versions[name]}
    if output:
        outcome = _write(
            _chosen(versions, version), outputs.checked(output, (".toml",), [Path(store)])
        )
    return Described(versions, outcome, warnings=warnings)


def _as_json(version: int, file: KeptFile) -> dict[str, Any]:
    return {"version": version, "kept": file.made, "from": file.path or None, "text": file.text}


def _of_content(content: str, kept: KeptFiles, store_folder: Path) -> Aircraft:
    """Its paths are taken from where those of its last version were."""
    source = "the aircraft file"
    new = Aircraft.from_text(content, source, store_folder)
    earlier = next(filter(None, map(kept.latest, [new.name, *new.former_names])), None)
    return (
        Aircraft.from_text(content, source, earlier.aircraft(store_folder).folder)
        if earlier
        else new
    )


def _checked(aircraft: Aircraft) -> Aircraft:
    if not aircraft.document:
        raise InputError(f"{aircraft.source}: it is empty. Give it a name and its limits.")
    if not aircraft.text:
        raise InputError(
            f"{aircraft.source}: its signing key cannot be hidden. Write that as plain digits."
        )
    _ = aircraft.airframe, aircraft.parts  # which are checked at their first use
    return aircraft


def _on_stored_flights(store: Store, aircraft: Aircraft) -> Iterator[DataWarning]:
    kept = KeptFiles(store.entries()).latest(aircraft.name)
    earlier = kept.aircraft(store.path.parent) if kept else Aircraft.load()
    if (keys := aircraft.reads_otherwise_than(earlier)) and not store.is_empty:
        message = (
            f"its new {' and '.join(keys)} cannot apply to flights that are stored already. Count "
            "their logs into the store again"
        )
        yield DataWarning(Kind.OTHER_SETTINGS, aircraft.source, message)


def _keep(store: Store, aircraft: Aircraft) -> str:
    kept = KeptFiles(store.entries())
    if kept.would_merge(aircraft):
        raise InputError(
            f"{aircraft.source}: {aircraft.name} and one of its former_names are two aircraft in "
            "this store. Choose another name, or assign the flights of the one to the other."
        )
    new, latest = KeptFile.of(aircraft), kept.latest(aircraft.name)
    if latest and latest._replace(came_with_flights=False, made="") == new:
        return "The store has that version already."
    store.note([new.entry()])
    return (
        f"The store keeps the file of {aircraft.name or 'its aircraft'}, and uses it from now on."
    )


def _chosen(versions: Mapping[str, Sequence[KeptFile]], version: int | None) -> KeptFile:
    if not versions:
        raise InputError("the store keeps no aircraft file, so there is none to write.")
    if len(versions) > 1:
        raise OptionError(f"the store keeps {text.plural(len(versions), 'file')}. Give `name=`.")
    [own] = versions.values()
    checks.whole("version", version, 1, len(own))
    return own[(version or 0) - 1]


def _write(file: KeptFile, path: Path) -> str:
    if path.exists():
        raise InputError(f"{path}: it exists already, and is left as it is. Name another file.")
    outputs.write_text(path, file.text)
    return f"Wrote {path}."
