import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests import plain
from wingwear import Scale, count
from wingwear_spec import levels


@pytest.mark.parametrize(
    ("load", "high", "level"),
    [
        (5, 5, 3), (-3, 5, 31), (1, 5, 17), (99, 5, 1), (-99, 5, 32),
        (2, 5, 13), (0, 5, 20),  # ties, which go to the higher load
        (4.07, 6, 9), (-0.11, 6, 22),  # Rodzewicz 2023
    ],
)  # fmt: skip
def test_published_levels(load, high, level):
    assert count([load], Scale(-3, high)).residue == (level,)


@given(st.integers(-(10**6), 0), st.integers(28, 10**6), st.integers(0, 32))
@example(-3000, 8000, 13)  # a tie, at 2 g
def test_lowest_count_is_the_edge_of_its_level(low, span, level):
    edge = levels.lowest_count(level, low, low + span)
    assert plain.nearest_level(edge, low, low + span) <= level
    assert plain.nearest_level(edge - 1, low, low + span) > level


def test_every_pair_of_levels_has_its_own_cell():
    cells = [levels.cycle_cell(a, b) for b in range(2, 33) for a in range(1, b)]
    assert cells == list(range(496))
