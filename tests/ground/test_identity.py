"""Whose log it is: the board's lasting identity, and the MAVLink system id."""

import struct
from pathlib import Path

import numpy as np
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink
from rosbags.typesys import get_types_from_msg
from scipy.io import savemat

import wingwear as ww
from tests import blackbox_writer, sorties
from tests.ground.pinning import in_an_empty_folder, save  # noqa: F401
from tests.made_files import BagWriter, G, igc_of, read_back
from tests.sorties import Sortie, gusts, write
from wingwear.logs import identity

# One processor's serial, as each firmware gives it.
WORDS = 0x0021003A, 0x31385107, 0x37343932
BOARD = "cpu:0021003a313851073734393"
BOOT_TEXT = "CubeBlack 0021003A 31385107 37343932"
GUID = "000200000000" + "37343932" + "31385107" + "0021003a"
ARDUPILOT, PX4 = 3, 12
LOADS = gusts(1, 12, rate_hz=5)
TIME = np.arange(len(LOADS)) / 5


def sortie(system_id=1):
    return Sortie(LOADS, rate_hz=5, system_id=system_id)


def vehicle_of(content, name="log", **selection):
    Path(name).write_bytes(content)
    return read_back(Path(name), **selection).trace.vehicle


def telemetry(autopilot, *messages):
    """Each message is a function of an encoder, and is sent by the system that comes before it."""
    beat = 1, lambda mav: mav.heartbeat_encode(2, autopilot, 0, 0, 3)
    imu = 1, lambda mav: mav.raw_imu_encode(10**6, 0, 0, -1000, *[0] * 6)
    encoders = ((mavlink.MAVLink(None, s, 1), make) for s, make in [beat, imu, imu, *messages])
    return b"".join(bytes(8) + make(mav).pack(mav) for mav, make in encoders)


def says(text, system=1):
    return system, lambda mav: mav.statustext_encode(6, text.encode())


def version(uid=0, uid2=b""):
    fields = *[0] * 5, *[[0] * 8] * 3, 0, 0, uid, list(uid2.ljust(18, b"\0"))
    return 1, lambda mav: mav.autopilot_version_encode(*fields)


def ulog_with(**info):
    log = sorties.ulog(sortie())
    for name, value in info.items():
        key = f"char[{len(value)}] {name}".encode()
        payload = bytes([len(key)]) + key + value.encode()
        log = log[:59] + sorties.ulog_message(b"I", payload) + log[59:]
    return log


def test_one_board_has_one_identity_in_every_kind_of_log():
    banner = b"ArduCopter V4.5.0"
    logs = [
        sorties.dataflash(sortie()).replace(banner.ljust(36, b"\0"), BOOT_TEXT.encode()),
        sorties.dataflash_text(sortie()).replace(banner, BOOT_TEXT.encode()),
        telemetry(ARDUPILOT, says(BOOT_TEXT), says("Other 00110022 31385107 37343932", 2)),
        telemetry(ARDUPILOT, says("MatekF405-Win 0021003A 31385107 3734393")),
        telemetry(ARDUPILOT, says("PX4v2 3A002100 07513831 32393437")),
        telemetry(ARDUPILOT, version(uid2=struct.pack("<3I", *WORDS))),
        telemetry(PX4, version(0x3138510737343932, bytes.fromhex(GUID))),
        ulog_with(sys_uuid=GUID),
        ulog_with(sys_uuid="0021003A3138510737343932"),
        blackbox_writer.log_of(LOADS, lines={"DeviceUID": "0021003a3138510737343932"}),
    ]
    assert list(map(vehicle_of, logs)) == [BOARD] * len(logs)


def test_a_simulator_zeros_and_a_log_of_two_boards_give_no_identity():
    logs = [
        sorties.dataflash(sortie()),
        telemetry(ARDUPILOT, says("Board 00000000 00000000 00000000"), version()),
        telemetry(ARDUPILOT, version(uid2=b"0123456789abcdef01")),
        telemetry(ARDUPILOT, says(BOOT_TEXT), says("CubeBlack 00110022 31385107 37343932")),
        telemetry(PX4, version(uid=0x3138510737343932)),
        telemetry(PX4, version(uid2=b"\x10\x06SIMULATIONID0000")),
        ulog_with(sys_uuid=GUID, ver_hw="PX4_SITL"),
        blackbox_writer.log_of(LOADS, lines={"DeviceUID": "000000000000000100000002"}),
    ]
    assert list(map(vehicle_of, logs)) == [""] * len(logs)


