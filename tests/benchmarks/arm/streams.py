"""Signals, and the MAVLink streams that carry them to the target."""

import math

import numpy as np

from tests import plain, support
from wingwear_device import frames
from wingwear_hil import survey

SAMPLES = 6400
IMUS = "RAW_IMU", "HIGHRES_IMU"
DEFAULTS = {}
FILTER_AND_GATE = {"channels": {"nz": {"lowpass_hz": 8, "gate": 0.05}}}
LEVEL_A_G = {"channels": {"nz": {"min": -14, "max": 14}}}


def flight():
    return survey.load_factor(np.random.default_rng(1), SAMPLES).tolist()


def white_noise():
    """So wide that nearly every sample changes level, and two in three are reversals."""
    return support.gusts(1, SAMPLES, rms=1.2).tolist()


def given(imu, sent, tables=DEFAULTS, **options):
    """What tests.on_micropython.listen.Chain takes."""
    stream = b"".join(sent).hex()
    return {"message": getattr(frames, imu), "stream": stream, "tables": tables, **options}


def full_length(imu, loads):
    """With no trailing zeros for MAVLink 2 to drop, bar HIGHRES_IMU's id: the first IMU is 0."""
    pilot = support.Pilot(imu=imu)
    sent = []
    for load in loads:
        message = pilot.mav.decode(bytearray(pilot.sample(load)))
        message.temperature = 2100
        message.fields_updated = 0x1FFF
        pilot.mav.seq = message.get_seq()
        sent.append(pilot.frame(message))
    return sent


def rough_flight(imu, start_us):
    """With clipping, gaps, a clock that goes back, bad frames, and every kind of evidence."""
    random = np.random.default_rng(2)
    pilot = support.Pilot(imu=imu)
    pilot.time_us = start_us
    odd_loads = [-32, 32, 0]
    if imu == "HIGHRES_IMU":
        odd_loads += [math.nan, math.inf, -208, 208, 209, 1e-40]
    steps_us = {300: 900_000, 1200: 1_000_000_000, 1300: -5_000_000, 1400: 0}
    sent = pilot.take_off()
    for at, load in enumerate(support.gusts(2, 1500, rms=2)):
        if at % 37 == 36:
            load = odd_loads[at // 37 % len(odd_loads)]
        frame = pilot.sample(load, steps_us.get(at, int(random.integers(19_000, 21_000))))
        sent.append(frame[:-3] if at % 401 == 400 else frame)
        if at % 12 == 0:
            speed = math.nan if at % 60 == 0 else 9 * load
            sent.append(pilot.frame(pilot.mav.vfr_hud_encode(speed, 21, 90, 50, 100, 0.5)))
        if at % 50 == 0:
            sent += [pilot.heartbeat(state=4), pilot.state(2)]
        if at == 100:
            utc_us, clock_ms = 17 * 10**14 + 2**31, pilot.time_us // 1000
            sent.append(pilot.frame(pilot.mav.system_time_encode(utc_us, clock_ms)))
    return sent


def checks():
    """Each check's name and stream, with what it must show lest both runtimes agree on nothing."""
    for imu in IMUS:
        for name, tables in ("defaults", DEFAULTS), ("filter and gate", FILTER_AND_GATE):
            yield (
                f"{imu}, flight, {name}",
                given(imu, full_length(imu, flight()), tables),
                lambda got: got["samples"] == SAMPLES and got["closed_cycles"],
            )
            for bits in 30, 31, 32:
                sent = rough_flight(imu, 2**bits - 10_000_000)
                yield (
                    f"{imu}, rough flight across 2**{bits} us, {name}",
                    given(imu, sent, tables, read_bytes=53),
                    lambda got, floats=imu == "HIGHRES_IMU": (
                        got["gaps"] == 3
                        and got["lost_frames"] == 3
                        and got["clipped"]
                        and bool(got["missing"]) == floats
                    ),
                )
        spiral = [17 - level for level in plain.WORST_RESIDUE]
        yield (
            f"{imu}, worst residue",
            given(imu, full_length(imu, spiral), LEVEL_A_G),
            lambda got: len(got["residue"]) == 63,
        )
        yield (
            f"{imu}, worst residue closed",
            given(imu, full_length(imu, 3 * spiral), LEVEL_A_G),
            lambda got: got["closed_cycles"],
        )
