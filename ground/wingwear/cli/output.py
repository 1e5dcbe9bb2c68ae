"""How commands print: results on standard output; progress, warnings and errors beside them."""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from wingwear import text

if TYPE_CHECKING:
    from wingwear.flights.quality import DataWarning

Item = TypeVar("Item")
_WARNINGS_OF_A_KIND = 3


def finish(
    as_json: bool,
    result: dict[str, Any],
    lines: Iterable[str],
    warnings: Sequence["DataWarning"] = (),
    errors: Sequence[str] = (),
) -> None:
    """Print `result` or `lines`. Errors that left a part of the work good make the status 1."""
    if as_json:
        document = {
            **result,
            "warnings": [str(warning) for warning in warnings],
            "errors": list(errors),
        }
        click.echo(json.dumps(document, default=_plain, allow_nan=False))
    else:
        for line in lines:
            click.echo(_printable(line))
        for warning in _condensed(warnings):
            click.echo(f"{click.style('Warning:', fg='yellow')} {_printable(warning)}", err=True)
    for error in errors:
        click.echo(f"Error: {_printable(error)}", err=True)
    if errors:
        sys.exit(1)


def say(message: str) -> None:
    click.echo(message, err=True)


def number(value: float) -> float | None:
    """JSON has no NaN and no infinity."""
    return value if math.isfinite(value) else None


def table(rows: Sequence[Sequence[str]], align: str) -> Iterator[str]:
    """Columns, each aligned by its < or > in `align`, whose last stands for the rest."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligns = align.ljust(len(widths), align[-1])
    for row in rows:
        cells = zip(row, aligns, widths, strict=False)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def amount(count: float) -> str:
    """A count of cycles, which in a spectrum per hour need not be whole."""
    return f"{count:,.0f}" if count >= 100 or count == int(count) else f"{count:.3g}"


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Show a progress bar, if there is a terminal to show it on."""
    if not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    total = len(items) if isinstance(items, Collection) else total
    return track(items, description, total, console=Console(stderr=True), transient=True)


def reading_progress(readings: Iterable[Item], files: int) -> Iterable[Item]:
    return progress(readings, "Counting", files) if files > 1 else readings


def _condensed(warnings: Sequence["DataWarning"]) -> Iterator[str]:
    by_kind = defaultdict(list)
    for warning in warnings:
        by_kind[warning.kind].append(warning)
    for alike in by_kind.values():
        shown = alike if len(alike) <= _WARNINGS_OF_A_KIND + 1 else alike[:_WARNINGS_OF_A_KIND]
        yield from map(str, shown)
        if hidden := len(alike) - len(shown):
            yield f"and {text.plural(hidden, 'more warning')} like that; --json lists them all."


def _printable(line: str) -> str:
    """Names come from files, and must not be able to steer the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in line)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)
