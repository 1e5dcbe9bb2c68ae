"""`omit`: a sequence without the small cycles that do little damage."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.aircraft.crack import Crack
from wingwear.aircraft.part import Part
from wingwear.arrays import Floats
from wingwear.cracks.describing import described_crack
from wingwear.cracks.stresses import read_stresses
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.flights.options import Options
from wingwear.materials.sn import DEFAULT_SLOPE
from wingwear.rainflow import unbinned
from wingwear.results import Block, Result, result
from wingwear.sequences.omission import SIZES, Omission, Trial, measures
from wingwear.tables import sequences
from wingwear.tables.legend import SequenceLegend
from wingwear.text import TextTable
from wingwear.warning import Kind, Note, warnings_about

_LOSS_PERCENT = 1.0


@result
class Shortened(Result):
    chosen: Trial
    sweep: Sequence[Trial]  # the first keeps every cycle
    columns: dict[str, Floats]  # the rows that are kept
    legend: SequenceLegend
    heading: str  # of the thresholds
    frequency: float
    file: Path | None

    def to_csv(self, path: AnyPath) -> None:
        path = outputs.checked(path, outputs.TABLES, self.inputs)
        sequences.write_table(path, self.columns, self.legend)

    def plot(self, path: AnyPath) -> None:
        from wingwear.report import rig_plots, style

        path = outputs.checked(path, outputs.PICTURES, self.inputs)
        style.save_as(rig_plots.omission(list(self.sweep), self.chosen), path)

    @property
    def rig_hours_saved(self) -> float:
        return (self.sweep[0].cycles - self.chosen.cycles) / self.frequency / 3600

    def _figures(self) -> dict[str, Any]:
        chosen, *sweep = (
            {"threshold": trial.threshold, "cycles": trial.cycles, "losses": trial.losses}
            for trial in (self.chosen, *self.sweep)
        )
        saving = {"cycles_before": self.sweep[0].cycles, "rig_hours_saved": self.rig_hours_saved}
        return {**chosen, **saving, "sweep": sweep}

    def _summary(self) -> Iterator[Block]:
        rows = [[self.heading, "cycles kept", *(f"{name} lost" for name in self.chosen.losses), ""]]
        trials = {trial.threshold: trial for trial in (*self.sweep, self.chosen)}
        for threshold, trial in sorted(trials.items()):
            losses = [f"{100 * loss:.2f} %" for loss in trial.losses.values()]
            mark = "<- chosen" * (trial is self.chosen)
            rows.append([f"{threshold:.4g}", text.amount(trial.cycles), *losses, mark])
        yield from (TextTable(rows, ">"), "")
        dropped = text.percent(1 - self.chosen.cycles / self.sweep[0].cycles)
        saved = f"{text.figure(self.rig_hours_saved)} rig hours a pass at {self.frequency:g} Hz"
        wrote = f" Wrote {self.file}" if self.file else ""
        yield f"That drops {dropped} of the cycles, and saves {saved}.{wrote}"


def omit(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    part: str | None = None,
    by: str = "oding",
    threshold: float | None = None,
    loss: float | None = None,
    frequency: float = 1.0,
    counting: str = "rainflow",
    paris: Sequence[float] | None = None,
    initial: float | None = None,
    final: float | None = None,
    output: AnyPath | None = None,
    plot: AnyPath | None = None,
    **options: Unpack[Options],
) -> Shortened:
    """Shorten a sequence by dropping its small cycles, after Augustin. This is `wingwear omit`.

    A cycle is dropped if its Oding stress, or with `by="range"` its range, is below the `threshold`
    in MPa. Without one, the highest threshold is found that loses at most `loss` percent (1) of
    Miner's sum, and of crack growth if a crack is described. `frequency` is the rig's, in Hz. The
    other arguments are those of `cracks.grow`.

    Returns the `columns` that are kept, which `to_csv(path)` writes, and the `rig_hours_saved`.

    >>> short = ww.sequences.omit("rig.csv", "survey-1.toml", loss=5)
    >>> max(short.to_dict()["losses"].values()) <= 0.05, short.rig_hours_saved > 0
    (True, True)
    """
    checks.choice("by", by, SIZES)
    law = checks.so_many("paris", paris, 2)
    checks.choice("counting", counting, unbinned.METHODS)
    checks.positive(threshold=threshold, frequency=frequency)
    checks.number("loss", loss, 0, 100)
    if threshold:
        checks.not_given("when `threshold=` is given", loss=loss)
    outputs.check_early(output, outputs.TABLES)
    outputs.check_early(plot, outputs.PICTURES)
    aircraft = as_aircraft(aircraft)
    chosen = aircraft.optional_part(part)
    sequence = read_stresses(
        checks.path("file", file), aircraft, chosen, options, must_be_mpa=bool(law)
    )
    crack = described_crack(aircraft, chosen, paris=law, initial=initial, final=final)
    omission = Omission(sequence.stresses, by, measures(chosen, crack, counting))
    share = (_LOSS_PERCENT if loss is None else loss) / 100
    trial = omission.trial(threshold) if threshold else omission.largest_within(share)
    short = Shortened(
        chosen=trial,
        sweep=omission.sweep(),
        columns={name: values[trial.kept] for name, values in sequence.columns.items()},
        legend=replace(sequence.legend, shortened=True),
        heading=f"{by} below{', MPa' if chosen else ''}",
        frequency=frequency,
        file=None if output is None else Path(output),
        warnings=sequence.warnings + warnings_about(str(file), _unchecked(chosen, crack)),
        inputs=sequence.inputs,
    )
    if output is not None:
        short.to_csv(output)
    if plot is not None:
        short.plot(plot)
    return short


def _unchecked(part: Part | None, crack: Crack | None) -> Iterator[Note]:
    if not part:
        yield Kind.NO_PART, f"no part is given, so damage is for an S-N slope of {DEFAULT_SLOPE:g}"
    if not crack:
        yield Kind.NO_CRACK, "no crack is described, and small cycles may still grow one"
