"""The made-up logs are real ones to each format's own library, and hold the stated truth."""

import numpy as np
import pandas
import pytest
from pymavlink import DFReader, mavutil
from pyulog import ULog

from tests import sorties
from tests.sorties import G, Sortie

SORTIE = Sortie(sorties.gusts(1, 10))
NZ, SPEED = SORTIE.columns["nz"], SORTIE.columns["speed"][SORTIE.columns["has_state"]]


def messages(reader, path, kind):
    log = reader(str(path))
    found = list(iter(lambda: log.recv_match(type=kind), None))
    log.close()
    return found


@pytest.mark.parametrize(
    ("name", "reader"), [("a.bin", DFReader.DFReader_binary), ("a.log", DFReader.DFReader_text)]
)
def test_pymavlink_reads_the_dataflash_logs(tmp_path, name, reader):
    log = reader, sorties.write(tmp_path / name, SORTIE)
    first = [each for each in messages(*log, "IMU") if each.I == 0]
    assert [each.AccZ / -G for each in first] == pytest.approx(NZ, abs=1e-6)
    assert [each.Spd for each in messages(*log, "GPS")] == pytest.approx(SPEED)
    assert first[0]._timestamp == pytest.approx(sorties.MORNING.timestamp() + 20, abs=0.01)


def test_pymavlink_reads_the_tlog(tmp_path):
    log = mavutil.mavlogfile, sorties.write(tmp_path / "a.tlog", SORTIE)
    assert [each.zacc / -1000 for each in messages(*log, "RAW_IMU")] == pytest.approx(NZ)
    assert [each.airspeed for each in messages(*log, "VFR_HUD")] == pytest.approx(SPEED)


def test_pyulog_reads_the_ulog(tmp_path):
    log = ULog(str(sorties.write(tmp_path / "a.ulg", SORTIE)))
    assert not log.file_corruption
    z = log.get_dataset("sensor_combined").data["accelerometer_m_s2[2]"]
    assert z / -G == pytest.approx(NZ, abs=1e-6)
    assert log.get_dataset("vehicle_gps_position").data["vel_m_s"] == pytest.approx(SPEED)


def test_pandas_reads_the_table(tmp_path):
    table = pandas.read_csv(sorties.write(tmp_path / "a.csv", SORTIE))
    assert np.array_equal(table["nz"][table["airborne"] == 1][: len(SORTIE.loads)], SORTIE.loads)
