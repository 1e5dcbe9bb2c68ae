"""Short flights with the time of each frame, and boards that are ready to hear them."""

import tempfile

import numpy as np

import wingwear_firmware
from tests import support
from tests.support import files_under

ON_GROUND, IN_AIR = 1, 2


class Sortie:
    """What a copter sends. Each method returns the frames of one phase, timed from its start."""

    def __init__(self, rate_hz=50, gauges=0, bytes_a_second=0):
        """Other messages fill the link up to `bytes_a_second`."""
        self.heard = []  # every frame so far
        self._pilot = support.Pilot()
        self._rate_hz, self._bytes_a_second = rate_hz, bytes_a_second
        self._bus = gauges and support.strain_bus(gauges)

    def parked(self, seconds):
        noise = np.random.default_rng(0).integers(-5, 6, round(seconds * self._rate_hz))
        return self._phase(1 + noise / 1000, ON_GROUND)

    def flying(self, seconds, seed=1):
        """Gusts of up to a few hertz, on which lies some vibration."""
        dice = np.random.default_rng(seed)
        times = np.arange(round(seconds * self._rate_hz)) / self._rate_hz
        gusts = np.interp(
            times, np.arange(0, seconds + 1, 0.2), dice.normal(1, 0.3, 5 * seconds + 5)
        )
        return self._phase(gusts + dice.normal(0, 0.03, len(times)), IN_AIR)

    def landing(self, parked=0.2):
        """A touchdown and the three seconds after it, then the landed signal."""
        settling = self._phase([2.5, *[1.002, 0.998] * (3 * self._rate_hz // 2)], IN_AIR)
        return settling + [(3 + seconds, frame) for seconds, frame in self.parked(parked)]

    def fly(self, pico, seconds, seed=1, parked=1):
        for phase in self.parked(parked), self.flying(seconds, seed), self.landing():
            pico.play(phase)

    def _phase(self, loads, landed_state):
        pilot, timed, sent_bytes = self._pilot, [], 0
        for at, load in enumerate(loads):
            frames = [pilot.heartbeat()] if at % self._rate_hz == 0 else []
            frames += [pilot.state(landed_state)] if at % (self._rate_hz // 5) == 0 else []
            pilot.time_us += 1_000_000 // self._rate_hz
            imu = pilot.time_us, 9, -7, round(-1000 * load), 3, 2, 1, 200, 100, 400, 0, 4000
            frames.append(pilot.frame(pilot.mav.raw_imu_encode(*imu)))
            frames += self._bus.frames(pilot.time_us, load) if self._bus else []
            sent_bytes += sum(map(len, frames))
            while sent_bytes < self._bytes_a_second * (at + 1) / self._rate_hz:
                frames.append(pilot.frame(pilot.mav.attitude_encode(at, *[0.1] * 6)))
                sent_bytes += len(frames[-1])
            timed += [(at / self._rate_hz, frame) for frame in frames]
        self.heard += [frame for _, frame in timed]
        return timed


def installed(**tables):
    """The files of a Pico that has the monitor, for a test that is not about installing it."""
    with tempfile.TemporaryDirectory() as folder:
        wingwear_firmware.build("pico", folder, support.aircraft(**tables))
        return files_under(folder)


def frozen(folder, **tables):
    """The firmware and the files of a Pico that has the monitor frozen in."""
    bundle = folder / "bundle"
    wingwear_firmware.build("pico", bundle, support.aircraft(**tables), frozen=True)
    paths = (bundle / name for name in ("main.py", "settings.json", "life.bin"))
    return bundle / "firmware.uf2", {
        path.name: path.read_bytes() for path in paths if path.exists()
    }


def records_in(folder):
    return {name: data for name, data in files_under(folder).items() if name.startswith("records/")}


def show(subject, **figures):
    told = (f"{name.replace('_', ' ')} {value}" for name, value in figures.items())
    print(f"\n{subject}: {'; '.join(told)}")
