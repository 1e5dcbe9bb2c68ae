import numpy as np
import pytest
import rainflow
from scipy import stats

import wingwear as ww
from tests import synthetic
from tests.ground.test_strength import TESTS, working_cycles
from wingwear.rainflow.unbinned import rainflow_by_block
from wingwear.reliability import blocks, design
from wingwear.reliability.design import Risk, probabilities_down_to
from wingwear.reliability.extremes import JointExtremes, Margins, chance_of_its_tail
from wingwear.reliability.subset import upper_tail


@pytest.mark.parametrize("probability", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize(
    ("response", "truth"),
    [(lambda x: x.sum(axis=1), stats.norm(0, 5)), (lambda x: (x**2).sum(axis=1), stats.chi2(25))],
)
def test_subset_simulation_finds_known_probabilities(response, truth, probability):
    random = np.random.default_rng(1)
    tails = [upper_tail(response, 25, probability / 10, random) for _ in range(30)]
    errors = np.log(truth.sf([tail.value_at(probability) for tail in tails]) / probability)
    # Au and Beck's error for levels of 1,000 samples at a tenth each, and a correlation of 3.
    expected = np.sqrt(-np.log10(probability) * 0.9 / 100 * (1 + 3))
    assert abs(errors.mean()) < 0.7 * expected
    assert errors.std() == pytest.approx(expected, rel=0.45)


def test_extreme_values_and_their_copula_are_recovered():
    random = np.random.default_rng(1)
    joined = stats.t(4).cdf(
        stats.multivariate_t(shape=[[1, 0.7], [0.7, 1]], df=4, seed=1).rvs(4000)
    )
    margin = stats.genextreme(0.15, 10, 2)
    fit = JointExtremes.fit([margin.ppf(joined)])
    drawn = fit.values(random.normal(size=(40_000, fit.dimensions)))[:, 0]
    shares = [0.01, 0.5, 0.999]
    assert np.quantile(drawn[:, 1], shares) == pytest.approx(margin.ppf(shares), rel=0.03)
    assert stats.kendalltau(*drawn.T)[0] == pytest.approx(2 / np.pi * np.arcsin(0.7), abs=0.07)


def test_a_load_that_is_bounded_is_not_overshot():
    """A sine of random phase piles up at its peak, as the severity of a steady rotor does.

    Its highest 89 of 2,000 pass the next by 0.0065 on average, and 1e-6 is 5.6 such steps on.
    """
    margins = Margins.fit(stats.arcsine.rvs(size=(2000, 1), random_state=1), None)
    [usual], [rare] = margins.values(-np.log([[1e-2], [1e-6]]))
    assert usual == pytest.approx(stats.arcsine.isf(1e-2), abs=1e-3)
    assert 1 < rare < 1 + 5.6 * 0.0065


@pytest.mark.parametrize("stays", [5, 50])
def test_the_doubt_in_an_exponential_tail_meets_its_confidence(stays):
    random = np.random.default_rng(1)
    observed, rarity = random.exponential(size=(stays, 1000)), np.full(1000, -np.log(1e-6))
    fits = (Margins.fit(observed, random) for _ in range(300))
    drawn = [fit.ordered[:, -1] + fit.scales * (rarity - fit.rarities[-1]) for fit in fits]
    assert np.mean(np.quantile(drawn, 0.95, axis=0) > rarity) == pytest.approx(0.95, abs=0.03)


def test_a_tail_that_is_heavier_than_an_exponential_is_seen():
    random = np.random.default_rng(1)
    usual = [chance_of_its_tail(random.exponential(size=(200, 1))) for _ in range(200)]
    assert stats.kstest(usual, "uniform").pvalue > 0.01
    assert chance_of_its_tail(np.append(random.normal(1, 0.1, 197), [3, 4, 6])[:, None]) < 1e-6


def test_blocks_keep_the_damage_of_their_cycles():
    part, loads = synthetic.part_of(synthetic.SPAR), np.random.default_rng(1).normal(0, 900, 600)
    starts, miner = np.arange(0, 600, 30), blocks.Miner(part)
    expected = [
        sum(n * (0.07 * size / 200) ** 5 / 1e5 for size, n in rainflow.count_cycles(block))
        for block in loads.reshape(20, 30)
    ]
    found = blocks.Blocks.of(loads, starts, miner)
    assert (found.equivalent / 100) ** 5 / 1e5 == pytest.approx(expected, rel=0.02)
    within = blocks.within(found.equivalent, found.shape)
    assert miner.of_histogram(within, np.zeros(1))[0] == pytest.approx(sum(expected), rel=0.02)
    table = np.interp(np.log(found.equivalent), blocks.LOGS, miner.of_shape(found.shape))
    assert table == pytest.approx(expected, rel=0.02)
    assert np.unique(rainflow_by_block(loads, starts)[0]).tolist() == list(range(20))


def test_the_extreme_curve_takes_the_more_damaging_order():
    curve = blocks.extreme_curve(np.array([[0.0, 2, 4, -1]]), np.array([[1.0, 3, 5, 0]]))
    assert curve.tolist() == [[0, 1, 3, 2, 5, 4, -1, 0]]


def test_the_next_hour_of_a_weibull_life():
    grid = probabilities_down_to(1e-9)
    risk = Risk(grid, 1e5 * grid ** (1 / 3))
    assert risk.life(1e-6) == pytest.approx(1000)
    assert risk.next_hour(1000) == pytest.approx(3e-9, rel=0.01)
    assert risk.life_for_next_hour(3e-9) == pytest.approx(1000, rel=0.01)


def test_on_the_synthetic_problem_it_agrees_with_plain_monte_carlo():
    rotor = synthetic.Rotor()
    lives, design = rotor.true_lives(12_000), rotor.design(1000)
    [life] = design.lives(0, rotor.SIGMA, np.array([1e-3]), rotor.random, chains=300)
    assert 2e-4 < np.mean(lives < life) < 2.5e-3


@pytest.mark.long
@pytest.mark.parametrize("draw", range(13, 25))
def test_no_service_life_is_a_tenth_too_long(draw, monkeypatch):
    """With 5,000 stays the strength is known. With fewer, it comes from 30 specimens, at 95 %.

    The method was chosen on draws 1 to 12, so these are others.
    """
    monkeypatch.setattr(design, "BOOTSTRAPS", 20)
    rotor, grid = synthetic.Rotor(draw), np.array([1e-2, 1e-3])
    true = np.quantile([rotor.true_lives(5000) for _ in range(20)], 1e-3)
    known = rotor.design(5000)
    lives = [known.lives(0, rotor.SIGMA, grid, rotor.random, chains=1000)[-1]]
    for stays in 200, 50, 5:
        strength = synthetic.tested(rotor.PART, 0.015, 30, rotor.random, probability=1e-3)
        lives.append(rotor.design(stays).simulated(strength, grid, rotor.random).life(1e-3))
    [rate] = known.average_rates(np.array([stats.norm.ppf(1e-3) * rotor.SIGMA]))
    shares = " ".join(f"{life / true:.3g}" for life in lives)
    print(f"\n5000, 200, 50, 5 stays: {shares} of {true:.3g} h; analytical {1 / rate / true:.3g}")
    assert max(lives) < 1.1 * true
    assert lives[0] > 0.75 * true


@pytest.fixture
def level_and_fast(tmp_path, monkeypatch):
    """Ten seconds at a time, at 1 Hz: 0.5 g when slow and 1 g when fast."""
    monkeypatch.setattr(design, "BOOTSTRAPS", 40)
    time = np.arange(2400) / 20
    is_fast = time // 10 % 2
    columns = [time, 1 + (1 + is_fast) / 2 * np.sin(2 * np.pi * time), 20 + 10 * is_fast]
    np.savetxt(
        tmp_path / "log.csv",
        np.transpose(columns),
        "%.4f",
        ",",
        header="time,nz,speed",
        comments="",
    )
    (tmp_path / "tests.csv").write_text(TESTS)
    (tmp_path / "a.toml").write_text('[parts.a]\nstress_per_unit = 10\ntests = "tests.csv"\n')
    (tmp_path / "m.toml").write_text(
        "[conditions]\nslow = { minutes = 54, speed = [0, 25] }\nfast = "
        "{ minutes = 6, speed = [25, 40] }"
    )
    monkeypatch.chdir(tmp_path)
    return "service-life", "log.csv", "--aircraft", "a.toml", "--mission", "m.toml", "--whole"


def test_with_no_scatter_of_loads_both_methods_give_the_closed_form(wingwear, level_and_fast):
    found = wingwear.json(*level_and_fast)
    # A stay of ten sines counts as 9.5 cycles, and two half cycles of half the amplitude.
    whole, half = (1 / working_cycles(share * np.array([5, 10])) for share in (1, 0.5))
    stays = 360 * (9.5 * whole + half)
    between = 180 * whole.sum()  # and each change adds the extremes of its stay again
    expected = 1 / (between + stays @ [0.9, 0.1])
    assert found["analytical"]["life_hours"] == pytest.approx(expected, rel=0.03)
    assert found["simulation"]["life_hours"] == pytest.approx(expected, rel=0.2)
    assert found["simulation"]["probability"] == pytest.approx(1e-6)
    assert found["shares"]["fast"] == pytest.approx({"design": 0.1, "flown": 0.5})
    assert found["usage_severity"] == pytest.approx(1800 * whole.sum() * expected, rel=0.06)
    assert any("harsher" in warning for warning in found["warnings"])


def test_a_step_between_conditions_counts_as_often_as_the_logs_have_it(wingwear, level_and_fast):
    """Steady at 1 g and at 3 g for 10 s each, so all the damage is between the stays."""
    time = np.arange(2400) / 20
    is_fast = time // 10 % 2
    synthetic.save("log.csv", {"time": time, "nz": 1 + 2 * is_fast, "speed": 20 + 10 * is_fast})
    found = wingwear.json(*level_and_fast, "--unit", "+g")
    assert found["analytical"]["life_hours"] == pytest.approx(working_cycles(10) / 180, rel=0.01)
    assert found["simulation"]["life_hours"] == pytest.approx(working_cycles(10) / 180, rel=0.2)


def test_it_warns_of_few_stays_of_its_data_and_of_its_part(level_and_fast, tmp_path, monkeypatch):
    monkeypatch.setattr(design, "BOOTSTRAPS", 2)
    rows = (tmp_path / "log.csv").read_text().splitlines()
    (tmp_path / "log.csv").write_text("\n".join(rows[:220] + rows[300:]))
    with (tmp_path / "a.toml").open("a") as part:
        part.write("static_strength = { yield_strength = 15 }")
    found = ww.reliability.service_life("log.csv", "a.toml", mission="m.toml", whole=True)
    kinds = "FEW_STAYS FEW_FLIGHTS GAP NO_GROUND_LOAD NO_MEAN_STRESS PAST_STRENGTH"
    assert {each.kind.name for each in found.warnings} >= set(kinds.split())
    assert found.stays == {"slow": 6, "fast": 6}


def test_a_parts_own_filter_is_applied(level_and_fast, tmp_path, monkeypatch):
    def life(aircraft, **options):
        found = ww.reliability.service_life("log.csv", aircraft, mission="m.toml", **options)
        return found.analytical.life_hours

    monkeypatch.setattr(design, "BOOTSTRAPS", 1)
    (tmp_path / "b.toml").write_text((tmp_path / "a.toml").read_text() + "lowpass_hz = 0.6")
    assert life("b.toml") == life("a.toml", lowpass=0.6) > 10 * life("b.toml", lowpass=0)


def test_copies_of_a_log_are_one_measurement(wingwear, level_and_fast, tmp_path):
    (tmp_path / "m.toml").write_text("[conditions]\nall = { minutes = 60 }")
    assert "all (1)" in wingwear.error(*level_and_fast, *["log.csv"] * 5)


def test_a_condition_that_was_seldom_flown_is_refused(wingwear, level_and_fast, tmp_path):
    with (tmp_path / "m.toml").open("a") as mission:
        mission.write("\ndive = { minutes = 1, speed = [40, 60] }")
    assert "dive (0)" in wingwear.error(*level_and_fast)
