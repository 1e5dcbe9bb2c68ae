"""A part's life from `life`: Miner's sum, its history, and the keys that are refused."""

import fatpack
import numpy as np
import pytest
import rainflow

from tests import plain, support
from tests.support import PART, UTC_MS, flight_of, gusts, stored


def miner_by_fatpack(loads):
    cycles = np.array([cycle[:3] for cycle in rainflow.extract_cycles(60 * np.asarray(loads))])
    curve = fatpack.LinearEnduranceCurve(200)
    curve.Nc, curve.m = 1e5, 5
    ranges = fatpack.find_goodman_equivalent_stress(cycles[:, 0], cycles[:, 1], 440)
    return curve.find_miner_sum(np.c_[ranges, cycles[:, 2]])


@pytest.fixture
def life_of(wingwear, tmp_path):
    def run(flights, tables=PART, name="", *options):
        (tmp_path / "a.toml").write_text(f'name = "{name}"\n{tables}')
        return wingwear.json(
            "life", stored(tmp_path / "a.db", *flights), "--aircraft", tmp_path / "a.toml", *options
        )

    return run


def test_miners_sum_agrees_with_fatpack(life_of):
    loads = gusts(1, 3000)
    joiner = life_of([flight_of(loads)])["parts"]["joiner"]
    on_levels = miner_by_fatpack(
        [5 - (level - 3) * 8 / 28 for level in plain.levels(np.round(1000 * loads), -3000, 5000)]
    )
    hours, damage = 2999 / 50 / 3600, joiner["damage"]
    assert damage == pytest.approx(miner_by_fatpack(loads), rel=0.003)
    assert joiner["damage_32_levels"] == pytest.approx(on_levels)
    assert joiner["life_hours"] == pytest.approx(
        dict.fromkeys(["agg", "wenv", "env"], hours / damage)
    )
    assert joiner["life_used"] == pytest.approx(4 * damage)
    assert joiner["hours_left"]["agg"] == pytest.approx(hours / damage / 4 - hours)


def test_with_no_material_there_is_severity_and_no_life(wingwear, tmp_path):
    calm, rough = (flight_of([1, peak] * 50 + [1], rate_hz=2) for peak in (2, 3))
    result = wingwear.json("life", stored(tmp_path / "a.db", calm, rough))
    assert result["parts"] == {}
    assert list(result["severity"]["relative"].values()) == pytest.approx([2 / 33, 64 / 33])
    assert result["severity"]["equivalent_range"] == pytest.approx(16.5**0.2)


def cycle_on(day, aircraft):
    """One cycle of 1 to 5 g, which does (120 / (1 - 180/440) / 100)**5 / 1e5 of damage."""
    loads = [1, *np.linspace(1.001, 1.1, day + 1), 5, 1]
    return flight_of(loads, len(loads) - 1, aircraft=aircraft, utc_ms=UTC_MS + day * 86_400_000)


ONE_CYCLE = (1.2 / (1 - 180 / 440)) ** 5 / 1e5


def test_a_part_carries_its_own_damage_from_aircraft_to_aircraft(life_of):
    flights = [cycle_on(day, "b" if day in (3, 4, 5, 8) else "a") for day in range(10)]
    history = """earlier_damage = 0.01
fitted = [{date = 2026-01-02}, {date = 2026-01-05, aircraft = "b"},
          {date = 2026-01-06, removed = true}, {date = 2026-01-08}]
retired = 2026-01-10
"""
    joiner = life_of(flights, PART + history, "a")["parts"]["joiner"]
    assert joiner["flights"] == 4  # days 1 and 2 on a, 4 on b, and 7 on a
    assert joiner["damage"] == pytest.approx(0.01 + 4 * ONE_CYCLE)


def test_earlier_hours_are_taken_at_the_measured_rate(life_of):
    result = life_of([cycle_on(0, "")], PART + "earlier_hours = 1")
    assert result["parts"]["joiner"]["damage"] == pytest.approx(3601 * ONE_CYCLE)
    assert result["parts"]["joiner"]["hours_left"]["agg"] == 0
    assert result["attention"][0].startswith("Replace joiner")


def test_the_ground_air_ground_cycle(life_of):
    joiner = life_of([cycle_on(day, "") for day in range(3)], PART + "ground_load = -3")["parts"][
        "joiner"
    ]
    assert joiner["damage"] == pytest.approx(3 * (2.4 / (1 - 60 / 440)) ** 5 / 1e5)


def test_excluding_restoring_and_inspecting(wingwear, life_of, tmp_path):
    tables = PART + "[channels.nz]\nupper_limit = 3.8"
    flights, store = [cycle_on(0, ""), flight_of([1, 1])], tmp_path / "a.db"
    [inspection] = life_of(flights, tables)["inspections"]
    assert "5 g, past its limit of 3.8" in inspection["reason"]
    wingwear("exclude", inspection["id"], "--store", store, "--reason", "loose mount")
    result = life_of(flights, tables)
    assert (
        result["parts"]["joiner"]["damage"],
        result["parts"]["joiner"]["life_hours"]["agg"],
    ) == (0, None)
    assert any("excluded: loose mount" in warning for warning in result["warnings"])
    assert any("after all, inspect" in warning for warning in result["warnings"])
    wingwear("restore", inspection["id"], "--store", store)
    wingwear("inspected", inspection["id"], "--store", store, "--note", "sound")
    result = life_of(flights, tables)
    assert (result["parts"]["joiner"]["damage"], result["inspections"]) == (
        pytest.approx(ONE_CYCLE),
        [],
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("slope = 5", "slope = -5", "parts.joiner.sn.basquin.slope: it must be greater"),
        ("slope = 5", "slop = 5", "Did you mean slope?"),
        ("scatter_factor", "scatter", "Did you mean scatter_factor?"),
        ("scatter_factor = 4", "scatter_factor = 0.25", "greater than or equal to 1"),
        ('"goodman"', '"godman"', "Did you mean goodman?"),
        ("ultimate = 440", "ultimate = 44", "above its ultimate strength"),
        ("stress_per_unit = 60", "", "stress_per_unit: it must be given"),
        ("stress_per_unit = 60", "stress_per_unit = nan", "finite"),
        (
            "stress_per_unit = 60",
            "stress_per_unit = 60\nchannel = 'spar'",
            "no flight has the channel spar",
        ),
        ("[parts.", "[part.", "Did you mean parts?"),
    ],
)
def test_an_impossible_part_is_refused(wingwear, tmp_path, old, new, words):
    (tmp_path / "a.toml").write_text(PART.replace(old, new))
    assert words in wingwear.error(
        "life", stored(tmp_path / "a.db", cycle_on(0, "")), "--aircraft", tmp_path / "a.toml"
    )


def test_init_gives_no_life_until_its_part_is_filled_in(wingwear, tmp_path):
    path, store = (
        tmp_path / "survey-1.toml",
        stored(tmp_path / "a.db", *support.survey_flights(1, 2)),
    )
    wingwear("init", path)
    assert wingwear.json("life", store, "--aircraft", path)["parts"] == {}
    head, _, rest = path.read_text().partition("# [parts")
    rest = rest.replace("# A strain gauge on the monitor:", "").replace("\n# ", "\n")
    path.write_text(f"{head}[parts{rest}")
    found = wingwear.json("life", store, "--aircraft", path)
    assert found["parts"]["wing-joiner"]["example_numbers"]
    assert "EXAMPLE" in found["warnings"][0]
    assert "exists already" in wingwear.error("init", path)
