"""`wingwear init`, `life` and `report`."""

import re
from collections.abc import Iterator
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output
from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.fleet.logbook import Logbook
    from wingwear.flights.request import Request
    from wingwear.life.assessment import Assessment
    from wingwear.life.life import Life, Predicted

_slope = click.option(
    "--slope", default=5.0, type=click.FloatRange(1, 30), show_default=True, metavar="M",
    help="The S-N slope for severity, which needs no material.",
)  # fmt: skip


@click.command()
@click.argument("file", type=options.PATH, default="aircraft.toml")
@options.as_json
def init(file: Path, as_json: bool) -> None:
    """Write a commented aircraft file to start from.

    \b
    Example:
      wingwear init survey-1.toml
    """
    if file.exists():
        raise InputError(f"{file}: it exists already, and is left as it is. Name another file.")
    template = resources.files("wingwear.aircraft").joinpath("aircraft.toml").read_text("utf-8")
    file.write_text(template.format(name=re.sub(r"[^\w .-]", "-", file.stem)[:20]), "utf-8")
    output.finish(as_json, {"file": file}, [f"Wrote {file}. Give it to commands with --aircraft."])


@click.command()
@_slope
@options.min_seconds
@options.reading
@options.as_json
def life(
    logbook: "Logbook", request: "Request", slope: float, min_seconds: float, as_json: bool
) -> None:
    """Give each part's life used and hours left.

    With no part in the aircraft file, it gives only how hard the flights were.

    \b
    Example:
      wingwear life fleet.db --aircraft survey-1.toml
    """
    from wingwear.life.assessment import assess

    found = assess(logbook.require_flights(), request.aircraft, slope, min_seconds / 3600)
    output.finish(
        as_json, assessment_json(found), assessment_lines(found), found.warnings, logbook.errors
    )


@click.command()
@click.option(
    "-o",
    "--output",
    "path",
    type=options.PATH,
    default="report.html",
    show_default=True,
    metavar="FILE",
)
@_slope
@options.min_seconds
@options.reading
@options.as_json
def report(
    logbook: "Logbook",
    request: "Request",
    path: Path,
    slope: float,
    min_seconds: float,
    as_json: bool,
) -> None:
    """Write the fatigue report: one page that works offline.

    \b
    Example:
      wingwear report logs/ --aircraft survey-1.toml -o report.html
    """
    from wingwear.life.assessment import assess
    from wingwear.report.fatigue import write_report

    options.require_ending(path, ".html", ".htm")
    found = assess(logbook.require_flights(), request.aircraft, slope, min_seconds / 3600)
    write_report(found, path, options.command_line(), min_seconds / 3600)
    lines = [*assessment_lines(found), "", f"Wrote {path}"]
    output.finish(
        as_json, {"report": path, **assessment_json(found)}, lines, found.warnings, logbook.errors
    )


def assessment_json(found: "Assessment") -> dict[str, Any]:
    severity = found.severity
    return {
        "aircraft": found.name or None,
        "hours": severity.session.total_hours(),
        "parts": {name: _life_json(life) for name, life in found.lives.items()}
        | {name: _predicted_json(each) for name, each in found.only_predicted.items()},
        "severity": {
            "channel": severity.session.channel,
            "slope": severity.slope,
            "equivalent_range": severity.equivalent_range,
            "relative": dict(
                zip(
                    (f.id for f in severity.session.flights),
                    severity.relative.tolist(),
                    strict=True,
                )
            ),
        },
        "inspections": [
            {"id": i.flight.id, "source": i.flight.source, "reason": i.reason}
            for i in found.inspections
        ],
        "attention": found.attention(),
    }


def assessment_lines(found: "Assessment") -> Iterator[str]:
    from wingwear.cli import views

    severity, session = found.severity, found.severity.session
    yield f"{found.name or 'All flights'}: {views.total(session.flights)}"
    rows = [["part", "hours", "life used", "32 levels allow", "hours left", "by wenv", "by env"]]
    for name, life in found.lives.items():
        left = [
            "retired" if life.part.retired else text.figure(life.hours_left(kind))
            for kind in life.rates
        ]
        bounds = " to ".join(map(text.percent, life.used_bounds))
        rows.append([name, text.figure(life.hours), text.percent(life.used), bounds, *left])
    for name, only in found.only_predicted.items():
        hours, to_go = map(text.figure, (only.hours + only.part.earlier_hours, only.hours_left))
        rows.append([name, hours, text.percent(only.used), "-", to_go, "-", "-"])
    if rows[1:]:
        yield from ["", *output.table(rows, "<>"), "These include each part's scatter factor."]
        yield from [*(f"{name}: {line}" for name in found.parts for line in found.basis(name)), ""]
    else:
        cause = "was on these flights" if found.parts else "is in --aircraft; see `wingwear init`"
        yield f"No life is given, because no part {cause}."
    yield (
        f"Damage-equivalent range of {session.channel}: {text.figure(severity.equivalent_range)} "
        f"{session.unit} at 1 Hz and slope {severity.slope:g}."
    )
    if len(session.flights) > 1:
        harshest = int(severity.relative.argmax())
        times = f"{severity.relative[harshest]:.1f} times the average damage an hour"
        yield f"Harshest: {session.flights[harshest].label}, at {times}."
    attention = found.attention()
    yield from (f"ATTENTION: {line}" for line in attention[:20])
    if attention[20:]:
        yield f"ATTENTION: and {len(attention) - 20:,} more; --json lists them all."


def _life_json(life: "Life") -> dict[str, Any]:
    from wingwear.life.life import hours_to_do

    interval = life.rate_interval
    return {
        "hours": life.hours,
        "flights": sum(flight.header.flights for flight in life.session.flights),
        "damage": life.damage,
        "damage_bounds": [life.unmeasured + bound for bound in life.bounds],
        "life_hours": {kind: output.number(life.life_hours(kind)) for kind in life.rates},
        "life_hours_interval": interval
        and [output.number(hours_to_do(1, r)) for r in interval[::-1]],
        "life_used": life.used,
        "hours_left": {kind: output.number(life.hours_left(kind)) for kind in life.rates},
        "extrapolated_share": life.extrapolated_share,
        **_basis_json(life.predicted),
    }


def _predicted_json(only: "Predicted") -> dict[str, Any]:
    from wingwear.life.life import hours_to_do

    envelopes = dict.fromkeys(["wenv", "env"])  # which need arrays
    return {
        "hours": only.hours + only.part.earlier_hours,
        "flights": 0,
        "damage": only.whole_damage,
        "life_hours": {"agg": output.number(hours_to_do(1, only.rate)), **envelopes},
        "life_used": only.used,
        "hours_left": {"agg": output.number(only.hours_left), **envelopes},
        **_basis_json(only),
    }


def _basis_json(predicted: "Predicted") -> dict[str, Any]:
    from wingwear.cli import views

    part, flights = predicted.part, len(predicted.predictions)
    return {
        "scatter_factor": part.scatter_factor,
        "retired": part.retired,
        "reliability": views.strength_json(part.strength) if part.strength else None,
        "predicted": {"flights": flights, "hours": predicted.hours, "damage": predicted.damage},
    }
