import pytest

from tests import plain, support

LOADS = support.gusts(1)


@pytest.mark.parametrize("imu", ["RAW_IMU", "SCALED_IMU", "HIGHRES_IMU"])
@pytest.mark.parametrize("framing", [{"version": 1}, {"version": 2}, {"signed": True}])
def test_a_flight_in_every_kind_of_frame(wingwear, tmp_path, imu, framing):
    path = tmp_path / "any.name"
    path.write_bytes(support.tlog_of(support.Pilot(imu=imu, **framing).flight(LOADS)))
    [flight] = wingwear.json("count", path)["flights"]
    assert (flight["seconds"], flight["touchdown"]) == (9.98, 2.5)
    assert flight["channels"]["nz"]["hca"] == plain.array_of_nz(LOADS).tolist()


def test_a_tlog_with_no_acceleration_says_how_to_log_it(wingwear, tmp_path):
    pilot = support.Pilot()
    (tmp_path / "a.tlog").write_bytes(support.tlog_of([pilot.heartbeat() for _ in range(5)]))
    message = wingwear.error("count", tmp_path / "a.tlog")
    assert "RAW_IMU, HIGHRES_IMU, SCALED_IMU" in message
    assert "RAW_SENS" in message