def test_avionics_and_recorders_give_their_serials():
    garmin = sorties.garmin(Sortie(LOADS, rate_hz=1))
    assert vehicle_of(garmin) == ""
    garmin = garmin.replace(b'"made up"', b'"made up", system_id="1a2B3C4D5"')
    assert vehicle_of(garmin) == "garmin:1A2B3C4D5"
    dynon = b"Session Time,Indicated Airspeed (knots),Vertical Accel (g)\n1,0,1\n2,0,1\n3,0,1\n"
    assert vehicle_of(dynon, "2026-03-04-N1-SN4321-17.0-USER_LOG_DATA.csv") == "dynon:4321"
    igc = igc_of({"ACZ": ["0100"] * 9})
    assert vehicle_of(igc) == ""
    assert vehicle_of(igc.replace(b"AXXXABC", b"ALXV1QZFLIGHT:2")) == "igc:LXV1QZ"
    assert identity.of_igc("ANAV204518") == "igc:NAV204518"


def test_real_logs_name_their_boards(logs):
    """The serials are as pymavlink and pyulog print them, with PX4's words in reverse."""
    serials = {
        "copter33_log171.bin": "004A002F 33345119 32383433",
        "quadplane360_cuav.tlog": "00360029 30345101 37383933",
        "vtol_short_3imu.ulg": "0035002d 3239510d 38363839",
    }
    for name, serial in serials.items():
        assert read_back(logs / name).trace.vehicle == f"cpu:{serial.replace(' ', '')[:23].lower()}"


def mission_planners_mat(path):
    imu = np.column_stack([np.arange(len(TIME)), 1e6 * TIME, -G * LOADS])
    variables = {
        "IMU": imu,
        "IMU_label": np.array(["LineNo", "TimeUS", "AccZ"], object),
        "PARM": np.array([["ARMING_CHECK", 1.0], ["SYSID_THISMAV", 7.0]], object),
    }
    savemat(path, variables)


def bag_with(path, type, definition, *fields):
    bag = BagWriter("bag").imu(LOADS, "/mavros/imu/data")
    for name, text in {"ParamValue": "int64 integer\nfloat64 real", type: definition}.items():
        bag.store.register(get_types_from_msg(text, f"mavros_msgs/msg/{name}"))
    fields = [bag.make("mavros_msgs/ParamValue", *f) if isinstance(f, tuple) else f for f in fields]
    bag.add("/mavros/param" if type == "Param" else "/mavlink", 0, f"mavros_msgs/{type}", *fields)
    bag.write(path)


HEADER = "std_msgs/Header header\n"
OF_SYSTEM_7 = {
    **{f"a.{each}": lambda path: write(path, sortie(7)) for each in ("bin", "log", "tlog", "ulg")},
    "new.bin": lambda path: path.write_bytes(
        sorties.dataflash(sortie(7)).replace(b"SYSID_THISMAV", b"MAV_SYSID\0\0\0\0")
    ),
    "a.csv": lambda path: save(path, {"time (s)": TIME, "sysid": 7 + 0 * TIME, "nz": LOADS}),
    "a.mat": mission_planners_mat,
    "parameters.bag": lambda path: bag_with(
        path, "Param", f"{HEADER}string param_id\nParamValue value", "MAV_SYS_ID", (7, 0.0)
    ),
    "frames.bag": lambda path: bag_with(
        path, "Mavlink", f"{HEADER}uint8 sysid\nuint8 compid", 7, 1
    ),
}


@pytest.mark.parametrize("name", OF_SYSTEM_7)
def test_a_log_of_another_system_gives_no_flight_and_says_so(name):
    OF_SYSTEM_7[name](Path(name))
    assert [flight.header.system_id for flight in ww.read(name, system_id=7)] == [7]
    other = ww.read(name, system_id=8)
    assert (list(other), list(other.errors)) == ([], [])
    assert ["system 7" in each.text for each in other.warnings] == [True]


def test_a_file_with_no_system_id_is_refused_alone_and_warned_of_among_others():
    save("a.csv", {"time (s)": TIME, "nz": LOADS})
    with pytest.raises(ww.InputError, match="`system_id=` cannot be applied"):
        ww.read("a.csv", system_id=7)
    found = ww.read(["a.csv", write("b.bin", sortie(7))], system_id=7).warnings
    assert [each.subject for each in found if each.kind is ww.Kind.UNUSED_OPTION] == ["a.csv"]


def test_the_rows_of_two_systems_in_one_table_are_kept_apart():
    first = np.column_stack([TIME, 1 + 0 * TIME, LOADS])
    second = np.column_stack([TIME + 500, 2 + 0 * TIME, 2 - LOADS])
    rows = np.hstack([first, second]).reshape(-1, 3)[:-1]
    save("a.csv", dict(zip(["time (s)", "system_id", "nz"], rows.T, strict=True)))
    usual, chosen = (read_back(Path("a.csv"), system_id=each) for each in (0, 2))
    assert np.allclose(usual.values, LOADS)
    assert "several vehicles" in usual.notes
    assert np.allclose([chosen.time, chosen.values], [TIME[:-1] + 500, 2 - LOADS[:-1]])
    assert "system 1 and 2" in ww.read("a.csv", system_id=3).warnings[0].text
