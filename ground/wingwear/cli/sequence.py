"""`wingwear sequence` and `programme`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.fleet.logbook import Logbook
    from wingwear.flights.request import Request
    from wingwear.spectra.kinds import Recipe

_force = options.number(
    "--force-per-unit", help="Add a column of rig force: so much for each unit of load."
)


@click.command()
@options.recipe("linked")
@options.number(
    "--hours", above=0, metavar="H", help="The flying that it is to stand for.  [as flown]"
)
@click.option(
    "--method", type=click.Choice(["exact", "markov"]), default="exact", show_default=True
)
@options.csv_output(required=True)
@options.channel
@options.part
@_force
@click.option(
    "--blocks",
    type=click.IntRange(1, 10_000),
    metavar="N",
    help="Write N low-high-low blocks instead.",
)
@options.number("--sample-rate", above=0, metavar="HZ", help="Write a sampled waveform instead.")
@options.number("--max-rate", above=0, help="The waveform's fastest change of load, a second.")
@options.choosing
@options.as_json
def sequence(
    logbook: "Logbook",
    request: "Request",
    recipe: "Recipe",
    hours: float | None,
    method: str,
    path: Path,
    channel: str | None,
    part: str | None,
    force_per_unit: float | None,
    blocks: int | None,
    sample_rate: float | None,
    max_rate: float | None,
    as_json: bool,
) -> None:
    """Build a random load sequence for a test rig from a spectrum.

    With a part in the aircraft file, it adds that part's stress, and gives the life ratio by its
    material.

    \b
    Example:
      wingwear sequence fleet.db --kind wenv --hours 100 --seed 1 -o rig.csv
    """
    import numpy as np

    from wingwear.aircraft.part import one_part
    from wingwear.cli import views
    from wingwear.life import damage
    from wingwear.report import export
    from wingwear.sequences import rig
    from wingwear.sequences.from_spectrum import from_spectrum
    from wingwear.spectra.spectrum import active_zone, incremental

    if bool(sample_rate) != bool(max_rate) or (blocks and sample_rate):
        raise click.UsageError("--sample-rate and --max-rate go together, and not with --blocks.")
    chosen = one_part(request.aircraft, part, channel)
    session, warnings = views.session_of(
        logbook, chosen.channel if chosen else channel, chosen.ground_load if chosen else None
    )
    built = from_spectrum(session, recipe, hours, method)
    scale = session.scale

    def with_loads(levels: Any, loads: Any = None, suffix: str = "") -> dict[str, Any]:
        loads = scale.loads[levels - 1] if loads is None else loads
        columns = {"level": levels, "load": loads} | export.rig_columns(
            loads, chosen, force_per_unit
        )
        return {name + suffix: values for name, values in columns.items()}

    if blocks:
        block, high, low, cycles = rig.block_programme(built.recount, blocks).T
        columns = (
            {"block": block, "cycles": cycles}
            | with_loads(high, None, "_high")
            | with_loads(low, None, "_low")
        )
    elif sample_rate and max_rate:
        loads = rig.waveform(scale.loads[built.levels - 1], sample_rate, max_rate)
        nearest = np.rint((scale.loads[0] - loads) / scale.step).astype(int) + 1
        columns = {"time": np.arange(len(loads)) / sample_rate} | with_loads(nearest, loads)
    else:
        columns = with_loads(built.levels)
    export.write_columns(path, columns)

    weights = (
        damage.per_half_cycle(chosen.n_array(scale)) if chosen else damage.range_weights(scale, 5)
    )
    done = float((built.recount * weights).sum())
    life_ratio = float((built.target * weights).sum()) / done if done else 1.0
    result = {
        "file": path,
        "hours": built.hours,
        "points": len(built.levels),
        "life_ratio": life_ratio,
    }
    result |= {"target": built.target, "recount": built.recount}
    result |= {"added_by_rounding": built.rounding, "added_to_join": built.joining}
    by_range = incremental(built.target), incremental(built.recount)
    rows = [
        [str(r), *(output.amount(each[r]) for each in by_range)]
        for r in range(len(active_zone(built.recount)) - 1, 0, -1)
    ]
    lines = [
        *output.table([["range, LL", "half cycles wanted", "recounted"], *rows], ">"),
        "",
        f"Wrote {path}: {len(built.levels):,} extremes, for {text.figure(built.hours)} h of "
        f"the spectrum ({recipe.kind}).",
        f"Half cycles added: {output.amount(built.rounding)} by rounding up, {built.joining:,} "
        "to join them.",
        f"Life under it is {life_ratio:.3f} of the spectrum's, "
        f"{'on the S-N curve of the part' if chosen else 'at an S-N slope of 5'}.",
    ]
    output.finish(as_json, result, lines, warnings, logbook.errors)


@click.command()
@click.argument("file", type=options.PATH)
@options.csv_output(required=True)
@options.seed
@options.aircraft
@options.part
@_force
@options.as_json
def programme(
    file: Path,
    path: Path,
    seed: int,
    aircraft: Path | None,
    part: str | None,
    force_per_unit: float | None,
    as_json: bool,
) -> None:
    """Build a flight-by-flight sequence from exceedance spectra.

    FILE describes flight types, their phases and the spectra of each height band.

    \b
    Example:
      wingwear programme programme.toml --seed 1 -o rig.csv
    """
    import numpy as np

    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import one_part
    from wingwear.fleet import logbook
    from wingwear.flights import sources
    from wingwear.flights.request import Request
    from wingwear.report import export
    from wingwear.sequences.flight_by_flight import Exceedances, Programme, build
    from wingwear.spectra import session, spectrum

    plan = schema.load(Programme, file)
    described = Aircraft.load(aircraft)
    chosen = one_part(described, part)
    warnings, errors = [], []

    def measure(band: Exceedances) -> Exceedances:
        flown = logbook.Logbook.of(
            sources.read([file.parent / str(band.source)], Request(described))
        )
        flown = flown.chosen(tags=(band.tag,) if band.tag else ()).require_flights()
        warnings.extend(flown.warnings)
        errors.extend(flown.errors)
        channel = chosen.channel if chosen else "nz"
        return Exceedances.measured(spectrum.aggregate(session.Session.of(flown.flights, channel)))

    built = build(plan, measure, np.random.default_rng(seed))
    columns = {
        "flight": built.flights + 1,
        "type": np.array(built.types)[built.flights],
        "load": built.loads,
    }
    export.write_columns(path, columns | export.rig_columns(built.loads, chosen, force_per_unit))
    result = {
        "file": path,
        "hours": plan.hours,
        "flights": len(built.types),
        "points": len(built.loads),
    }
    flying = f"{text.plural(len(built.types), 'flight')} and {text.figure(plan.hours)} h"
    line = (
        f"Wrote {path}: {len(built.loads):,} extremes for {flying}, paired by "
        f"{plan.pairing.upper()}."
    )
    output.finish(as_json, result, [line], warnings, errors)
