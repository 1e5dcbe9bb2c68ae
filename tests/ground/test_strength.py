import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests import support
from wingwear import InputError
from wingwear.materials import tolerance
from wingwear.materials.specimens import Specimens
from wingwear.materials.tolerance import Sample, Target
from wingwear.reliability import working_strength

Z = stats.norm.isf(1e-6)
COUNTS = 2, 3, 4, 6, 8, 11, 16, 100
AMPLITUDES = np.array([150, 150, 120, 120, 100, 100, 80, 80])
# Each pair lies 4 % either side of a Basquin line, so the fit is that line.
CYCLES = np.round(1e5 * (100 * np.exp(0.04 * np.array([1, -1] * 4)) / AMPLITUDES) ** 5)
TESTS = "amplitude,cycles\n" + "".join(
    f"{a},{n:.0f}\n" for a, n in zip(AMPLITUDES, CYCLES, strict=True)
)
FACTOR = np.exp(-0.04 * np.sqrt(8 / 6) * stats.nct.ppf(0.95, 6, Z * np.sqrt(8)) / np.sqrt(8))


def working_cycles(amplitudes, probability=1e-6, confidence=0.95):
    """The tolerance bound of the regression of log life on log stress, for TESTS."""
    tested, logs = np.log(AMPLITUDES), np.log(amplitudes)
    leverage = 1 / 8 + (logs - tested.mean()) ** 2 / (8 * tested.var())
    k = stats.nct.ppf(confidence, 6, stats.norm.isf(probability) / leverage**0.5) * leverage**0.5
    return 1e5 * (100 / amplitudes) ** 5 * np.exp(-k * 5 * 0.04 * np.sqrt(8 / 6))


def tolerance_factor(count, method):
    logs = 0.05 * stats.zscore(np.arange(count), ddof=1)
    return -np.log(working_strength(300 * np.exp(logs), method=method) / 300) / 0.05


def true_confidence(count, method):
    return 100 * stats.nct.cdf(
        tolerance_factor(count, method) * np.sqrt(count), count - 1, Z * np.sqrt(count)
    )


@pytest.mark.parametrize(
    ("measure", "method", "table"),
    [
        (
            tolerance_factor,
            "wald-wolfowitz",
            [87.08, 23.54, 15.34, 10.78, 9.178, 8.053, 7.191, 5.502],
        ),
        (tolerance_factor, "exact", [75.80, 21.13, 14.01, 10.03, 8.632, 7.648, 6.895, 5.413]),
        (true_confidence, "wald-wolfowitz", [95.6, 96.0, 96.1, 96.3, 96.4, 96.5, 96.6, 96.8]),
        (true_confidence, "agard", [42.5, 50.1, 53.7, 57.2, 59.1, 60.7, 62.2, 65.9]),
    ],
)
def test_the_tolerance_table(measure, method, table):
    assert [measure(count, method) for count in COUNTS] == pytest.approx(table, rel=1.2e-3)


@pytest.mark.parametrize(
    ("method", "percent"),
    [
        ("exact", 95),
        ("wald-wolfowitz", 96.3),
        ("esdu", 94),
        ("agard", 57.2),
        ("likelihood", 95),
        ("bootstrap", 95),
    ],
)
def test_a_simulation_confirms_the_confidence(method, percent):
    """These limits move with a sample's mean and deviation, so one k serves for all."""
    samples = np.random.default_rng(1).normal(size=(50_000, 6))
    limits = samples.mean(axis=1) - tolerance_factor(6, method) * samples.std(axis=1, ddof=1)
    assert 100 * np.mean(limits <= -Z) == pytest.approx(percent, abs=1)


def test_likelihood_meets_its_confidence_with_run_outs():
    limits = []
    for logs in np.random.default_rng(1).normal(size=(150, 10)):
        sample = Sample(logs[logs < 0.7], np.full((logs >= 0.7).sum(), 0.7))
        limits.append(tolerance.lower_limit(sample, Target(method="likelihood")))
    assert 0.91 <= np.mean(np.array(limits) <= -Z) <= 0.99


@pytest.mark.parametrize("count", [0, 1, 3])
def test_bayes_meets_its_confidence_where_its_prior_is_true(count, monkeypatch):
    monkeypatch.setattr(tolerance, "_DRAWS", 4000)
    random, held = np.random.default_rng(2), []
    for sigma in np.log(10) * 10 ** np.linspace(-2, -1, 150):
        sample = Sample(random.normal(0, sigma, count))
        if not sample.deviation > 0.23:  # which is refused
            held.append(tolerance.lower_limit(sample, Target(method="bayes")) <= -Z * sigma)
    assert np.mean(held) == pytest.approx(0.95, abs=0.035)


def test_an_earlier_programme_acts_as_more_specimens():
    """One programme is a conjugate prior: its squares and its freedom add to the sample's."""
    logs = np.array([-0.05, 0.01, 0.04])
    pooled = np.sqrt((11 * (0.03 * np.log(10)) ** 2 + (logs**2).sum()) / 13)
    expected = -pooled * stats.nct.ppf(0.95, 13, Z * np.sqrt(3)) / np.sqrt(3)
    target = Target(method="bayes", earlier=[(0.03, 12)])
    assert tolerance.lower_limit(Sample(logs), target) == pytest.approx(expected, rel=0.01)


def test_a_prior_does_not_overrule_specimens_that_contradict_it():
    with pytest.raises(InputError, match="more than the prior"):
        tolerance.lower_limit(
            Sample(np.array([-0.2, 0, 0.2])), Target(method="bayes", earlier=[(0.02, 30)])
        )


