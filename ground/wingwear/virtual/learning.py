"""`train`: learns a part's load from flight parameters."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from wingwear import checks, text
from wingwear.aircraft.aircraft import AnyAircraft
from wingwear.errors import InputError, OptionError
from wingwear.files import AnyPath
from wingwear.files import output as outputs
from wingwear.fleet.reading import Sources, aircraft_of
from wingwear.fleet.signals import by_channel, read_signals
from wingwear.flights.options import Options
from wingwear.progress import silently
from wingwear.reliability.usage import with_its_filter
from wingwear.results import Block, Result, result
from wingwear.text import TextTable
from wingwear.virtual import training, windows
from wingwear.virtual.model import TARGETS, VirtualGauge
from wingwear.warning import DataWarning, Kind, warnings_about


@result
class Training(Result):
    model: VirtualGauge
    file: Path
    flights: int
    are_stretches: bool

    @property
    def accuracy(self) -> dict[str, float | None]:
        return self.model.accuracy

    def _figures(self) -> dict[str, Any]:
        return {"model": self.file, "part": self.model.part, "accuracy": self.accuracy}

    def _summary(self) -> Iterator[Block]:
        found = self.accuracy
        rows = [["rms error of a window's", "this model", "a straight line", "a constant"]]
        for target in TARGETS:
            errors = (found[f"{kind}{target}_error"] or 0 for kind in ("", "linear_", "constant_"))
            rows.append(
                [
                    "equivalent amplitude, MPa" if target == "severity" else target,
                    *map(text.figure, errors),
                ]
            )
        noun = "stretches" if self.are_stretches else "flights"
        yield f"On {found['flights']:g} of {self.flights} {noun}, kept out of training:"
        yield TextTable(rows, "<>")
        ratio = text.figure(found["damage_ratio"] or math.nan)
        yield f"Their direct damage is {ratio} times the measured. Wrote {self.file}"


def train(
    sources: Sources,
    aircraft: AnyAircraft = None,
    *,
    parameters: Sequence[str],
    output: AnyPath,
    part: str | None = None,
    stretch: int | None = None,
    seed: int = 1,
    **options: Unpack[Options],
) -> Training:
    """Learn a part's load from signals that every aircraft logs. This is `virtual train`.

    The method is that of Dekker (2018, chapter 4), and needs the extra `virtual`. `sources`,
    `aircraft` and the options are those of `read`. There must be five flights or more, whose logs
    hold the part's channel and the `parameters`. With `stretch`, pieces of so many seconds stand
    for flights, for a first try. The model is written to `output`, as JSON.

    Returns its `accuracy` on every fourth flight, which is kept out of the training.

    >>> found = ww.virtual.train("gauged", "gauged.toml", parameters=["nz"], output="spar.json")
    >>> found.accuracy["maximum_error"] < found.accuracy["constant_maximum_error"]
    True
    """
    checks.whole("stretch", stretch, 20)
    checks.whole("seed", seed, 0)
    outputs.check_early(output, (".json",))
    if not (parameters := tuple(checks.columns("parameters", parameters))):
        raise OptionError("`parameters=` is empty. Name the signals to learn from.")
    aircraft = aircraft_of(sources, aircraft)
    name, chosen = aircraft.part_in_flight(part)
    if chosen.channel.casefold() in map(str.casefold, parameters):
        raise InputError(
            f"{chosen.channel} is what is to be predicted. Take it out of `parameters=`."
        )
    take = partial(windows.take_windows, parameters=parameters, channel=chosen.channel)
    found = read_signals(
        sources, aircraft, with_its_filter(chosen, options), take, by_channel(chosen.channel)
    )
    path = outputs.checked(output, (".json",), found.inputs)
    flights = [each for _, each in windows.usable(found, parameters)]
    if stretch:
        flights = [each for flight in flights for each in flight.stretches(stretch)]
        message = "stretches of one flight are alike, so expect larger errors on other flights"
        found.warnings.append(DataWarning(Kind.POOR_MODEL, name, message))
    progress = options.get("progress") or silently
    model = training.train(flights, name, chosen, parameters, seed, progress)
    model.save(path)
    warnings = found.warnings + warnings_about(str(path), model.notes())
    return Training(
        model, path, len(flights), bool(stretch), warnings=warnings, errors=found.errors
    )
