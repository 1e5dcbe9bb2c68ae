"""A programme whose upper and lower branches start at different rates."""

import pytest

import wingwear as ww

PROGRAMME = """
[[spectra.gusts]]
upper = [{upper}[1.6, 30], [2.6, 0.1]]
lower = [{lower}[0.4, 30], [-0.6, 0.1]]

[flights.survey]
count = 10
phases = [{{ spectrum = "gusts", minutes = 60 }}]
"""


@pytest.mark.parametrize(("upper", "lower"), [("[1.1, 600], ", ""), ("", "[0.9, 600], ")])
def test_each_load_is_reached_as_often_as_its_branch_says(tmp_path, upper, lower):
    (file := tmp_path / "a.toml").write_text(PROGRAMME.format(upper=upper, lower=lower))
    built = ww.sequences.programme(file)
    loads = built.columns["load"]
    assert [(loads >= 1.6).sum(), (loads <= 0.4).sum(), len(loads)] == [300, 300, 12_000]
    assert ww.Kind.ASSUMED in {each.kind for each in built.warnings}
