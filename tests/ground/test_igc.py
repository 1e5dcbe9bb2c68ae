import numpy as np
import pytest

import wingwear as ww
from tests import support
from tests.made_files import igc_of, read_back

SECONDS = np.arange(600)
SPEED = np.interp(SECONDS, [100, 110, 490, 505], [0, 30, 30, 0])  # m/s
HEIGHT = np.interp(SECONDS, [107, 200, 300, 490], [200, 600, 600, 200])
LOADS = np.where(HEIGHT > 200, np.round(support.gusts(1, 600), 1), 1)


def cells(values, form):
    return [format(round(value) if "d" in form else value, form) for value in values]


ACZ = {"ACZ": cells(100 * LOADS, "04d")}


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "f.igc").write_bytes(data)
        return tmp_path / "f.igc"

    return save


@pytest.mark.parametrize(
    "acz",
    [
        cells(100 * LOADS, "04d"),
        cells(100 * LOADS, "+05d"),
        cells(1000 * LOADS, "05d"),
        cells(10 * LOADS, "03d"),
        cells(-10 * LOADS, "03d"),
        cells(LOADS, "+.1f"),
        [cell.replace("+", "P").replace("-", "N") for cell in cells(10 * LOADS, "+03d")],
    ],
    ids=lambda acz: acz[0],
)
def test_acz_is_read_in_each_recorders_scale(saved, acz):
    assert LOADS.min() < 0
    read = read_back(saved(igc_of({"FXA": ["035"] * 600, "ACZ": acz, "ENL": ["999"] * 600})))
    assert np.allclose(read.values, LOADS)
    assert "nz is taken from ACZ in" in read.notes


def test_acz_without_gravity_is_refused_and_the_remedy_works(saved):
    path = saved(igc_of({"ACZ": cells(100 * (LOADS - 1), "04d")}))
    with pytest.raises(ww.InputError, match=r"scale is in doubt.*hundredths"):
        read_back(path)
    assert np.allclose(read_back(path, column="ACZ", unit="g", offset=1).values, LOADS)


@pytest.mark.parametrize(
    "speeds",
    [
        {},
        {"GSP": cells(3.6 * SPEED, "03d")},
        {
            "GSP": cells(360 * SPEED, "05d"),
            "TAS": cells(360 * SPEED + 5800 * (SECONDS < 100), "05d"),
        },
        {"IAS": cells(3.6 * SPEED, "03d"), "GSP": ["000"] * 600},
    ],
    ids=list,
)
def test_the_flight_is_found_by_any_speed(saved, speeds):
    north_m = np.cumsum(SPEED) + 500 * (SECONDS == 50)  # one fix strays
    path = saved(igc_of(speeds | ACZ, north_m, HEIGHT))
    [flight] = ww.read(path).flights
    assert flight.header.utc_ms / 1000 - 1_500_112_800 == pytest.approx(106, abs=4)  # from 10:00
    assert flight.header.duration_ms / 1000 == pytest.approx(390, abs=10)
    assert read_back(path, column="speed").values[200:400] == pytest.approx(30, abs=1)


@pytest.mark.parametrize("date", ["HFDTE311225", "HFDTEDATE:311225,01", "HFDTEDATE: 311225"])
def test_a_flight_goes_on_past_midnight(saved, date):
    path = saved(igc_of(ACZ, start_s=86_100, date=date))
    assert np.array_equal(np.diff(read_back(path).time), np.ones(599))
    [flight] = ww.read(path, whole=True).flights
    assert flight.header.utc_ms == support.UTC_MS - 300_000


def test_a_recorder_with_no_barometer_gives_the_satellites_height(saved):
    assert read_back(saved(igc_of(ACZ, heights=-12)), column="height").values[0] == -12
    assert read_back(saved(igc_of(ACZ, heights=0)), column="height").values[0] == 40


def test_no_position_is_a_signal(saved):
    signals = ww.inspect(saved(igc_of({"LAD": ["5"] * 600} | ACZ))).signals
    assert [s.name for s in signals] == [
        "pressure_altitude",
        "gnss_altitude",
        "ACZ",
        "height",
        "speed",
    ]


def test_damaged_fixes_are_left_out_with_a_warning(saved):
    lines = igc_of(ACZ | {"ENL": ["999"] * 600}).split(b"\r\n")[:-3]
    lines[304] = lines[304][:36] + lines[304][37:]
    read = read_back(saved(b"\r\n".join(lines)[:-5]))
    assert np.allclose(read.values, np.delete(LOADS, [300, 599]))
    assert "2 damaged B records" in read.notes


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (igc_of({"ENL": ["999"] * 9}), "no ACZ, which is the load factor"),
        (b"AXXXABC\nHFDTE150717\n", "no fixes"),
        (igc_of(ACZ) + igc_of({"ACZ": ["010"] * 9}), "several IGC headers"),
    ],
    ids=["no ACZ", "no fixes", "two files"],
)
def test_a_file_that_cannot_be_counted_is_refused(saved, data, says):
    with pytest.raises(ww.InputError, match=says):
        read_back(saved(data))
