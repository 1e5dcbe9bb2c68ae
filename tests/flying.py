"""Made-up sorties of every kind, with their true take-offs and contacts, and faulty sensors.

A sortie is drawn as straight lines between key moments. Its autopilot reports as the real ones
were seen to: ArduPlane's flag goes by speed and clears seconds late, and a copter's is prompt.
"""

from dataclasses import dataclass, field

import numpy as np

from wingwear.logs import trace
from wingwear.logs.trace import EvidenceKind, Trace

RATE_HZ, READING_HZ = 50, 5
PLANE, COPTER, ROVER = 1, 2, 10  # MAV_TYPE
SOURCES = "flag", "arming", "airspeed", "groundspeed", "height", "climb", "load"
FAILURES = [
    *((source, how) for source in SOURCES for how in ("missing", "frozen")),
    *((source, "drifting") for source in ("airspeed", "groundspeed", "height")),
]


@dataclass
class Plan:
    random: np.random.Generator
    vehicle: int = PLANE
    hovers: bool = False
    has_pitot: bool = True
    keys: list = field(default_factory=lambda: [(0, 0, 0)])  # seconds, height and groundspeed
    flights: list = field(default_factory=list)  # the take-off and the contact of each
    strikes: list = field(default_factory=list)  # seconds and g
    flag_drops: list = field(default_factory=list)  # spans in which it wrongly says landed
    headwinds: list = field(default_factory=list)  # spans in which airspeed stays up
    is_armed: bool = True

    @property
    def now(self):
        return self.keys[-1][0]

    def draw(self, low, high):
        return self.random.uniform(low, high)

    def go(self, seconds, height=None, speed=None):
        _, was_height, was_speed = self.keys[-1]
        height = was_height if height is None else height
        self.keys.append((self.now + seconds, height, was_speed if speed is None else speed))
        return self

    def climb(self, height, rate, speed=None):
        return self.go(abs(height - self.keys[-1][1]) / rate, height, speed)

    def lift_off(self):
        self.flights.append([self.now, None])
        return self

    def strike(self, load=None):
        self.strikes.append((self.now, load or self.draw(2.2, 4)))
        self.flights[-1][1] = self.flights[-1][1] or self.now
        return self

    def taxi(self):
        return self.go(2, speed=self.draw(1.5, 3)).go(self.draw(5, 20)).go(2, speed=0).go(4)

    def run_up(self):
        self.go(15).taxi().go(self.draw(3, 12), speed=self.draw(13, 20)).lift_off()
        return self.climb(self.draw(35, 60), self.draw(1.5, 5), self.draw(17, 24)).go(12)

    def approach(self, site=0):
        self.climb(site + 2, self.draw(1.2, 2.5), self.draw(14, 17))
        return self.climb(site, self.draw(0.6, 1.2), self.draw(11, 14)).strike()

    def roll_out(self, seconds):
        return self.go(seconds, speed=2).taxi().go(40)

    def rise(self):
        return self.go(15).lift_off().climb(self.draw(20, 40), self.draw(0.8, 4))

    def settle(self, site=0, load=None):
        return self.climb(site + 4, 2, 0).climb(site, self.draw(0.5, 1)).strike(load)


def runway(plan):
    plan.run_up().approach().roll_out(plan.draw(4, 10))


def long_roll(plan):
    plan.run_up().approach().roll_out(plan.draw(25, 60))


def other_site(plan):
    plan.run_up().approach(plan.random.choice([-60, -12, 12, 25])).roll_out(plan.draw(4, 15))


def static_port_error(plan):
    """A light aircraft's barometer reads metres too high once it has slowed."""
    plan.run_up().approach().go(2, speed=9).go(8, plan.draw(4, 9), 2).taxi().go(40)


def hand_launch_and_belly(plan):
    plan.go(15).lift_off().go(0.4, 0.3, 11).go(plan.draw(1, 2.5), 0, 14).climb(40, 3, 18).go(10)
    plan.approach().go(plan.draw(0.6, 1.5), speed=0).go(40)


def touch_and_go(plan):
    plan.run_up().approach().go(plan.draw(3, 5), speed=9).go(plan.draw(1, 4), speed=15).lift_off()
    plan.climb(40, plan.draw(1.5, 4), 18).go(10).approach().roll_out(8)


def bounce(plan):
    plan.run_up().approach()
    for height in plan.draw(0.8, 2.5), 0.4:
        plan.go(0.8, height).go(0.8, 0, plan.keys[-1][2] - 1).strike()
    plan.roll_out(8)


def low_pass(plan):
    plan.run_up().climb(plan.draw(1, 3), 3, 24).go(4).climb(40, 4, 18).go(8).approach().roll_out(8)


def headwind(plan):
    plan.has_pitot = plan.random.random() < 0.5
    start = plan.run_up().go(3, speed=plan.draw(0, 1.4)).now
    plan.go(plan.draw(15, 45))
    plan.headwinds.append((start - 3, plan.now + 3))
    plan.flag_drops += [] if plan.has_pitot else [(start + 3, plan.now)]
    plan.go(3, speed=18).go(5).approach().roll_out(8)


def quadplane(plan):
    plan.hovers = True
    plan.rise().go(6, speed=20).go(10).go(6, speed=0).go(plan.draw(10, 40)).go(6, speed=20).go(8)
    plan.go(6, speed=0).settle().go(45)


