"""The reader of ULog gives the rows that pyulog does, from whole files and from damaged ones."""

import io
import struct

import numpy as np
import pytest
from pyulog import ULog

from tests import sorties
from tests.ground.test_damaged_logs import mutated
from tests.sorties import ulog_message as message
from wingwear.errors import InputError
from wingwear.logs import binary, ulog_parts
from wingwear.warning import Kind

REAL = [
    "ground_appended.ulg",
    "plane_f16_v1113.ulg",
    "plane_v117_noaccel.ulg",
    "quad_v1161.ulg",
    "sitl_2016_truncated.ulg",
    "vtol_short_3imu.ulg",
]


def row(time, padding=b""):
    return message(b"D", struct.pack("<HQf", 7, time, time / 2) + padding)


def log_of(*messages, flags=bytes(40), fields=b"uint64_t timestamp;float x;uint8_t[4] _padding0;"):
    start = [message(b"B", flags), message(b"F", b"a:" + fields), message(b"A", b"\0\7\0a")]
    return ULog.HEADER_BYTES + b"\1" + bytes(8) + b"".join([*start, *messages])


SYNC = message(b"S", ULog.SYNC_BYTES)
# pyulog gives up at a size that reaches past the end of the file. After this, none does.
TAIL = 70 * message(b"L", b"6" * 1000)


def ours(data):
    """Return each column's type and bytes, the first part, and the notes that pyulog has too."""
    notes, columns = [], {}
    parts = list(ulog_parts.read("log", np.frombuffer(bytes(data), np.uint8), None, notes))
    for key, topic in (item for part in parts for item in part.topics.items()):
        for field, values in topic.items():
            _, earlier = columns.get((*key, field), (None, b""))
            columns[*key, field] = values.dtype, earlier + values.tobytes()
    return columns, parts[0], dict(note for note in notes if note != binary.CUT)


def is_said_to_be_cut(data):
    notes = []
    list(ulog_parts.read("log", np.frombuffer(data, np.uint8), None, notes))
    return any(kind is Kind.DAMAGED_FILE and "is cut" in message for kind, message in notes)


def theirs(data):
    log = ULog(io.BytesIO(data))
    columns = {
        (topic.name, topic.multi_id, field): (values.dtype, values.tobytes())
        for topic in log.data_list
        for field, values in topic.data.items()
    }
    return columns, log


def times_and_damage(data):
    columns, _, notes = ours(data)
    _, times = columns.get(("a", 0, "timestamp"), (None, b""))
    return np.frombuffer(times, "<u8").tolist(), Kind.DAMAGED_FILE in notes


def assert_reads_as_in_pyulog(data):
    (columns, first, notes), (expected, log) = ours(data), theirs(data)
    assert columns == expected
    assert (first.parameters, first.info) == (log.initial_parameters, log.msg_info_dict)
    assert (Kind.DAMAGED_FILE in notes) == log.file_corruption
    dropped_ms = sum(dropout.duration for dropout in log.dropouts)
    assert f" {dropped_ms:,} ms" in notes.get(Kind.GAP, " 0 ms")


@pytest.mark.parametrize("name", REAL)
def test_a_real_log_whole_in_parts_and_cut(logs, monkeypatch, name):
    data = (logs / name).read_bytes()
    assert_reads_as_in_pyulog(data)
    monkeypatch.setattr(ulog_parts, "PART_BYTES", 300_000)
    assert_reads_as_in_pyulog(data)
    for length in range(400_000, 400_004):
        assert_reads_as_in_pyulog(data[:length])


def test_a_log_that_is_cut_at_any_byte():
    data = log_of(row(1), SYNC, message(b"O", b"\5\0"), row(2))
    for length in range(len(log_of()), len(data) + 1):
        assert_reads_as_in_pyulog(data[:length])
    for length in range(16, len(log_of())):
        assert ours(data[:length])[0] == {}
    with pytest.raises(InputError, match="header is cut"):
        ours(data[:15])


