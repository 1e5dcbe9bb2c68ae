"""`wingwear omit` and `crack`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from wingwear import text
from wingwear.cli import options, output
from wingwear.errors import InputError

if TYPE_CHECKING:
    from wingwear.aircraft.part import Part
    from wingwear.arrays import Floats
    from wingwear.cracks.growth import Crack
    from wingwear.flights.quality import DataWarning
    from wingwear.logs.log import Selection

_sequence = options.together(
    click.argument("file", metavar="SEQUENCE", type=options.PATH),
    options.aircraft,
    options.part,
    click.option(
        "--counting",
        type=click.Choice(["rainflow", "range-pair", "range"]),
        default="rainflow",
        show_default=True,
    ),
    click.option(
        "--paris",
        type=(float, float),
        metavar="C N",
        help="A wide plate by this law: m a cycle, for MPa sqrt(m).",
    ),
    options.number("--initial", above=0, metavar="MM", help="The crack's length a at the start."),
    options.number("--final", above=0, metavar="MM", help="And at its end."),
    click.option("--plot", type=options.PATH, metavar="FILE", help="Draw it, as .png or .svg."),
)


@dataclass(frozen=True)
class _Loaded:
    columns: dict[str, "Floats"]  # as the file has them
    stresses: "Floats"
    part: "Part | None"
    crack: "Crack | None"
    warnings: list["DataWarning"]


def _load(file: Path, selection: "Selection", given: dict[str, Any]) -> _Loaded:
    """The stresses are a column of that name, the one chosen, or the part's from the load."""
    import numpy as np

    from wingwear import schema
    from wingwear.aircraft.aircraft import Aircraft
    from wingwear.aircraft.part import one_part
    from wingwear.cracks.growth import Crack
    from wingwear.flights.quality import DataWarning
    from wingwear.logs import files

    part = one_part(Aircraft.load(given["aircraft"]), given["part"])
    if given["plot"]:
        options.require_ending(given["plot"], ".png", ".svg")
    with files.opened(file, selection) as log:
        names = {signal.name.casefold(): signal.name for signal in log.signals(selection)}
        raw = replace(selection, raw=True, rate=1.0)
        column = (
            selection.column
            or names.get("load" if part else "stress")
            or names.get("stress")
            or names.get("load")
        )
        trace = log.trace(replace(raw, column=column))
        columns = {trace.name: trace.series()[1]}
        for name in names.keys() & {"flight", "level", "load", "stress", "force"}:
            columns[names[name]] = log.trace(replace(raw, column=names[name])).series()[1]
    values, warnings = columns[trace.name], []
    if trace.name.casefold() in ("load", "nz", "level"):
        if part and trace.name.casefold() != "level":
            values = part.stress(values)
        elif not selection.column and (given["paris"] or "loss" not in given):
            raise InputError(
                f"{file}: it holds loads, not stresses. Give a part with --aircraft, or --column "
                "if they are MPa."
            )
    elif trace.unit not in ("", "MPa"):
        raise InputError(f"{file}: {trace.name} is in {trace.unit}, and stresses must be in MPa.")
    if missing := int(np.sum(~np.isfinite(values))):
        warnings.append(
            DataWarning(
                "missing", str(file), f"{text.plural(missing, 'row')} with no number are left out"
            )
        )
    if len(np.unique(values[np.isfinite(values)])) < 2:
        raise InputError(f"{file}: {trace.name} holds no cycle. Check --column.")

    table = part.crack.model_dump() if part and part.crack else {}
    if given["paris"]:
        c, n = given["paris"]
        table["law"] = {"model": "paris", "units": "m, MPa sqrt(m)", "c": c, "n": n}
        if not (part and part.crack) and not (given["initial"] and given["final"]):
            raise click.UsageError("--paris needs --initial and --final.")
    table |= {f"{end}_mm": given[end] for end in ("initial", "final") if given[end]}
    crack = (
        schema.check(Crack, table, "the crack", units_are_known=bool(given["paris"]))
        if "law" in table
        else None
    )
    return _Loaded(
        {name: columns[name] for name in [*names.values(), trace.name] if name in columns},
        values,
        part,
        crack,
        warnings,
    )


