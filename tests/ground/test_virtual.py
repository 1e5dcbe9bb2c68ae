import json

import numpy as np
import pytest
import rainflow
from scipy import stats

import wingwear as ww
from tests import synthetic
from tests.conftest import Command
from tests.ground.test_strength import TESTS, working_cycles
from wingwear.materials import tolerance
from wingwear.virtual import prediction, training

PARAMETERS = [word for name in synthetic.PARAMETERS for word in ("--parameter", name)]


def true_damage(columns):
    return sum(
        n * (0.07 * size / 200) ** 5 / 1e5 for size, n in rainflow.count_cycles(columns["spar"])
    )


def working_damage(columns):
    sizes, counts = np.transpose(rainflow.count_cycles(columns["spar"]))
    return counts @ (1 / working_cycles(0.07 * sizes / 2))


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    """Eight gauged flights and their model, and three flights without a gauge."""
    folder, random = tmp_path_factory.mktemp("fleet"), np.random.default_rng(1)
    flights = [synthetic.gauged_flight(random) for _ in range(11)]
    for at, columns in enumerate(flights):
        (into := folder / ("gauged" if at < 8 else "bare")).mkdir(exist_ok=True)
        synthetic.save(into / f"{at}.csv", columns, ["spar"] * (at >= 8))
    (folder / "tests.csv").write_text(TESTS)
    (folder / "a.toml").write_text(synthetic.SPAR.split("sn =")[0] + 'tests = "tests.csv"')
    described = "--aircraft", folder / "a.toml", "--whole"
    trained = Command().json(
        "virtual", "train", folder / "gauged", *PARAMETERS, *described, "-o", folder / "m.json"
    )
    return (
        folder,
        trained,
        sum(map(working_damage, flights[8:])),
        (*described, "--model", folder / "m.json"),
    )


def test_it_predicts_flights_that_it_never_saw(wingwear, fleet):
    folder, trained, true, options = fleet
    accuracy = trained["accuracy"]
    assert accuracy["maximum_error"] < 0.3 * accuracy["constant_maximum_error"]
    direct = wingwear.json("virtual", "predict", folder / "bare", *options, "--method", "direct")
    likely = wingwear.json("virtual", "predict", folder / "bare", *options)
    assert direct["damage"] == pytest.approx(true, rel=0.3)
    assert direct["damage"] < likely["damage"] == pytest.approx(true, rel=0.3)


def test_predicted_damage_enters_the_ledger_once_and_marked(wingwear, fleet, tmp_path):
    folder, _, _, options = fleet
    options = *options, "--method", "direct", "--store", tmp_path / "f.db"
    for _ in range(2):
        found = wingwear.json("virtual", "predict", folder / "bare", *options)
    flown = tmp_path / "f.db", "--aircraft", folder / "a.toml"
    spar = wingwear.json("life", *flown)["parts"]["spar"]
    assert [spar["damage"], spar["predicted"]["damage"]] == pytest.approx([found["damage"]] * 2)
    assert "PREDICTED" in wingwear("report", *flown, "-o", tmp_path / "r.html").stdout
    assert "PREDICTED" in (tmp_path / "r.html").read_text("utf-8")
    wingwear("count", folder / "gauged/0.csv", "--column", "spar", "--store", tmp_path / "g.db")
    measured, both = (
        wingwear.json("life", tmp_path / "g.db", *more)["parts"]["spar"]["damage"]
        for more in (flown[1:], flown)
    )
    assert both == pytest.approx(measured + found["damage"])
    (changed := tmp_path / "b.toml").write_text(synthetic.SPAR)
    assert "has changed" in wingwear.error("life", flown[0], "--aircraft", changed)


def test_the_gap_in_a_predicted_flight_is_unmeasured_and_its_mass_is_warned_of(
    wingwear, fleet, tmp_path
):
    columns, store = synthetic.gauged_flight(np.random.default_rng(5)), tmp_path / "f.db"
    kept = np.r_[:500, 550 : len(columns["nz"])]
    log = synthetic.save(tmp_path / "f.csv", {n: v[kept] for n, v in columns.items()}, ["spar"])
    wingwear("virtual", "predict", log, *fleet[-1], "--method", "direct", "--store", store)
    ww.fleet.assign(store, ww.read(store)[0].id, mass=15)
    found = ww.assess(store, ww.Aircraft.load(fleet[0] / "a.toml").changed(mass_kg=10))
    assert 3600 * found.lives["spar"].unmeasured_hours["gaps"] == pytest.approx(5.1, abs=0.01)
    assert any(each.kind is ww.Kind.UNUSED_MASS for each in found.warnings)


