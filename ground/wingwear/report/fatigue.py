"""The fatigue report: the page that an operator opens after a day's flying."""

import contextlib
import hashlib
import json
from collections import defaultdict
from pathlib import Path

import numpy as np

from wingwear.errors import InputError
from wingwear.flights.quality import DataWarning
from wingwear.life.assessment import Assessment
from wingwear.life.life import Life
from wingwear.report import plots, style
from wingwear.report.page import write_page
from wingwear.spectra import spectrum
from wingwear.spectra.extrapolation import Extrapolation
from wingwear.spectra.session import Session

_LATEST, _HARSHEST, _LISTED = 30, 10, 2000  # flights
_CLONES = 7


def write_report(
    assessment: Assessment, path: Path, command: str, shortest_hours: float = 0
) -> None:
    severity = assessment.severity
    session = severity.session
    sessions = {life.session.channel: life.session for life in assessment.lives.values()}
    count = len(session.flights)
    harshest = np.argsort(-severity.relative * session.hours, kind="stable")[:_HARSHEST].tolist()
    shown = sorted({*harshest, *range(max(count - _LATEST, 0), count)}, reverse=True)
    figures = [plots.severity_over_time(severity.relative, session.hours)]
    if not assessment.lives:
        title = f"Where damage would come from, at slope {severity.slope:g}"
        figures.append(plots.damage_by_range(title, severity.by_cell, session.scale, session.unit))
    dates = [flight.start for flight in session.flights if flight.start]
    write_page(
        "fatigue.html",
        path,
        assessment=assessment,
        session=session,
        flights=sum(flight.header.flights for flight in session.flights),
        dates=(min(dates), max(dates)) if dates else None,
        shown=shown,
        others=[at for at in range(count - 1, -1, -1) if at not in shown][:_LISTED],
        flight_figures=[style.inline(axes) for axes in figures],
        loads={
            name: _load_figures(each, shortest_hours)
            for name, each in (sessions | {session.channel: session}).items()
        },
        damage={name: _damage_figures(life) for name, life in assessment.lives.items()},
        warnings=_by_kind(assessment.warnings),
        setups=list(
            {
                tuple(vars(c.tally.channel).values()): c
                for f in session.flights
                for c in f.channels.values()
            }.values()
        ),
        command=command,
        document=json.dumps(
            assessment.aircraft.document, indent=1, default=str, ensure_ascii=False
        ),
        digest=hashlib.sha256(b"".join(flight.data for flight in session.flights)).hexdigest()[:16],
        is_simulated=assessment.name.startswith("simulated")
        or session.flights[0].header.aircraft.startswith("simulated"),
        shortest_seconds=3600 * shortest_hours,
    )


def _load_figures(session: Session, shortest_hours: float) -> list[str]:
    aggregate, envelope = spectrum.aggregate(session), spectrum.envelope(session, shortest_hours)
    weighted = spectrum.weighted_envelope(session, shortest_hours)
    figures = [plots.range_spectra([aggregate, weighted, envelope]), plots.exceedances(aggregate)]
    for each in aggregate, envelope:
        title = f"Half-cycle array: {plots.NAMES[each.kind]}"
        figures.append(
            plots.heat_map(title, each.hca, each.scale, each.unit, "half cycles an hour")
        )
    with contextlib.suppress(InputError):  # too few flights
        extrapolation = Extrapolation.of(session)
        figures.append(
            plots.extrapolation_fit(extrapolation, extrapolation.spectrum(_CLONES, 1), _CLONES)
        )
    return [style.inline(axes) for axes in figures]


def _damage_figures(life: Life) -> list[str]:
    scale, unit = life.session.scale, life.session.unit
    shares = 100 * life.by_cell / (life.by_cell.sum() or 1)
    figures = [
        plots.damage_over_time(life),
        plots.damage_by_range("Damage by range", life.by_cell, scale, unit),
        plots.heat_map("Damage by cell", shares, scale, unit, "share of the damage, %", "magma_r"),
    ]
    return [style.inline(axes) for axes in figures]


def _by_kind(warnings: list[DataWarning]) -> list[list[DataWarning]]:
    by_kind = defaultdict(list)
    for warning in warnings:
        by_kind[warning.kind].append(warning)
    return list(by_kind.values())
