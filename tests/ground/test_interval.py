"""The interval on a life holds the truth as often as it claims."""

import numpy as np
import pytest
import rainflow

import wingwear as ww
from tests import sorties, support
from tests.fleets import LIMITS
from tests.ground.pinning import (
    PART,
    near,
)
from wingwear.life import interval


@pytest.mark.parametrize("slope", [5, 10])
@pytest.mark.parametrize("scatter", [0.2, 0.35])
@pytest.mark.parametrize("flights", [10, 40])
def test_the_interval_holds_the_long_run_rate(slope, scatter, flights):
    """If ln rms scatters by s, damage an hour is lognormal, with a mean of exp((m s)**2 / 2)."""
    random, misses = np.random.default_rng(flights), np.zeros(2)
    for _ in range(300):
        hours = random.uniform(0.3, 1, flights)
        damages = hours * np.exp(slope * scatter * random.normal(size=flights))
        low, high = np.array(interval.rate_factors(damages, hours)) * damages.sum() / hours.sum()
        true = np.exp((slope * scatter) ** 2 / 2)
        misses += true < low, true > high
    assert misses.sum() / 300 < 0.15
    assert misses[1] / 300 < 0.09  # on the hopeful side


def test_the_interval_holds_rates_that_are_not_lognormal():
    random, hours = np.random.default_rng(2), np.ones(60)
    for draw in (lambda: random.gamma(4, 0.25, 60), lambda: random.choice([0, 0.5, 2.5], 60)):
        held = [
            low < 1 / each.mean() < high
            for each in (draw() for _ in range(200))
            for low, high in [interval.rate_factors(each, hours)]
        ]
        assert np.mean(held) > 0.85


def fleet(count):
    flights = (sorties.gusts(n, rms=0.3 * np.exp(0.2 * np.sin(5 * n))) for n in range(count))
    return [support.flight_of(each, origin=f"{n}") for n, each in enumerate(flights)]


def test_earlier_hours_share_the_uncertainty_of_their_rate():
    new, old = (
        ww.assess(
            fleet(12), support.aircraft(parts={"a": PART | {"earlier_hours": hours}})
        ).to_dict()["parts"]["a"]
        for hours in (0, 20)
    )
    shortest, longest = new["life_hours_interval"]
    assert old["life_used_interval"] == near([20 / longest, 20 / shortest], 0.01)
    assert old["hours_left_interval"] == near([each - 20 for each in new["hours_left_interval"]])
    fewest = new["hours_left_interval"][0]
    assert new["hours_left"][new["plan_by"]] <= fewest or new["plan_by"] == "env"
    assert fewest < new["hours_left"]["agg"] < new["hours_left_interval"][1]


def test_with_few_flights_no_upper_bound_is_claimed_and_hours_are_rounded_down():
    found = ww.assess(fleet(4), support.aircraft(parts={"a": PART}))
    assert (found.parts["a"].hours_left_interval, found.parts["a"].plan_by) == (None, "env")
    assert "No upper bound" in str(found)
    printed = float(str(found).split("which leaves ")[1].split()[0].replace(",", ""))
    assert found.parts["a"].hours_left["env"] / 2 < printed <= found.parts["a"].hours_left["env"]
    assert len(f"{printed:.0f}".rstrip("0")) == 1


def test_earlier_hours_that_may_have_used_the_whole_life_cannot_clear():
    flights = fleet(12)
    new = ww.assess(flights, support.aircraft(parts={"a": PART})).to_dict()["parts"]["a"]
    shortest, _ = new["life_hours_interval"]
    for share, verdict in (0.9, "clear"), (1.1, "unknown"):
        parts = {"a": PART | {"earlier_hours": share * shortest}}
        assert ww.assess(flights, support.aircraft(channels=LIMITS, parts=parts)).verdict == verdict


@pytest.mark.long
@pytest.mark.parametrize("slope", [5, 10])
@pytest.mark.parametrize("scatter", [0.2, 0.35])
@pytest.mark.parametrize("flights", [10, 30])
def test_the_interval_on_hours_left_holds_from_the_flights_on(slope, scatter, flights):
    """A flight is a minute of gusts. The true rate is that of unit gusts times the mean rms**m."""
    random, trials, misses = np.random.default_rng(slope * flights), 200, np.zeros(2)
    unit = [sorties.gusts(seed, 60, rms=1) - 1 for seed in range(300)]
    sums = [sum(n * size**slope for size, n in rainflow.count_cycles(each)) for each in unit]
    true = 60 * np.mean(sums) * (0.1 * 25 / 100) ** slope * np.exp((slope * scatter) ** 2 / 2) / 1e5
    aircraft = support.aircraft(parts={"a": PART | {"sn": PART["sn"] | {"slope": slope}}})
    for _ in range(trials):
        rms = 0.1 * np.exp(scatter * random.normal(size=flights))
        flown = [support.flight_of(1 + each * unit[random.integers(300)]) for each in rms]
        life = ww.assess(flown, aircraft).parts["a"]
        fewest, most = life.hours_left_interval
        misses += (1 - life.damage) / true < fewest, (1 - life.damage) / true > most
    print(f"slope {slope}, scatter {scatter}, {flights} flights: hopeful, timid {misses / trials}")
    assert misses.sum() / trials <= 0.15
