"""`wingwear multiaxial`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output

if TYPE_CHECKING:
    from wingwear.flights.quality import DataWarning
    from wingwear.logs.log import Selection


@click.command()
@options.mission_logs
@click.option("--rosette", nargs=3, metavar="A B C", help="Three gauges, in microstrain.")
@click.option(
    "--angles",
    nargs=3,
    type=click.FloatRange(-360, 360),
    default=(0, 45, 90),
    metavar="A B C",
    help="The rosette's, in degrees.  [0 45 90]",
)
@click.option("--normal", metavar="NAME", help="Or a gauge along a shaft,")
@click.option("--shear", metavar="NAME", help="and one of engineering shear strain.")
@click.option("--material", metavar="NAME", help="Which of the aircraft file's, if several.")
@click.option(
    "--step", default=4.0, type=click.FloatRange(0.5, 45), show_default=True, metavar="DEGREES"
)
@options.selecting
@options.as_json
def multiaxial(
    sources: list[Path],
    aircraft: Path | None,
    whole: bool,
    mission: Path | None,
    page: Path | None,
    rosette: tuple[str, ...] | None,
    angles: tuple[float, float, float],
    normal: str | None,
    shear: str | None,
    material: str | None,
    step: float,
    selection: "Selection",
    as_json: bool,
) -> None:
    """Find the critical plane and the life from strain gauges.

    \b
    Example:
      wingwear multiaxial gauges.csv --normal axial --shear torsion --aircraft steel.toml
    """
    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.mission import Mission
    from wingwear.flights.recording import recordings
    from wingwear.flights.request import Request
    from wingwear.life.life import hours_to_do
    from wingwear.materials.strain_life import one_material
    from wingwear.multiaxial import invariants, planes

    if bool(rosette) == bool(normal and shear) or bool(normal) != bool(shear):
        raise click.UsageError("give either --rosette, or --normal and --shear.")
    options.require_ending(page, ".html", ".htm")
    described = Aircraft.load(aircraft)
    constants = one_material(described, material)
    typical = schema.load(Mission, mission) if mission else None
    warnings: list[DataWarning] = []
    logs = recordings(sources, Request(described, whole, selection), warnings)
    found = planes.search(
        logs,
        planes.Gauges(rosette or (str(normal), str(shear)), angles),
        constants,
        step,
        typical,
        warnings,
    )
    worst: dict[str, tuple[Any, ...]] = {name: found.critical(name) for name in found.damage}
    worst |= {} if found.sines is None else {"sines": (None, None, found.sines)}
    rows = [
        ["criterion", "plane", "to the surface", "damage a mission", "life, missions", "life, h"]
    ]
    results = {}
    for name, (angle, inclination, damage) in worst.items():
        missions = hours_to_do(1, damage)
        results[name] = {
            "angle": angle,
            "inclination": inclination,
            "damage": damage,
            "missions": output.number(missions),
        }
        results[name]["by_angle"] = found.damage[name].max(axis=0) if name in found.damage else None
        plane = ["-", "-"] if angle is None else [f"{angle:g} deg", f"{inclination} deg"]
        rows.append(
            [name, *plane, *map(text.figure, (damage, missions, missions * found.mission_hours))]
        )
    if page:
        from wingwear.report.vibration import write_multiaxial

        write_multiaxial(page, found, rows, warnings, options.command_line(), described.text)
    is_proportional = found.nonproportionality <= invariants.PROPORTIONAL
    result = {"criteria": results, "angles": found.angles, "mission_hours": found.mission_hours}
    result |= {"proportional": is_proportional, "nonproportionality": found.nonproportionality}
    result |= {"dang_van": found.dang_van and output.number(found.dang_van)}
    lines = [
        *output.table(rows, "<>"),
        "",
        f"A mission lasts {text.figure(found.mission_hours)} h. Lives have no scatter factor.",
    ]
    lines += [f"The loading is {'' if is_proportional else 'not '}proportional."]
    lines += (
        [f"Dang Van's safety factor is {text.figure(found.dang_van)}."] if found.dang_van else []
    )
    output.finish(as_json, result, lines, warnings)