def test_windows_outside_the_envelope_are_flagged(wingwear, fleet, tmp_path):
    columns, options = synthetic.gauged_flight(np.random.default_rng(5)), fleet[-1]
    columns["speed"][505:515] = 60
    found = wingwear.json(
        "virtual", "predict", synthetic.save(tmp_path / "f.csv", columns), *options
    )
    assert {50, 51} <= set(found["flights"][0]["outside_seconds"])
    assert "outside the training envelope" in found["warnings"][0]
    columns["speed"] *= 3.6
    assert "unlike" in wingwear.error(
        "virtual", "predict", synthetic.save(tmp_path / "f.csv", columns), *options
    )


def test_a_stuck_or_slow_parameter_and_a_dead_gauge_are_refused(wingwear, fleet, tmp_path):
    columns, options = synthetic.gauged_flight(np.random.default_rng(5)), fleet[-1]
    log = synthetic.save(tmp_path / "f.csv", columns | {"aileron": 0 * columns["nz"]})
    assert "aileron is stuck" in wingwear.error("virtual", "predict", log, *options)
    synthetic.save(log, {name: values[::10] for name, values in columns.items()})
    assert "Log it faster" in wingwear.error("virtual", "predict", log, *options)
    synthetic.save(log, columns | {"spar": 0 * columns["nz"]})
    train = "virtual", "train", fleet[0] / "gauged", log, *options[:3], *PARAMETERS
    assert "f.csv, flight 1: spar hardly" in wingwear.error(*train, "-o", tmp_path / "m.json")


def test_what_it_cannot_know_is_refused(wingwear, fleet, tmp_path):
    folder, options = fleet[0], fleet[-1]
    columns = synthetic.gauged_flight(np.random.default_rng(5))
    log = synthetic.save(tmp_path / "f.csv", columns, ["speed"])
    assert "speed" in wingwear.error("virtual", "predict", log, *options)
    columns["speed"][600:] = np.nan
    assert "speed" in wingwear.error("virtual", "predict", synthetic.save(log, columns), *options)
    train = "virtual", "train", folder / "gauged/0.csv", *options[:3], "-o", tmp_path / "m.json"
    assert "needs 5 flights" in wingwear.error(*train, *PARAMETERS)
    assert "to be predicted" in wingwear.error(*train, "--parameter", "spar")
    model = json.loads((folder / "m.json").read_text())
    for change, cause in (
        ({"version": 2}, "upgrade"),
        ({"centre": [1]}, "fit"),
        ({"digest": ""}, "Retrain"),
    ):
        (tmp_path / "m.json").write_text(json.dumps(model | change))
        assert cause in wingwear.error(
            "virtual", "predict", folder / "bare", *options[:-1], tmp_path / "m.json"
        )


@pytest.mark.long
def test_the_confidence_that_each_form_really_reaches():
    """Each of 24 fleets trains its own model, and has 25 test programmes at each scatter."""
    part, random = synthetic.part_of(synthetic.SPAR), np.random.default_rng(1)
    deviations, held = (0.06, 0.04, 0.02, 0.01, 0.005), []
    for seed in range(24):
        flights = [synthetic.gauged_flight(random) for _ in range(18)]
        windows = synthetic.in_windows(flights)
        model = training.train(windows[:8], "spar", part, synthetic.PARAMETERS, seed)
        true, direct = (
            sum(map(true_damage, flights[8:])),
            sum(prediction.direct(model, part, windows[8:])),
        )
        likely = prediction.Probabilistic(model, part, windows[8:], seed)
        for deviation in deviations:
            truly = true * 10 ** (5 * deviation * stats.norm.isf(1e-6))
            strengths = [synthetic.tested(part, deviation, 8, random) for _ in range(25)]
            found = [(direct / s.factor**5, sum(likely.damages(s))) for s in strengths]
            held.append(np.mean(np.array(found) >= truly, axis=0))
    table = 100 * np.reshape(held, (24, len(deviations), 2)).mean(axis=0)
    print("\ndeviation, direct %, probabilistic %\n", np.column_stack([deviations, table.round()]))
    assert (table[:, 1] >= 100 * tolerance.Target().confidence - 3).all()
