"""`grow`: a crack's life and its inspection interval under a sequence."""

from collections.abc import Iterator, Sequence
from typing import Any, Unpack

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft, as_aircraft
from wingwear.aircraft.crack import Crack
from wingwear.arrays import Floats
from wingwear.cracks import critical
from wingwear.cracks.conditions import crack_notes, interval_conditions, material_notes
from wingwear.cracks.describing import described_crack
from wingwear.cracks.growth import Growth, Pass, grow_cycles
from wingwear.cracks.stresses import read_stresses
from wingwear.errors import InputError
from wingwear.files import AnyPath, tabular
from wingwear.files import output as outputs
from wingwear.flights.options import Options
from wingwear.rainflow import unbinned
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.warning import warnings_about


@result
class CrackLife(Result):
    crack: Crack
    growth: Growth
    hours_a_pass: float | None
    peak_stress: float  # of the sequence

    @property
    def cycles(self) -> float:
        return self.growth.life

    @property
    def inspection_cycles(self) -> float:
        return self.growth.inspection_interval(self.crack)

    def to_csv(self, path: AnyPath) -> None:
        tabular.write_columns(outputs.checked(path, outputs.TABLES, self.inputs), self._curve())

    def plot(self, path: AnyPath) -> None:
        from wingwear.report import rig_plots, style

        path = outputs.checked(path, outputs.PICTURES, self.inputs)
        style.save_as(rig_plots.growth(self.growth, self.crack, self._hours(1)), path)

    @property
    def _is_critical(self) -> bool:
        return self.growth.end in (critical.FRACTURE, critical.LIGAMENT_YIELD)

    def _curve(self) -> dict[str, Floats]:
        return {"cycles": self.growth.cycles, "length_mm": self.growth.lengths_mm}

    def _hours(self, cycles: float) -> float | None:
        return self.hours_a_pass and cycles * self.hours_a_pass / self.growth.cycles_a_pass

    def _figures(self) -> dict[str, Any]:
        final_mm = self.growth.lengths_mm[-1]
        return {
            "cycles": self.cycles,
            "passes": self.growth.passes,
            "hours": self._hours(self.cycles),
            "end": self.growth.end,
            "final_mm": final_mm,
            "critical_mm": final_mm if self._is_critical else None,
            "detectable_mm": self.crack.found_mm,
            "limit_stress": self.crack.limit_stress,
            "peak_stress": self.peak_stress,
            "inspection_cycles": self.inspection_cycles,
            "inspection_hours": self._hours(self.inspection_cycles),
            "conditions": list(interval_conditions(self.crack, self.peak_stress)),
            "curve": self._curve(),
        }

    def _summary(self) -> Iterator[Block]:
        lengths = f"from {self.crack.initial_mm:g} to {self.growth.lengths_mm[-1]:.3g} mm"
        factor = f"a factor of {self.crack.inspection_factor:g}"
        rows = [
            ["Grows", f"{lengths}, ending by {self.growth.end}"],
            ["Life", self._as_text(self.cycles)],
        ]
        if self.inspection_cycles:
            rows.append(["Inspect every", f"{self._as_text(self.inspection_cycles)} ({factor})"])
            rows += [["", each] for each in interval_conditions(self.crack, self.peak_stress)]
        else:
            rows.append(["Inspection", "cannot find the crack in time, so no interval is safe"])
        yield TextTable(rows, "<", has_headings=False)

    def _as_text(self, cycles: float) -> str:
        passes, hours = cycles / self.growth.cycles_a_pass, self._hours(cycles)
        told = f"{text.figure(cycles)} cycles, {text.figure(passes)} passes"
        return told if hours is None else f"{told}, {text.figure(hours)} h"


def grow(
    file: AnyPath,
    aircraft: AnyAircraft = None,
    *,
    part: str | None = None,
    hours: float | None = None,
    counting: str = "rainflow",
    paris: Sequence[float] | None = None,
    initial: float | None = None,
    final: float | None = None,
    limit_stress: float | None = None,
    output: AnyPath | None = None,
    plot: AnyPath | None = None,
    **options: Unpack[Options],
) -> CrackLife:
    """Grow a crack, cycle by cycle, under a sequence that repeats. This is `wingwear crack`.

    `file` is the path of a table of stresses, or of loads that the `part` turns into stresses, such
    as a sequence's `to_csv` writes. It may also be one log, whose flights are taken end to end.
    `hours` is the flying that one pass through it stands for. A log needs none, and nor does a
    sequence that wingwear wrote. `counting` is "rainflow", "range-pair" or "range" (ASTM E1049).
    The options are those of `read` that say how to read a table's column.

    The crack is described in the part's `crack` table, as docs/cracks.md shows. `paris` gives or
    overrules its law, as the C and n of Paris and Erdogan (1963), in metres a cycle for
    MPa sqrt(m). `initial` and `final` are its lengths in mm. It is critical at the length where the
    `limit_stress` in MPa would fracture the part, or yield the section that is left. That stress
    is the part's at its channel's limit, unless it is given. `output` is a table to write of the
    growth curve, and `plot` a picture of it.

    Returns its life in `cycles`, and the interval between inspections as `inspection_cycles`.
    `to_dict()` has both in hours too, as "hours" and "inspection_hours".

    >>> life = ww.cracks.grow("rig.csv", "survey-1.toml")
    >>> life.inspection_cycles < life.cycles / 2
    True
    """
    checks.positive(hours=hours)
    law = checks.so_many("paris", paris, 2)
    checks.choice("counting", counting, unbinned.METHODS)
    outputs.check_early(output, outputs.TABLES)
    outputs.check_early(plot, outputs.PICTURES)
    aircraft = as_aircraft(aircraft)
    chosen = aircraft.optional_part(part)
    sequence = read_stresses(checks.path("file", file), aircraft, chosen, options, must_be_mpa=True)
    if not (law or (chosen and chosen.crack)):
        raise InputError(
            "no crack is described. Give `paris=`, or `aircraft=` a part that has a "
            "[parts.NAME.crack] table."
        )
    crack = described_crack(
        aircraft, chosen, paris=law, initial=initial, final=final, limit_stress=limit_stress
    )
    assert crack
    cycles = Pass.of(sequence.stresses, counting)
    growth = grow_cycles(crack, cycles)
    warnings = sequence.warnings + warnings_about(str(file), sequence.notes_for_a_life(hours))
    notes = [
        *crack_notes(crack, growth, cycles),
        *(material_notes(crack, chosen) if chosen else ()),
    ]
    life = CrackLife(
        crack=crack,
        growth=growth,
        hours_a_pass=hours or sequence.legend.hours,
        peak_stress=cycles.peak,
        warnings=warnings + warnings_about("the crack", notes),
        inputs=sequence.inputs,
    )
    if output is not None:
        life.to_csv(output)
    if plot is not None:
        life.plot(plot)
    return life
