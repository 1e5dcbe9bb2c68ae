"""A sequence that is rebuilt from cycles counts back to them."""

import numpy as np
import pandas as pd
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests import plain, support
from wingwear.sequences import exact, from_signals, markov
from wingwear.sequences.cycle_list import CycleList


@st.composite
def arrays(draw):
    cells = st.tuples(st.integers(0, 31), st.integers(0, 31)).filter(
        lambda cell: cell[0] != cell[1]
    )
    hca = np.zeros((32, 32))
    for cell, count in draw(
        st.dictionaries(cells, st.integers(1, 30) | st.floats(0.01, 9), min_size=1, max_size=25)
    ).items():
        hca[cell] = round(count, 6)
    return hca


def zone(hca):
    levels = np.argwhere(hca)
    return levels.min(), levels.max()


@given(arrays(), st.integers(0, 99))
def test_an_exact_sequence_recounts_to_its_target(hca, seed):
    rebuilt = exact.rebuild(hca, np.random.default_rng(seed))
    recount = plain.astm(rebuilt.levels.tolist())
    surplus = np.triu(recount + recount.T - hca - hca.T)
    assert surplus.min() > -1e-9
    assert surplus.max() < 2  # less than one cycle between any two levels
    assert not np.delete(surplus[hca + hca.T == 0], surplus[hca + hca.T == 0].argmax()).any()
    assert rebuilt.rounding + rebuilt.joining == pytest.approx(surplus.sum())
    assert rebuilt.joining == (not (hca + hca.T)[zone(hca)])


def test_lone_half_cycles_pair_up_and_are_not_doubled():
    hca = np.zeros((32, 32))
    hca[2, 20], hca[5, 9], hca[12, 7] = 101, 40, 6
    levels = exact.rebuild(hca, np.random.default_rng(1)).levels.astype(int)
    assert rainflow.count_cycles(levels) == [(4, 20), (5, 3), (18, 50.5)]


@given(st.lists(st.integers(1, 32), min_size=2, max_size=200).filter(lambda s: len(set(s)) > 1))
def test_from_a_real_residue_nothing_is_added(levels):
    hca, residue = plain.four_point(levels)
    rebuilt = exact.rebuild(hca, np.random.default_rng(1), tuple(residue))
    assert np.array_equal(plain.astm(rebuilt.levels.tolist()), hca)
    assert (rebuilt.rounding, rebuilt.joining) == (0, 0)


@given(arrays(), st.integers(0, 99))
def test_a_markov_walk_uses_every_cell_and_keeps_the_total_and_the_zone(hca, seed):
    rebuilt = markov.rebuild(hca, np.random.default_rng(seed))
    levels = rebuilt.levels.astype(int)
    transitions = np.zeros((32, 32))
    np.add.at(transitions, (levels[:-1] - 1, levels[1:] - 1), 1)
    recount = plain.astm(levels.tolist())
    assert (transitions >= hca).all()
    assert recount.sum() == np.ceil(hca).sum() + rebuilt.joining == len(levels) - 1
    assert zone(recount) == zone(hca)


@pytest.mark.parametrize(
    ("cells", "added"),
    [
        ({(3, 9): 4, (9, 3): 3}, 0),
        ({(3, 9): 4, (9, 3): 1}, 2),
        ({(3, 9): 1, (9, 3): 1, (5, 6): 1, (6, 5): 1}, 1),
    ],
)
def test_a_markov_walk_adds_the_fewest(cells, added):
    hca = np.zeros((32, 32))
    hca[tuple(np.transpose(list(cells)))] = list(cells.values())
    assert markov.rebuild(hca, np.random.default_rng(1)).joining == added


