"""`wingwear virtual train` and `virtual predict`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from wingwear import text
from wingwear.cli import options, output
from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.logs.log import Selection


@click.group()
def virtual() -> None:
    """Learn a part's load on an aircraft with gauges, and predict it on others.

    \b
    Example:
      wingwear virtual train --help
    """


@virtual.command()
@options.logs
@options.part
@click.option(
    "--parameter", "parameters", multiple=True, required=True, metavar="NAME",
    help="A signal that every aircraft logs; `wingwear inspect` lists them.",
)  # fmt: skip
@click.option(
    "--stretch", type=click.IntRange(min=20), metavar="SECONDS",
    help="Treat stretches of this length as flights, to try it on too few.",
)  # fmt: skip
@click.option("-o", "--output", "path", type=options.PATH, metavar="FILE.json", required=True)
@options.seed
@options.selecting
@options.as_json
def train(
    sources: list[Path],
    aircraft: Path | None,
    whole: bool,
    part: str | None,
    parameters: tuple[str, ...],
    stretch: int | None,
    path: Path,
    seed: int,
    selection: "Selection",
    as_json: bool,
) -> None:
    """Learn a part's load from flight parameters, and try it on every fourth flight.

    \b
    Example:
      wingwear virtual train gauged/ --aircraft survey-1.toml -o spar.json
          --parameter speed --parameter pitch_rate
    """
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import named_part
    from wingwear.flights.quality import DataWarning, warnings_about
    from wingwear.flights.recording import recordings
    from wingwear.flights.request import Request
    from wingwear.virtual import frames, training
    from wingwear.virtual.model import TARGETS

    options.require_ending(path, ".json")
    request = Request(Aircraft.load(aircraft), whole, selection)
    name, chosen = named_part(request.aircraft, part)
    if chosen.channel.casefold() in map(str.casefold, parameters):
        raise InputError(
            f"{chosen.channel} is what is to be predicted. Leave out that --parameter."
        )
    warnings: list[DataWarning] = []
    flights = frames.read(recordings(sources, request, warnings), parameters, chosen.channel)
    if stretch:
        flights = [each for flight in flights for each in flight.stretches(stretch)]
        message = "stretches of one flight are alike, so expect larger errors on other flights"
        warnings.append(DataWarning("stretch", name, message))
    model = training.train(
        flights, name, chosen, parameters, seed, lambda r: output.progress(r, "Training")
    )
    model.save(path)
    warnings += warnings_about(str(path), model.warnings())
    found = model.accuracy
    rows = [["rms error of a frame's", "this model", "a straight line", "a constant"]]
    for target in TARGETS:
        errors = (found[f"{kind}{target}_error"] or 0 for kind in ("", "linear_", "constant_"))
        rows.append([f"{target}{', MPa' * (target == 'severity')}", *map(text.figure, errors)])
    lines = [
        f"On {found['flights']:g} of {len(flights)} {'stretches' if stretch else 'flights'}, "
        "kept out of training:",
        *output.table(rows, "<>"),
        f"Their direct damage is {text.figure(found['damage_ratio'] or float('nan'))} times the "
        f"measured. Wrote {path}",
    ]
    output.finish(as_json, {"model": path, "part": name, "accuracy": found}, lines, warnings)


@virtual.command()
@options.logs
@click.option("--model", "path", type=options.PATH, metavar="FILE", required=True)
@click.option(
    "--method", type=click.Choice(["probabilistic", "direct"]), default="probabilistic",
    show_default=True, help="direct takes the predicted loads for true.",
)  # fmt: skip
@options.store
@options.seed
@options.selecting
@options.as_json
def predict(
    sources: list[Path],
    aircraft: Path | None,
    whole: bool,
    path: Path,
    method: str,
    store: Path | None,
    seed: int,
    selection: "Selection",
    as_json: bool,
) -> None:
    """Predict a part's damage on flights without gauges.

    \b
    Example:
      wingwear virtual predict logs/ --model spar.json --aircraft survey-2.toml --store fleet.db
    """
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import named_part
    from wingwear.fleet.predicted import Prediction
    from wingwear.fleet.store import Store
    from wingwear.flights.quality import warnings_about
    from wingwear.flights.recording import recordings
    from wingwear.flights.request import Request
    from wingwear.virtual import frames, prediction
    from wingwear.virtual.model import VirtualGauge

    request, model = Request(Aircraft.load(aircraft), whole, selection), VirtualGauge.load(path)
    name, part = named_part(request.aircraft, model.part)
    if part.digest(with_strength=False) != model.digest:
        raise InputError(
            f"{path}: it was trained for another channel or stress of {name}. Retrain it."
        )
    if method == "probabilistic" and not part.strength:
        raise InputError(f"{aircraft}: give {name} its tests, or use --method direct.")
    warnings = warnings_about(str(path), model.warnings())
    logs = recordings(sources, request, warnings)
    flights = frames.read(logs, model.parameters, None, model.units, with_records=bool(store))
    outside = [prediction.outside_envelope(model, flight, warnings) for flight in flights]
    shown = output.progress(flights, "Predicting")
    if part.strength and method == "probabilistic":
        damages = prediction.Probabilistic(model, part, shown, seed).damages(part.strength)
        claim = f"for a {part.strength}"
    else:
        damages = prediction.direct(model, part, shown)
        claim = "with no allowance for the model's errors"
    found = [
        Prediction(name, part.digest(with_strength=True), damage, f.hours, method, float(o.mean()))
        for f, damage, o in zip(flights, damages, outside, strict=True)
    ]
    if store:
        kept = [(f.record, each) for f, each in zip(flights, found, strict=True) if f.record]
        with Store(store, create=True) as opened:
            opened.add(record for record, _ in kept)
            opened.note(each.entry(record.id) for record, each in kept)
    rows, results = [["flight", "hours", "damage", "outside the envelope"]], []
    for flight, each, flags in zip(flights, found, outside, strict=True):
        figures = text.figure(each.hours), text.figure(each.damage), text.percent(each.outside)
        rows.append([flight.label, *figures])
        results.append({"source": flight.source, "hours": each.hours, "damage": each.damage})
        results[-1]["outside_seconds"] = flight.seconds[flags].round(3)
    lines = [
        *output.table(rows, "<>"),
        "",
        f"PREDICTED damage of {name}: {sum(damages):.3g}, {claim}.",
    ]
    result = {"part": name, "method": method, "damage": sum(damages), "flights": results}
    output.finish(as_json, result, lines, warnings)