def copter(plan, site=0, load=None):
    plan.vehicle, plan.hovers, plan.has_pitot = COPTER, True, False
    plan.rise().go(4, speed=8).go(8).go(4, speed=0).go(5)
    plan.flag_drops.append((plan.now, plan.now + plan.draw(0.2, 1.5)))
    plan.go(10).settle(site, load).go(45)


def copter_on_a_roof(plan):
    copter(plan, site=plan.draw(8, 14))


def crash(plan):
    plan.run_up().climb(0, plan.draw(9, 15)).strike(plan.draw(9, 30)).go(0.3, speed=0).go(45)


def taxi_in_wind(plan):
    plan.go(15).taxi().taxi().go(10)


def altimeter_is_set(plan):
    plan.go(15).go(3, plan.draw(5, 20)).go(10).taxi().go(10)


def rover(plan):
    plan.vehicle = ROVER
    plan.go(15).go(5, speed=12).go(30, 25).go(5, speed=0).go(10)


def never_armed(plan):
    plan.vehicle, plan.hovers, plan.is_armed = COPTER, True, False
    plan.go(15).go(2, speed=1.5).climb(12, 0.7).go(2, speed=0).go(10)


FLYING = (
    runway,
    long_roll,
    other_site,
    static_port_error,
    hand_launch_and_belly,
    touch_and_go,
    bounce,
    low_pass,
    headwind,
    quadplane,
    copter,
    copter_on_a_roof,
    crash,
)
NOT_FLYING = taxi_in_wind, altimeter_is_set, rover, never_armed


def sortie(kind, seed, failure=("", "")):
    """Return a sortie's plan, and its trace with one source failed."""
    plan = Plan(np.random.default_rng(seed))
    kind(plan)
    time = np.arange(round(plan.now * RATE_HZ)) / RATE_HZ
    signals = _signals(plan, time)
    source, how = failure
    if how == "missing":
        signals[source] = np.full(len(time), np.nan)
    elif how == "frozen":  # from the start, or from some time in the air
        since = plan.random.choice([0, plan.flights[0][0] + 12 if plan.flights else 20])
        signals[source][time >= since] = signals[source][round(since * RATE_HZ)]
    elif how == "drifting":
        drift = {"height": plan.random.choice([-0.08, 0.08]), "airspeed": 0.03}
        signals[source] += time * drift.get(source, 0.008)
    index = np.arange(len(time))
    rows = index[:: RATE_HZ // READING_HZ]
    heard = [
        trace.readings(EvidenceKind[name.upper()], rows, signals[name][rows])
        for name in ("airspeed", "groundspeed", "height", "climb")
    ]
    if source != "arming" or how != "missing":
        heard.append(trace.evidence(EvidenceKind.ARMING, rows, signals["arming"][rows]))
    if source != "flag" or how != "missing":
        heard.append(trace.landed_states(rows, signals["flag"][rows]))
    chunk = trace.chunk(index, index * (1_000_000 // RATE_HZ), signals["load"], heard)
    return plan, Trace(kind.__name__, [chunk], vehicle_type=plan.vehicle, autopilot=3, system_id=1)


def _signals(plan, time):
    random = plan.random
    moments, heights, speeds = np.transpose(plan.keys)
    height, speed = np.interp(time, moments, heights), np.interp(time, moments, speeds)

    def during(spans, later=0):
        inside = [(time >= start) & (time < stop + later) for start, stop in spans]
        return np.any([time < 0, *inside], axis=0)

    def noise(rms, seconds=0):
        window = np.hanning(round(seconds * RATE_HZ) + 3)
        smooth = np.convolve(random.normal(size=len(time)), window, "same")
        return rms * smooth / smooth.std()

    aloft = during(plan.flights)
    gusts = noise(plan.draw(0.04, 0.2), 0.5) + noise(plan.draw(0.01, 0.05))
    load = 1 + np.where(aloft, gusts, noise(0.01) * (0.5 + speed))
    for moment, peak in plan.strikes:
        phase = (time - moment) / plan.draw(0.06, 0.25)
        is_in = (phase >= 0) & (phase <= 1)
        load[is_in] = 1 + (peak - 1) * np.sin(np.pi * phase[is_in])

    airspeed = np.where(during(plan.headwinds), 18, speed + plan.draw(0, 6)) + noise(0.3)
    if plan.hovers:
        flag = during([(start - 0.5, stop) for start, stop in plan.flights], plan.draw(1, 4))
    else:
        flag = np.convolve((speed > 1.5) | aloft, np.ones(4 * RATE_HZ))[: len(time)] > 0
    return {
        "load": np.round(load, 3),
        "flag": 1.0 * (flag & ~during(plan.flag_drops)),
        "arming": 1.0 * (during([(8, plan.now - 10)]) & plan.is_armed),
        "airspeed": np.abs(airspeed) if plan.has_pitot else np.nan * time,
        "groundspeed": np.abs(speed + noise(0.1)),
        "height": 300 + height + noise(plan.draw(0.05, 0.25)) + time * plan.draw(-0.01, 0.01),
        "climb": np.gradient(height, time) + noise(0.15),
    }