@pytest.mark.parametrize("method", [exact, markov])
def test_large_and_small_cycles_are_spread_through_the_sequence(method):
    hca = plain.astm(plain.levels(support.gusts(1, 9000), -3, 5))
    levels = method.rebuild(5 * hca, np.random.default_rng(1)).levels
    cycles = np.array(list(rainflow.extract_cycles(levels.astype(int))))
    for sizes in (1, 2), (3, 5), (9, 12):
        places = cycles[(cycles[:, 0] >= sizes[0]) & (cycles[:, 0] <= sizes[1]), 3] / len(levels)
        assert stats.kstest(places, "uniform").statistic < 0.1


@pytest.fixture
def store(tmp_path):
    return support.stored(tmp_path / "a.db", *support.survey_flights(3, minutes=4))


@pytest.mark.parametrize("kind", ["sum", "linked", "agg", "env", "wenv", "extrapolated"])
def test_the_command_is_seeded_and_reports_its_recount(wingwear, store, tmp_path, kind):
    files = [tmp_path / f"{name}.csv" for name in "abc"]
    results = [
        wingwear.json("sequence", store, "--kind", kind, "--seed", s, "-o", f)
        for s, f in zip((1, 1, 2), files, strict=True)
    ]
    assert files[0].read_bytes() == files[1].read_bytes() != files[2].read_bytes()
    table = pd.read_csv(files[0])
    assert list(table)[:-1] == ["level", "load"]
    assert table.load.tolist() == pytest.approx(5 - (table.level - 3) * 8 / 28)
    assert plain.astm(table.level.tolist()).tolist() == results[0]["recount"]
    assert 0.3 < results[0]["life_ratio"] <= 1
    if kind == "linked":
        assert results[0]["recount"] == wingwear.json("spectrum", store, "--kind", kind)["hca"]


def test_stress_force_blocks_and_waveform(wingwear, store, tmp_path):
    (tmp_path / "a.toml").write_text(support.PART)

    def written(*options):
        result = wingwear.json(
            "sequence",
            store,
            "--hours",
            2,
            "--aircraft",
            tmp_path / "a.toml",
            "-o",
            tmp_path / "a.csv",
            *options,
        )
        return pd.read_csv(tmp_path / "a.csv"), np.array(result["recount"])

    extremes, recount = written("--force-per-unit", 225)
    assert np.allclose(extremes[["stress", "force"]], np.outer(extremes.load, [60, 225]))
    blocks, _ = written("--blocks", 5)
    assert blocks.cycles.sum() == np.ceil(recount.sum() / 2)
    ranges = np.diff((blocks.level_low - blocks.level_high)[blocks.block == 1])
    assert (ranges[: np.argmax(ranges < 0)] >= 0).all()
    assert (ranges[np.argmax(ranges < 0) :] <= 0).all()
    wave, _ = written("--sample-rate", 20, "--max-rate", 6)
    assert 5 < np.abs(np.diff(wave.load) / np.diff(wave.time)).max() <= 6
    assert plain.extremes(wave.load.tolist()) == pytest.approx(extremes.load.tolist())


def test_a_request_past_the_limit_ends_at_once(wingwear, store, tmp_path):
    assert "limit is 50,000,000" in wingwear.error(
        "sequence", store, "--hours", 1e9, "-o", tmp_path / "a.csv"
    )
    assert not (tmp_path / "a.csv").exists()


@given(
    st.lists(st.integers(-999, 999), min_size=3, max_size=60), st.floats(0.1, 9), st.integers(0, 9)
)
def test_a_sequence_without_levels_has_the_wanted_cycles_of_each_range_or_more(loads, times, seed):
    flown = CycleList.of_signal(np.array([1000.0, *loads]))
    wanted = flown._replace(cycles=times * flown.cycles)
    made = from_signals.rebuild(wanted, np.random.default_rng(seed))
    counted = np.array(rainflow.count_cycles([*made, made[-1]]))
    for size in wanted.highs - wanted.lows:
        least = wanted.cycles[wanted.highs - wanted.lows >= size].sum()
        assert least - 1e-9 <= counted[counted[:, 0] >= size, 1].sum() < least + 1.5