@click.command()
@_sequence
@options.number("--hours", above=0, metavar="H", help="The flying that one pass stands for.")
@options.csv_output(required=False)
@options.selecting
@options.as_json
def crack(
    file: Path,
    selection: "Selection",
    hours: float | None,
    path: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Grow a crack under a sequence that repeats. -o writes its growth curve.

    \b
    Example:
      wingwear crack rig.csv --column stress --paris 1e-10 3 --initial 1 --final 20
    """
    from wingwear.cracks.growth import grow
    from wingwear.report import export

    loaded = _load(file, selection, given)
    if not loaded.crack:
        raise InputError(
            "no crack is described. Give --paris, or a part with a crack table in --aircraft."
        )
    growth = grow(loaded.crack, loaded.stresses, given["counting"])
    interval = growth.inspection_interval(loaded.crack)
    per_cycle = hours / growth.cycles_a_pass if hours else None
    if path:
        export.write_columns(path, {"cycles": growth.cycles, "length_mm": growth.lengths_mm})
    if given["plot"]:
        from wingwear.report import rig_plots, style

        style.save_as(rig_plots.growth(growth), given["plot"])

    def told(cycles: float) -> str:
        passes = (
            f"{text.figure(cycles)} cycles, {text.figure(cycles / growth.cycles_a_pass)} passes"
        )
        return f"{passes}, {text.figure(cycles * per_cycle)} h" if per_cycle else passes

    result = {
        "cycles": growth.life,
        "passes": growth.passes,
        "hours": per_cycle and growth.life * per_cycle,
        "end": growth.end,
        "final_mm": growth.lengths_mm[-1],
        "critical_mm": growth.lengths_mm[-1] if growth.end == "fracture" else None,
        "inspection_cycles": interval,
        "inspection_hours": per_cycle and interval * per_cycle,
        "curve": {"cycles": growth.cycles, "length_mm": growth.lengths_mm},
    }
    rows = [
        [
            "Grows",
            f"from {loaded.crack.initial_mm:g} to {growth.lengths_mm[-1]:.3g} mm, ending by "
            f"{growth.end}",
        ],
        ["Life", told(growth.life)],
        ["Inspect every", f"{told(interval)} (a factor of {loaded.crack.inspection_factor:g})"],
    ]
    output.finish(as_json, result, output.table(rows, "<"), loaded.warnings)


@click.command()
@_sequence
@click.option("--by", type=click.Choice(["oding", "range"]), default="oding", show_default=True)
@options.number(
    "--threshold", above=0, help="Drop the cycles below this.  [the most within --loss]"
)
@click.option(
    "--loss", default=1.0, type=click.FloatRange(0, 100), show_default=True, metavar="PERCENT"
)
@options.number(
    "--frequency", above=0, default=1.0, metavar="HZ", help="The rig's cycles a second.  [1]"
)
@options.csv_output(required=False)
@options.selecting
@options.as_json
def omit(
    file: Path,
    selection: "Selection",
    by: str,
    threshold: float | None,
    frequency: float,
    path: Path | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Shorten a sequence by dropping its small cycles.

    It keeps the loss of Miner damage within --loss; and of crack growth, if a crack is described.

    \b
    Example:
      wingwear omit rig.csv --aircraft survey-1.toml -o short.csv --plot omission.png
    """
    from wingwear.flights.quality import DataWarning
    from wingwear.report import export
    from wingwear.sequences.omission import Omission, measures

    loaded = _load(file, selection, given)
    omission = Omission(loaded.stresses, by, measures(loaded.part, loaded.crack, given["counting"]))
    chosen = (
        omission.trial(threshold) if threshold else omission.largest_within(given["loss"] / 100)
    )
    sweep = omission.sweep()
    if path:
        export.write_columns(
            path, {name: values[chosen.kept] for name, values in loaded.columns.items()}
        )
    if given["plot"]:
        from wingwear.report import rig_plots, style

        style.save_as(rig_plots.omission(sweep, chosen), given["plot"])
    warnings = loaded.warnings
    if not loaded.part:
        warnings.append(
            DataWarning(
                "material", str(file), "no part is given, so damage is for an S-N slope of 5"
            )
        )
    if not loaded.crack:
        warnings.append(
            DataWarning(
                "crack", str(file), "no crack is described, and small cycles may still grow one"
            )
        )
    saved = (sweep[0].cycles - chosen.cycles) / frequency / 3600
    trials = [
        {"threshold": t.threshold, "cycles": t.cycles, "losses": t.losses} for t in (chosen, *sweep)
    ]
    result = {
        **trials[0],
        "cycles_before": sweep[0].cycles,
        "rig_hours_saved": saved,
        "sweep": trials[1:],
    }
    rows = [
        [
            f"{by} below{', MPa' if loaded.part else ''}",
            "cycles kept",
            *(f"{name} lost" for name in chosen.losses),
            "",
        ]
    ]
    for trial in sorted(
        {t.threshold: t for t in (*sweep, chosen)}.values(), key=lambda t: t.threshold
    ):
        losses = [f"{100 * loss:.2f} %" for loss in trial.losses.values()]
        rows.append(
            [
                f"{trial.threshold:.4g}",
                output.amount(trial.cycles),
                *losses,
                "<- chosen" * (trial is chosen),
            ]
        )
    dropped = text.percent(1 - chosen.cycles / sweep[0].cycles)
    line = (
        f"That drops {dropped} of the cycles, and saves {text.figure(saved)} rig hours a pass at "
        f"{frequency:g} Hz."
    )
    line += f" Wrote {path}" if path else ""
    output.finish(as_json, result, [*output.table(rows, ">"), "", line], warnings)
