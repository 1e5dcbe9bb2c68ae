"""`wingwear strength` and `service-life`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output
from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.logs.log import Selection
    from wingwear.materials.strength import Strength
    from wingwear.reliability.service_life import Risk

_METHODS = "exact", "wald-wolfowitz", "esdu", "agard", "likelihood", "bootstrap", "bayes"
_PROBABILITY = click.FloatRange(1e-12, 0.1)


@click.command()
@click.argument("file", metavar="TESTS", type=options.PATH)
@click.option("--probability", type=_PROBABILITY, metavar="P", help="Of failure.  [1e-6]")
@click.option("--confidence", type=click.FloatRange(0.5, 0.999), metavar="C", help="[0.95]")
@click.option("--method", type=click.Choice(_METHODS), help="agard misses its confidence.  [exact]")
@click.option("--model", type=click.Choice(["basquin", "weibull", "table"]), help="[basquin]")
@click.option(
    "--earlier", type=(float, int), multiple=True, metavar="DEVIATION SPECIMENS",
    help="For bayes: an earlier programme's deviation of log10 strength, and its size.",
)  # fmt: skip
@click.option("--sheet", metavar="NAME", help="A workbook's sheet.")
@options.aircraft
@options.part
@click.option("-o", "--output", "picture", type=options.PATH, metavar="FILE.png", help="Plot it.")
@options.as_json
def strength(
    file: Path,
    sheet: str | None,
    aircraft: Path | None,
    part: str | None,
    picture: Path | None,
    as_json: bool,
    **asked: Any,
) -> None:
    """Fit an S-N-P curve to fatigue tests, and give the working curve.

    TESTS has the columns amplitude (MPa) and cycles, and may have mean or R, and runout. A part
    lends its mean stress correction, and the shape of its curve if it has an sn.

    \b
    Example:
      wingwear strength tests.csv --probability 1e-6 -o curve.png
    """
    import numpy as np

    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import one_part
    from wingwear.cli import views
    from wingwear.flights.quality import warnings_about
    from wingwear.materials.mean_stress import NoCorrection
    from wingwear.materials.specimens import Specimens
    from wingwear.materials.strength import Strength, Tests

    options.require_ending(picture, ".png", ".svg")
    chosen = one_part(Aircraft.load(aircraft), part)
    told = chosen.tests.model_dump() if chosen and chosen.tests else {}
    tests = schema.check(Tests, told | {k: v for k, v in asked.items() if v}, "the options")
    was_fitted = asked["model"] or (chosen and chosen.strength and chosen.strength.sample.fitted)
    given = chosen.sn if chosen and not was_fitted else None
    specimens = Specimens.read(file, sheet)
    try:
        found = Strength.of(
            specimens, tests, given, chosen.mean_stress if chosen else NoCorrection()
        )
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if picture:
        from wingwear.report import plots, style

        style.save_as(plots.strength_curves(found), picture)
    cycles = np.logspace(3, 8, 6)
    median, working = (found.amplitudes_at(cycles) * f for f in (found.median, found.factor))
    rows = [
        [f"{n:,.0f}", *map(text.figure, s)] for n, *s in zip(cycles, median, working, strict=True)
    ]
    curve = found.curve.model_dump(exclude_defaults=True) | {"model": found.curve.model}
    lines = [
        *output.table([["cycles", "median, MPa", "working, MPa"], *rows], ">"),
        "",
        f"The working curve is {found.factor / found.median:.3g} of the median, for a {found}.",
        "Among the failures, the deviation of log10 strength is "
        f"{text.figure(found.sample.deviation / np.log(10))}.",
        *([] if given else [f"The median curve is: sn = {_as_toml(curve)}"]),
    ]
    result = views.strength_json(found) | {"sn": None if given else curve, "cycles": cycles}
    warnings = warnings_about(str(file), found.warnings())
    output.finish(as_json, result | {"median": median, "working": working}, lines, warnings)


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key != "model")
        return "{ " + ", ".join(f"{key} = {_as_toml(value[key])}" for key in keys) + " }"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_toml, value))}]"
    return f'"{value}"' if isinstance(value, str) else f"{value:.5g}"


@click.command("service-life")
@options.logs
@click.option(
    "--mission", type=options.PATH, metavar="FILE", required=True, help="The design mission."
)
@options.part
@click.option(
    "--per-hour", type=_PROBABILITY, metavar="P",
    help="Find the life at which the next hour has this probability of failure.",
)  # fmt: skip
@options.number("--hours", above=0, metavar="H", help="Give the probabilities at this life.")
@click.option(
    "--flown", type=options.PATH, multiple=True, metavar="SOURCE",
    help="Logs to compare with the design mission.  [the sources]",
)  # fmt: skip
@options.seed
@options.selecting
@options.as_json
def service_life(
    sources: list[Path],
    aircraft: Path | None,
    whole: bool,
    mission: Path,
    part: str | None,
    per_hour: float | None,
    hours: float | None,
    flown: tuple[Path, ...],
    seed: int,
    selection: "Selection",
    as_json: bool,
) -> None:
    """Give a part's service life limit for a design mission, at a stated reliability.

    The logs give each condition's loads, and the part's tests its strength.

    \b
    Example:
      wingwear service-life logs/ --mission design.toml --aircraft survey-1.toml
    """
    import numpy as np

    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.mission import Mission
    from wingwear.aircraft.part import named_part
    from wingwear.cli import views
    from wingwear.flights.quality import DataWarning, warnings_about
    from wingwear.flights.recording import recordings
    from wingwear.flights.request import Request
    from wingwear.reliability.service_life import probabilities_down_to
    from wingwear.reliability.usage import Usage

    request = Request(Aircraft.load(aircraft), whole, selection)
    name, chosen = named_part(request.aircraft, part)
    if not (found := chosen.strength):
        raise InputError(f"{aircraft}: a reliability needs the scatter of {name}. Give it tests.")
    typical = schema.load(Mission, mission)
    warnings = warnings_about(name, found.warnings())
    measured = Usage.of(recordings(sources, request, warnings), typical, chosen)
    usage = Usage.of(recordings(flown, request, warnings), typical, chosen) if flown else measured
    design = measured.design()
    grid = probabilities_down_to(min(found.target.probability, per_hour or 1))
    random = np.random.default_rng(seed)
    risks = {
        "simulation": design.simulated(
            found, grid, random, lambda r: output.progress(r, "Simulating")
        ),
        "analytical": design.analytical(found, grid),
    }
    limits = {method: _limit(risk, found, per_hour, hours) for method, risk in risks.items()}
    rows = [["method", "hours", "probability in that life", "in the next hour"]]
    for method, limit in limits.items():
        figures = (np.inf if value is None else value for value in limit.values())
        rows.append([method, *map(text.figure, figures)])
    shares = {
        condition: {"design": 60 * planned.minutes / typical.seconds, "flown": spent}
        for (condition, planned), spent in zip(
            typical.conditions.items(), usage.seconds / usage.seconds.sum(), strict=False
        )
    }
    designed = float(design.average_rates(np.log([found.factor]))[0])
    severity = usage.rate / designed if designed else np.nan
    warnings += warnings_about(name, usage.warnings(designed))
    if typical.sequence and measured.repeats > 2:
        note = (
            f"the logs change condition {measured.repeats:.0f} times as often as the sequence, "
            "which so lacks cycles. Lengthen it, or remove it"
        )
        warnings.append(DataWarning("sequence", name, note))
    if any(None in limit.values() for limit in limits.values()):
        note = (
            f"a figure is unknown where the probability is not from {grid[-1]:.0e} to 0.1, or no "
            "load passes the endurance limit"
        )
        warnings.append(DataWarning("unknown", name, note))
    table = [[each, *map(text.percent, share.values())] for each, share in shares.items()]
    lines = [
        f"{name}, for a {found}:",
        *output.table(rows, "<>"),
        "The analytical method leaves out the scatter of loads. No scatter factor is applied.",
        "",
        *output.table([["condition", "design", "flown"], *table], "<>"),
        f"The flying does {text.figure(severity)} times the design mission's damage an hour.",
    ]
    result: dict[str, Any] = {"part": name, "reliability": views.strength_json(found), **limits}
    result |= {"shares": shares, "usage_severity": output.number(severity)}
    output.finish(as_json, result, lines, warnings)


def _limit(
    risk: "Risk", found: "Strength", per_hour: float | None, hours: float | None
) -> dict[str, float | None]:
    life = hours or (
        risk.life_for_next_hour(per_hour) if per_hour else risk.life(found.target.probability)
    )
    if not 0 < life < 1e12:  # no life is safe enough, or no load does damage
        return {"life_hours": None if life else 0, "probability": None, "next_hour": None}
    return {
        "life_hours": life,
        "probability": output.number(risk.probability(life)),
        "next_hour": output.number(risk.next_hour(life)),
    }