def test_no_column_is_misread_in_silence(tmp_path):
    (path := tmp_path / "tests.csv").write_text("amplitude,cycles,Notes\n100,2e5,\n80,1e6,runout")
    found = Specimens.read(path)
    assert (found.ran_out.tolist(), "Notes" in found.notes[0]) == ([False, True], True)
    path.write_text("id,amplitude,cycles\nA,100,2e5\nTotal,100,2e5")
    with pytest.raises(InputError, match="totals"):
        Specimens.read(path)
    path.write_text("stress,R,cycles\n100,0.1,2e5")
    with pytest.raises(InputError, match="maximum"):
        Specimens.read(path)


def test_bayes_with_a_run_out_agrees_with_quadrature():
    def density(mu, log_sigma):
        sigma = np.exp(log_sigma)
        return np.exp(-(mu**2) / sigma**2 / 2) / sigma * stats.norm.sf((0.1 - mu) / sigma)

    def below(limit):
        logs = np.linspace(*np.log(np.log(10) * np.array([0.01, 0.1])), 200)
        mu = np.linspace(-2, np.minimum(limit + Z * np.exp(logs), 2), 2000)
        return integrate.trapezoid(integrate.trapezoid(density(mu, logs), mu, axis=0), logs)

    expected = optimize.brentq(lambda limit: below(limit) / below(9) - 0.05, -1.9, 0)
    sample = Sample(np.zeros(1), np.array([0.1]))
    assert tolerance.lower_limit(sample, Target(method="bayes")) == pytest.approx(
        expected, rel=0.01
    )


@pytest.mark.parametrize(
    ("strengths", "options"),
    [
        ([], {}), ([100], {}), ([100, 100], {}), ([100, -5], {}), ([100, np.nan, 90], {}),
        ("ab", {}),
        ([100, 90], {"method": "esdu"}), ([100, 90], {"method": "guess"}),
        ([100, 90], {"probability": 0.999999}), ([100, 90], {"confidence": 95}),
        ([100, 10], {"method": "bayes"}),
    ],
)  # fmt: skip
def test_what_proves_nothing_is_refused(strengths, options):
    with pytest.raises(InputError):
        working_strength(strengths, **options)


def test_the_command_fits_the_curve_and_lowers_it(wingwear, tmp_path):
    (tests := tmp_path / "tests.csv").write_text(TESTS)
    found = wingwear.json("strength", tests, "-o", tmp_path / "curve.png")
    assert found["sn"]["slope"] == pytest.approx(5, rel=1e-4)
    assert found["working_factor"] == pytest.approx(FACTOR, rel=1e-3)
    assert working_cycles(np.array(found["working"])) == pytest.approx(found["cycles"], rel=1e-3)
    tests.write_text(TESTS + "60,>1e7\n")
    assert "likelihood" in wingwear.error("strength", tests)
    assert wingwear.json("strength", tests, "--method", "likelihood")["specimens"] == 9
    tests.write_text("amplitude,cycles\n100,1e5\n")
    assert "needs 3 failures" in wingwear.error("strength", tests)


@pytest.mark.parametrize(
    "table",
    [
        "Specimen;Stress amplitude "
        "(MPa);Cycles;Run-out\r\nA;100,5;200.000;no\r\nB;80;1.000.000;yes\r\n",
        'Joiner tests\n\nrange [MPa],N,result\n201,"200,000",failed\n160,1e6,run-out\n',
        "\ufeffmax stress\tR\tcycles to failure\tfailed\n100.5\t-1\t2e5\t1\n80\t-1\t1e6\t0\n",
        "no,amplitude,cycles,result\n1,100.5,2e5,failed\n2,80,1e6,Runout\n",
        "amplitude cycles\n100.5 200000\n80 >1000000",
    ],
)
def test_tables_as_people_save_them(table, tmp_path):
    (path := tmp_path / "tests.csv").write_text(table, "utf-8")
    found = Specimens.read(path)
    assert [found.amplitudes.tolist(), found.cycles.tolist()] == [[100.5, 80], [2e5, 1e6]]
    assert (found.ran_out.tolist(), found.means.any(), found.notes) == ([False, True], False, [])


@pytest.mark.parametrize("row", ["100,", "100,many", "100,5,2e5", "-100,2e5"])
def test_no_specimen_is_passed_over(row, tmp_path):
    (path := tmp_path / "tests.csv").write_text(TESTS + row)
    with pytest.raises(InputError, match=r"tests\.csv"):
        Specimens.read(path)


def test_a_part_with_tests_lives_on_the_working_curve(wingwear, tmp_path):
    (tmp_path / "tests.csv").write_text(TESTS)
    (tmp_path / "flight.csv").write_text("time,nz\n0,1\n1,3\n2,-1\n3,1\n")
    part = '[parts.a]\nstress_per_unit = 50\ntests = "tests.csv"\n'
    (aircraft := tmp_path / "a.toml").write_text(part + support.PART)
    flown = tmp_path / "flight.csv", "--aircraft", aircraft
    parts = wingwear.json("life", *flown)["parts"]
    damage = 1 / working_cycles(50) + 0.5 / working_cycles(100)
    assert parts["a"]["damage"] == pytest.approx(damage, rel=2e-3)
    assert (parts["a"]["reliability"]["probability"], parts["joiner"]["reliability"]) == (
        1e-6,
        None,
    )
    wingwear("report", *flown, "-o", page := tmp_path / "r.html")
    assert "failure probability 1e-6 at 95 % confidence" in page.read_text("utf-8")
