"""`init`, from its flags, its questions and an aircraft's logs; and `materials`."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import wingwear as ww
from tests.ground.pinning import (
    ask,
    covers,
    in_an_empty_folder,  # noqa: F401
    refusal,
    zigzag,
)
from tests.sorties import Sortie, write


def written():
    return tomllib.loads(Path("a.toml").read_text())


@covers("init", "--kind --mass --limits --inspect-every --material --kt --life-hours")
def test_its_flags_make_a_file_that_gives_a_verdict_a_life_and_an_inspection(wingwear):
    flags = "--mass 9.5 --limits -2 4.5 --inspect-every 40 --material 7075-t6 --kt 2"
    ask(wingwear, f"init a.toml --kind vtol {flags} --life-hours 800")
    part = {"material": "7075-T6", "kt": 2, "stress_per_unit": {"model": "limit-load"}}
    assert written() == {
        "version": 2,
        "name": "a",
        "mass_kg": 9.5,
        "channels": {"nz": {"lower_limit": -2, "upper_limit": 4.5, "lowpass_hz": 5}},
        "inspections": {"airframe": {"every_hours": 40}},
        "usage": {"life_hours": 800},
        "parts": {"spar": part | {"ground_load": -0.5}},
    }
    write("0.bin", Sortie(1 + 0.5 * np.sin(np.arange(3000) / 20)))
    found = ask(wingwear, "life 0.bin --aircraft a.toml")
    assert (found["verdict"], found["next_inspections"][0]["name"]) == ("clear", "airframe")
    assert found["parts"]["spar"]["stress_per_unit"] == pytest.approx(82 * 6.894757 / 6.75)


@pytest.mark.parametrize(
    ("flags", "limits"),
    [
        ("--kind survey-wing", [-1.52, 3.8]),
        ("--kind multirotor", [-1, 3.5]),
        ("--kind glider", [-2.65, 5.3]),
        ("--kind glider-aerobatic", [-5, 7]),
        ("--kind light-aircraft --mass 1000", [-1.52, 3.8]),
        ("--kind light-aircraft --mass 4535.9237", [-1.32, 3.3]),
        ("--kind light-aircraft-utility", [-1.76, 4.4]),
        ("--kind light-aircraft-acrobatic", [-3, 6]),
    ],
)
def test_a_kind_has_the_limits_of_its_rule_and_says_that_they_are_assumed(wingwear, flags, limits):
    found = ask(wingwear, f"init a.toml {flags}")
    channel = written()["channels"]["nz"]
    assert [channel["lower_limit"], channel["upper_limit"]] == limits
    assert ("lowpass_hz" in channel) == ("glider" not in flags)
    assert "only assumes its limits" in found["warnings"][0]
    assert all(each["reason"] for each in found["settings"])


def test_it_asks_five_questions_and_asks_again_after_an_impossible_answer():
    answers = iter(["plane", "Glider", "12 lb", "350,5 kg", "5.3", "-2 5 g", "", "oak", "PLA"])
    asked = []

    def answer(question, _default):
        asked.append(question.splitlines()[-1])
        return next(answers)

    ww.aircraft.init("a.toml", ask=answer)
    assert (len(set(asked)), next(answers, None)) == (5, None)
    assert (written()["mass_kg"], written()["parts"]["spar"]["material"]) == (350.5, "PLA")
    assert written()["channels"]["nz"] == {"lower_limit": -2, "upper_limit": 5}


def test_logs_propose_the_kind_and_are_held_against_its_limits(wingwear):
    write("0.bin", Sortie(zigzag(0.5, 4.5, 300), rate_hz=10, is_plane=True))
    found = ask(wingwear, "init a.toml 0.bin")
    assert (found["kind"], found["logs"]["highest"]) == ("survey-wing", 4.5)
    assert "pass its limits" in found["warnings"][0]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--kind airship", "survey-wing"),
        ("--limits 3.8 -1.5", "--limits"),
        ("--kt 2", "--material"),
        ("--material PLA", "--kind"),
        ("--kind vtol --material 6061-T6", "no curve"),
        ("missing.bin", "missing.bin"),
    ],
)
def test_nothing_is_written_from_an_answer_that_cannot_be_used(wingwear, flags, words):
    assert words in wingwear("init", "a.toml", *flags.split(), status=1 + ("-" in flags)).stderr
    assert not Path("a.toml").exists()


def test_every_built_in_number_names_its_source_and_how_well_it_was_checked(wingwear):
    for each in ask(wingwear, "materials")["materials"]:
        assert all("source" in curve["checked"] for curve in each["curves"])
        assert each["source"] in " ".join(str(ww.materials.built_in(each["name"])).split())
    assert "PLA" in refusal(wingwear, "materials plla")


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        *(("limits", each, (-1, 3.8)) for each in ("-1,3.8", "-1, 3,8", "3.8 to -1.", "-1;3,8")),
        ("mass", ".9 kg", 0.9),
        ("mass", "9,5", 9.5),
        ("limits", "-1,5 to approx.4", (-1.5, 4)),
        ("limits", "-1,5 3.8", (-1.5, 3.8)),
        ("limits", "-1,3,8", None),
        ("mass", "1,500", None),
    ],
)
def test_a_typed_number_is_read_as_it_is_meant_or_refused(key, typed, meant):
    [question] = (each for each in ww.aircraft.questions() if each.key == key)
    if meant:
        assert question.parse(typed) == meant
    else:
        with pytest.raises(ww.InputError, match="two ways"):
            question.parse(typed)
