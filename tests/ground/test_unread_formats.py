import io
import struct
import zipfile

import numpy as np
import pytest

import wingwear as ww

NOISE = np.random.default_rng(1).bytes(3000)


def zipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("SETUP", "<xml/>")
        archive.writestr("DBDATA", NOISE)
    return stream.getvalue()


FILES = {
    "a.txt": (struct.pack("<QHB", 809, 436, 13) + bytes(89) + NOISE, "DJI app.*DatCon"),
    "DJIFlightRecord_2024-01-15.txt": (NOISE, "DJI app"),
    "a.DAT": (bytes(16) + b"BUILD Apr 24 2018" + NOISE, "DJI aircraft.*DatCon"),
    "FLY012.DAT": (NOISE, "DJI aircraft"),
    "a.log": (
        b"# Glider\r\n000000000;4200000001;0;Vario;\r\n000001000;4200000001;1;1;1;25\r\n",
        "Jeti",
    ),
    "a.bin": (struct.pack("<hih", 5012, 1400, 0) + NOISE, "catman.*Export"),
    "a.data": (b"MULTI_STREAM_FILE_VER02105" + NOISE, "Dewesoft.*Export"),
    "a.dxz": (zipped(), "Dewesoft"),
    "a.raw": (b"|CF,2,1,1;|CK,1,3,1,1;" + NOISE, "imc FAMOS"),
    "a.mat": (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + NOISE, r"7\.3.*'-v7'"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_format_that_is_not_read_is_named_with_its_export(tmp_path, wingwear, name):
    data, says = FILES[name]
    (tmp_path / name).write_bytes(data)
    with pytest.raises(ww.InputError, match=says):
        ww.inspect(tmp_path / name)
    assert "does not read" in wingwear.error("count", tmp_path)  # its flights would be missing


def test_an_export_that_kept_its_name_is_read_and_other_data_is_passed_over(tmp_path):
    (tmp_path / "FLY012.DAT").write_text("time,nz\n0,1\n0.1,1.2\n0.2,0.9\n")
    (tmp_path / "model.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + NOISE)
    reading = ww.read(tmp_path)
    assert (len(reading.flights), list(reading.errors)) == (1, [])
