import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import support
from wingwear import InputError
from wingwear.flights.flight import Flight
from wingwear_spec import ftp, record, varint


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def test_a_record_written_from_the_docs_alone():
    def signed(*numbers):
        return b"".join(leb128(2 * n if n >= 0 else -2 * n - 1) for n in numbers)

    def leb128(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + leb128(n // 128)

    def string(data):
        return leb128(len(data)) + data

    def block(data):
        return struct.pack("<H", len(data)) + data

    utc_ms = 1_767_225_600_000
    header = signed(4) + string(b"ab12") + signed(7, 1) + string("żuraw".encode())
    header += signed(1, utc_ms, utc_ms + 60_000, 90_000, 60_000, 0, 2500) + b"\0" + signed(1)
    nz = string(b"nz") + string(b"g") + signed(3, -3000, 5000, 0, 0, -3000, 5000)
    nz += signed(0, 3001, 0, 0, 0, 60_000, -12, 2010) + b"\0" + string(bytes([17, 13, 20]))
    nz += string(leb128(135) + leb128(300)) + string(b"")
    flight = Flight.decode(sealed(b"WWFR\1" + block(header) + block(nz)), "sample")

    assert (flight.header.aircraft, flight.header.number, flight.seconds) == ("żuraw", 7, 60)
    assert (f"{flight.start:%F %T}", flight.touchdown_g) == ("2026-01-01 00:00:00", 2.5)
    channel = flight.channels["nz"]
    assert (channel.min, channel.max, channel.rate_hz) == (-0.012, 2.01, 50)
    hca = channel.cycles.hca
    cells = {(a + 1, b + 1): hca[a, b] for a, b in np.argwhere(hca).tolist()}
    assert cells == {(16, 17): 300, (17, 16): 300, (17, 13): 1, (13, 20): 1}
    assert Flight.encode(flight.header, [channel.tally], "").data == flight.data


def test_any_changed_byte_or_cut_is_refused():
    data = support.flight_of(support.gusts(1, 40)).data
    for at in range(len(data)):
        for damaged in data[:at], data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :]:
            with pytest.raises(InputError, match=r"^a\.wwr: "):
                Flight.decode(damaged, "a.wwr")


def test_a_newer_format_is_refused_by_name():
    data = support.flight_of([1, 2]).data
    with pytest.raises(InputError, match="record format 3; upgrade"):
        Flight.decode(sealed(b"WWFR\3" + data[5:-4]), "a.wwr")


def test_garbage_under_a_good_checksum_ends_in_a_flight_or_a_clear_error():
    random = np.random.default_rng(5)
    body = np.frombuffer(support.flight_of(support.gusts(1, 40)).data[:-4], np.uint8)
    refused = 0
    for _ in range(3000):
        mutant = body.copy()
        places = random.integers(5, len(body), random.integers(1, 5))
        mutant[places] = random.integers(0, 256, len(places))
        try:
            flight = Flight.decode(sealed(mutant.tobytes()), "a.wwr")
        except InputError:
            refused += 1
        else:
            assert all((c.cycles + c.cycles).hca.min() >= 0 for c in flight.channels.values())
    assert 1000 < refused < 3000


@given(st.dictionaries(st.integers(0, 1023), st.integers(1, 2**48)))
def test_cells_round_trip(cells):
    assert dict(varint.unpack_cells(varint.pack_cells(sorted(cells.items())))) == cells


@pytest.mark.parametrize("name", ["../000001.wwr", "a/0001.wwr", "-00001.wwr", "000001.wwc", ""])
def test_other_names_are_not_records(name):
    assert not record.number_in(name)


def test_mavlink_checksum_has_its_published_check_value():
    assert ftp.checksum(b"6789", ftp.checksum(b"12345")) == 0x2DFD2D88
