"""The commands that note something of a flight in a store. Nothing is ever deleted."""

from pathlib import Path

import click

from wingwear.cli import options, output

_flights = options.together(
    click.argument("ids", metavar="ID...", nargs=-1, required=True),
    options.required_store,
    options.as_json,
)


def _note(ids: list[str], path: Path, action: str, text: str, as_json: bool) -> None:
    from wingwear.fleet.logbook import find_flight
    from wingwear.fleet.store import Entry, Store

    with Store(path) as store:
        known = store.flights()
        flights = [find_flight(known, wanted, str(path)) for wanted in ids]
        store.note([Entry(flight.id, action, text) for flight in flights])
    lines = [f"{flight.id} {flight.label}: {action} {text}".rstrip() for flight in flights]
    output.finish(as_json, {"ids": [flight.id for flight in flights]}, lines)


@click.command()
@_flights
@click.option("--reason", required=True, metavar="TEXT", help="Why its data is bad.")
def exclude(ids: list[str], store: Path, reason: str, as_json: bool) -> None:
    """Leave a bad flight out of spectra and lives.

    \b
    Example:
      wingwear exclude 3fa85f64 --store fleet.db --reason "loose autopilot"
    """
    if not reason.strip():
        raise click.BadParameter("say why.", param_hint="--reason")
    _note(ids, store, "exclude", reason, as_json)


@click.command()
@_flights
def restore(ids: list[str], store: Path, as_json: bool) -> None:
    """Count an excluded flight again.

    \b
    Example:
      wingwear restore 3fa85f64 --store fleet.db
    """
    _note(ids, store, "restore", "", as_json)


@click.command()
@_flights
@click.option("--tag", "name", required=True, metavar="TEXT")
@click.option("--remove", is_flag=True, help="Take the tag off.")
def tag(ids: list[str], store: Path, name: str, remove: bool, as_json: bool) -> None:
    """Tag flights, to select them by.

    \b
    Example:
      wingwear tag 3fa85f64 --store fleet.db --tag mountains
    """
    _note(ids, store, "untag" if remove else "tag", name, as_json)


@click.command()
@_flights
@click.option("--note", required=True, metavar="TEXT", help="Who looked, and what was found.")
def inspected(ids: list[str], store: Path, note: str, as_json: bool) -> None:
    """Record the inspection that an exceeded limit called for.

    \b
    Example:
      wingwear inspected 3fa85f64 --store fleet.db --note "spar and joiner: no damage"
    """
    _note(ids, store, "inspected", note, as_json)
