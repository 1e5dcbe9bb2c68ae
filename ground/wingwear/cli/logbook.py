"""The commands that note something of a flight in a store."""

from typing import Any

import click

import wingwear as ww
from wingwear.cli import options
from wingwear.cli.options import command, flag, option

_flights = options.together(
    click.argument("ids", metavar="ID...", nargs=-1, required=True), options.required_store
)


@command(
    _flights,
    option("--tag", "TEXT", "The tag, which is any word of yours.", required=True),
    flag("--remove", "Take the tag off."),
)
def tag(**given: Any) -> ww.Result:
    """Tag flights, so that --tag can select them.

    \b
    Example:
      wingwear tag 3fa85f64 --store fleet.db --tag mountains
    """
    return ww.fleet.tag(**given)


@command(
    _flights,
    option("--reason", "TEXT", "Why its data is bad.", required=True),
    flag("--flown", "It did fly, so its time still uses life, at a cautious rate."),
)
def exclude(**given: Any) -> ww.Result:
    """Leave a flight whose data is bad out of spectra and lives.

    \b
    Example:
      wingwear exclude 3fa85f64 --store fleet.db --reason "loose autopilot"
    """
    return ww.fleet.exclude(**given)


@command(_flights)
def restore(**given: Any) -> ww.Result:
    """Count an excluded flight again.

    \b
    Example:
      wingwear restore 3fa85f64 --store fleet.db
    """
    return ww.fleet.restore(**given)


@command(_flights, option("--note", "TEXT", "Who looked, and what was found.", required=True))
def inspected(**given: Any) -> ww.Result:
    """Record the inspection that a passed limit called for.

    \b
    Example:
      wingwear inspected 3fa85f64 --store fleet.db --note "spar and joiner: no damage"
    """
    return ww.fleet.inspected(**given)