def test_a_cut_is_noted_unless_it_falls_between_two_messages():
    data = log_of(row(1), row(2))
    ends = 16 + np.cumsum([0, 43, 53, 7, 17, 17])  # the flags, a format, a subscription, two rows
    assert ends[-1] == len(data)
    whole = [length for length in range(16, len(data) + 1) if not is_said_to_be_cut(data[:length])]
    assert whole == ends.tolist()


@pytest.mark.parametrize(
    ("between", "times", "is_damaged"),
    [
        pytest.param(message(b"Z", b"newer"), [1, 3], False, id="a newer kind"),
        pytest.param(row(2, bytes(4)), [1, 3], True, id="too long"),
        pytest.param(message(b"D", row(2)[3:-1]), [1, 3], True, id="too short"),
        pytest.param(message(b"D", b"\6" + row(2)[4:]), [1, 3], True, id="no subscription"),
        pytest.param(bytes(9) + row(2) + SYNC, [1, 3], True, id="zeros, then a sync"),
        pytest.param(b"\x14\0Z" + SYNC + row(2), [1, 2, 3], True, id="a sync within"),
        pytest.param(b"\xff" * 9, [1, 3], True, id="no sync"),
    ],
)
def test_what_stands_between_two_rows(between, times, is_damaged):
    data = log_of(row(1), between, row(3), TAIL)
    assert times_and_damage(data) == (times, is_damaged)
    assert_reads_as_in_pyulog(data)


@pytest.mark.parametrize(
    "between",
    [message(b"O", b"odd"), message(b"D", b""), message(b"A", b"\1\7\0a"), b"\xff\xff\0" + SYNC],
)
def test_damage_at_which_pyulog_loses_rows_in_silence_is_passed_and_noted(between):
    assert times_and_damage(log_of(row(1), between, row(3))) == ([1, 3], True)


def test_data_that_are_appended_to_a_cut_message():
    cut = row(1) + row(2)[:9]
    flags = struct.pack("<5Q", 0, 1, len(log_of(cut)), 0, 0)
    assert_reads_as_in_pyulog(log_of(cut, message(b"I", b"\x09char[2] ab!"), flags=flags))
    assert times_and_damage(log_of(cut, row(3), flags=flags)) == ([1, 3], False)
    assert not is_said_to_be_cut(log_of(cut, row(3), flags=flags))
    assert is_said_to_be_cut(log_of(cut, row(3)[:-1], flags=flags))


def test_an_unknown_incompatible_flag_is_refused():
    with pytest.raises(InputError, match="newer format"):
        ours(log_of(row(1), flags=struct.pack("<5Q", 0, 2, 0, 0, 0)))


@pytest.mark.parametrize("fields", [b"a[9] a;", b"b x;", b"float;", b"float[99999999999] x;", b""])
def test_a_format_that_cannot_be_gives_no_rows(fields):
    assert times_and_damage(log_of(row(1), fields=fields)) == ([], True)


def assert_mutants_read_as_in_pyulog(data, seeds):
    """Only the rows are damaged. Where pyulog gives up, those that it has read must come first."""
    whole, start = 0, 16
    while data[start + 2] != ord("D"):
        start += 3 + int.from_bytes(data[start : start + 2], "little")
    for seed in seeds:
        mutant = data[:start] + mutated(data[start:], np.random.default_rng(seed)) + TAIL
        (columns, _, notes), (expected, log) = ours(mutant), theirs(mutant)
        for key, (_, values) in expected.items():
            assert columns[key][1].startswith(values), seed
        assert Kind.DAMAGED_FILE in notes or (columns == expected and not log.file_corruption), seed
        whole += columns == expected
    assert whole > len(seeds) / 2


def test_mutants_of_a_made_log():
    assert_mutants_read_as_in_pyulog(sorties.ulog(sorties.Sortie(sorties.gusts(1, 5))), range(40))


@pytest.mark.long
@pytest.mark.parametrize("name", REAL)
def test_mutants_of_a_real_log(logs, name):
    assert_mutants_read_as_in_pyulog((logs / name).read_bytes()[:500_000], range(100))
