"""Damage is survived and reported; and no damage at all can crash or hang a reader."""

import gzip
import io
import struct

import numpy as np
import pytest

from tests import plain, support
from tests.ground.test_tables import SAME, workbook
from wingwear.errors import InputError
from wingwear.flights.counting import count_log
from wingwear.flights.request import Request
from wingwear.logs import finding

LOADS = support.gusts(1)
HCA = plain.array_of_nz(LOADS).tolist()


def dataflash(loads, times_us=None):
    def fmt(kind, length, name, codes, fields):
        return b"\xa3\x95\x80" + struct.pack("BB4s16s64s", kind, length, name, codes, fields)

    times_us = 20_000 * np.arange(len(loads)) if times_us is None else times_us
    header = fmt(128, 89, b"FMT", b"BBnNZ", b"Type,Length,Name,Format,Columns")
    header += fmt(9, 16, b"IMU", b"QBf", b"TimeUS,I,AccZ")
    rows = zip(times_us, loads, strict=True)
    return [header, *(b"\xa3\x95\x09" + struct.pack("<QBf", t, 0, -9.80665 * g) for t, g in rows)]


def counted(wingwear, tmp_path, data, *options):
    (tmp_path / "log").write_bytes(data)
    result = wingwear.json("count", tmp_path / "log", *options)
    return result["flights"][0], " ".join(result["warnings"])


def test_one_absurd_timestamp(wingwear, tmp_path):
    times_us = 20_000 * np.arange(len(LOADS))
    times_us[100] += 600_000_000
    flight, warnings = counted(wingwear, tmp_path, b"".join(dataflash(LOADS, times_us)))
    assert (flight["seconds"], flight["channels"]["nz"]["gaps"]) == (9.98, 0)
    assert "timestamp that cannot be right" in warnings


def test_a_record_that_is_cut_or_overwritten_gives_no_sample(wingwear, tmp_path):
    parts = dataflash(LOADS)
    parts.insert(50, parts[50][:13])
    parts.insert(90, parts[90][:12] + struct.pack("<f", -900) + b"rubbish")
    flight, warnings = counted(wingwear, tmp_path, b"".join(parts) + parts[-1][:9])
    assert flight["channels"]["nz"]["hca"] == HCA
    assert "damaged bytes" in warnings
    assert "is cut" in warnings


def test_a_number_that_is_cut_at_the_end_of_a_text_log_gives_no_sample(wingwear, tmp_path):
    rows = [f"IMU, {20 * at}, {-9.80665 * g:.4f}" for at, g in enumerate(1.5 + LOADS / 10)]
    whole = "\n".join(["FMT, 9, 11, IMU, If, TimeMS,AccZ", *rows, "IMU, 10000, -15.2000"])
    flight, warnings = counted(wingwear, tmp_path, whole.removesuffix("5.2000").encode())
    assert flight["channels"]["nz"]["min"] == pytest.approx(1.5 + LOADS.min() / 10, abs=0.002)
    assert "cut or damaged" in warnings


def test_samples_beyond_a_shorter_column_are_not_left_out_in_silence(wingwear, tmp_path):
    nptdms = pytest.importorskip("nptdms")
    columns = {"time": np.arange(200) / 50, "nz": LOADS}
    with nptdms.TdmsWriter(stream := io.BytesIO()) as writer:
        writer.write_segment([nptdms.ChannelObject("wing", *each) for each in columns.items()])
    _, warnings = counted(wingwear, tmp_path, stream.getvalue())
    assert "time has only 200 samples, so the last 300 " in warnings


def test_several_vehicles_are_never_mixed(wingwear, tmp_path):
    one, other = support.Pilot(1).flight(LOADS), support.Pilot(2).flight(LOADS[:200] + 1)
    data = support.tlog_of(
        [f for pair in zip(one, other + [b""] * 300, strict=True) for f in pair if f]
    )
    flight, warnings = counted(wingwear, tmp_path, data)
    assert flight["channels"]["nz"]["hca"] == HCA
    assert "--system-id picks 2" in warnings
    assert (
        counted(wingwear, tmp_path, data, "--system-id", 2)[0]["channels"]["nz"]["samples"] == 200
    )


def test_a_capture_of_the_raw_link(wingwear, tmp_path):
    flight, _ = counted(wingwear, tmp_path, b"".join(support.Pilot().flight(LOADS)))
    assert flight["channels"]["nz"]["hca"] == HCA


def test_a_cut_gzip_gives_what_it_has(wingwear, tmp_path):
    data = gzip.compress(b"".join(dataflash(support.gusts(1, 5000))))
    flight, warnings = counted(wingwear, tmp_path, data[: len(data) // 2])
    assert 2000 < flight["channels"]["nz"]["samples"] < 3000
    assert "archive is cut" in warnings


def originals():
    yield "tlog", support.tlog_of(support.Pilot().flight(LOADS[:20]))
    yield "bin", b"".join(dataflash(LOADS[:100]))
    yield "gzip", gzip.compress(SAME["clean"].encode(), mtime=0)
    yield "xlsx", workbook("data")
    for case in "titles", "aligned", "date apart, over midnight", "thousands", "units row":
        yield case, SAME[case].encode()[:900]
    for name, size in (
        ("copter462_truncated_ground.bin", None),
        ("copter311_nan.log", 30_000),
        ("plane_2018_cuav.tlog", 30_000),
        ("sitl_2016_truncated.ulg", 60_000),
        ("garmin_sr22_ground.csv", 20_000),
    ):
        if support.LOGS:
            yield name, (support.LOGS / name).read_bytes()[:size]


ORIGINALS = dict(originals())


def mutated(data, random):
    data = bytearray(data)
    for _ in range(random.choice([1, 3, 30])):
        at, length = random.integers(len(data) + 1), random.choice([1, 1, 2, 8, 200])
        source = random.integers(len(data) + 1)
        filling = [
            random.bytes(length),
            b"",
            data[source : source + length],
            b"\xff" * length,
            b"\n",
        ]
        data[at : at + length * random.integers(2)] = filling[random.integers(5)]
    return data[: random.integers(len(data) + 1)] if random.random() < 0.2 else data


def read_mutants(tmp_path, data, seeds):
    request, results = Request(support.aircraft()), 0
    for seed in seeds:
        (tmp_path / "mutant").write_bytes(mutated(data, np.random.default_rng(seed)))
        try:
            with finding.opened(tmp_path / "mutant", request.selection) as log:
                log.signals()
                count_log(log, request)
            results += 1
        except InputError as error:
            assert "mutant" in str(error), seed  # noqa: PT017
    return results


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("rounds", [25, pytest.param(600, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", ORIGINALS)
def test_mutants_end_in_a_result_or_a_clear_error(tmp_path, name, rounds):
    results = read_mutants(tmp_path, ORIGINALS[name], range(rounds))
    assert results or name in ("xlsx", "gzip")  # whose checksums refuse nearly any change
