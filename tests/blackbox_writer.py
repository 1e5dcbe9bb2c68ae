"""Writes Blackbox logs by the published description, with none of the reader's code."""

from typing import NamedTuple

import numpy as np

MARKER = b"H Product:Blackbox flight data recorder by Nicholas Sherlock\n"
END = b"E\xffEnd of log\0"
ONE_G = 2048
MINTHROTTLE, VBATREF, MIN_MOTOR = 1070, 1650, 158
HOME = 471_234_567, -1_221_234_567


class Field(NamedTuple):
    name: str
    signed: int = 1
    intra: tuple[int, int] = (0, 0)  # the predictor and the encoding
    inter: tuple[int, int] = (1, 0)


def several(name, count, **how):
    return [Field(f"{name}[{at}]", **how) for at in range(count)]


CLOCK = [Field("loopIteration", 0, (0, 1), (6, 9)), Field("time", 0, (0, 1), (2, 0))]
COMMANDS = [*several("rcCommand", 3, inter=(1, 8)), Field("rcCommand[3]", 0, (4, 1), (1, 8))]
ACCELEROMETER = several("accSmooth", 3, inter=(3, 0))
MOTORS = [
    Field("motor[0]", 0, (11, 1), (3, 0)),
    *several("motor", 4, intra=(5, 0), inter=(3, 0))[1:],
]
BATTERY = [Field("vbatLatest", 0, (9, 3), (1, 6)), Field("amperageLatest", inter=(1, 6))]
QUADCOPTER = [
    *CLOCK,
    *several("axisI", 3, inter=(1, 7)),
    *COMMANDS,
    *BATTERY,
    *ACCELEROMETER,
    *MOTORS,
]
INAV_WING = [
    *CLOCK,
    Field("fwAltP"),
    *COMMANDS,
    Field("BaroAlt", inter=(1, 6)),
    *ACCELEROMETER,
    Field("servo[0]", 0, (8, 0), (3, 0)),
]
SLOW = [Field("flightModeFlags", 0, (0, 1)), *several("failsafe", 3, signed=0, intra=(0, 7))]
GPS = [
    Field("time", 0, (10, 1)),
    Field("GPS_numSat", 0, (0, 1)),
    *several("GPS_coord", 2, intra=(7, 0)),
    Field("GPS_speed", 0, (0, 1)),
]
GPS_HOME = several("GPS_home", 2)


def unsigned(value):
    value &= 0xFFFFFFFF
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + unsigned(value >> 7)


def zigzag(value):
    return 2 * value if value >= 0 else -2 * value - 1


def bits(value, width):
    return format(value % (1 << width), f"0{width}b") if width else ""


def packed(string):
    return bytes(int(string[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(string), 8))


def fit(values, widths):
    return all(-(1 << w) <= 2 * v < 1 << w for v, w in zip(values, widths, strict=True))


def elias(value):
    if value >= 0xFFFFFFFE:
        return "00000" + "100000" + "1" * 31 + str(value - 0xFFFFFFFE)
    binary = f"{value + 1:b}"
    length = f"{len(binary):b}"
    return "0" * (len(length) - 1) + length + binary[1:]


def tag2(values, encoding):
    packings = {
        7: [("00", (2, 2, 2), ""), ("0100", (4, 4, 4), ""), ("10", (6, 6, 6), "00")],
        10: [("00", (2, 2, 2), ""), ("01", (5, 5, 4), ""), ("10", (8, 7, 7), "")],
    }
    for tag, widths, between in packings[encoding]:
        if fit(values, widths):
            return packed(tag + between.join(map(bits, values, widths)))
    sizes = [next(size for size in (1, 2, 3, 4) if fit([v], [8 * size])) for v in values]
    tag = packed("11" + "".join(bits(size - 1, 2) for size in reversed(sizes)))
    return tag + b"".join(
        v.to_bytes(n, "little", signed=True) for v, n in zip(values, sizes, strict=True)
    )


def group(values, encoding):
    if encoding in (7, 10):
        return tag2(values, encoding)
    if encoding == 8:
        sizes = [next(n for n, w in enumerate((0, 4, 8, 16)) if fit([v], [w])) for v in values]
        tag = "".join(bits(size, 2) for size in reversed(sizes))
        return packed(tag + "".join(map(bits, values, [(0, 4, 8, 16)[n] for n in sizes])))
    if encoding == 6 and len(values) > 1:
        tag = sum(1 << at for at, value in enumerate(values) if value)
        return bytes([tag]) + b"".join(unsigned(zigzag(value)) for value in values if value)
    [value] = values
    return (
        b""
        if encoding == 9
        else unsigned({1: value, 3: -value & 0x3FFF}.get(encoding, zigzag(value)))
    )


def encoded(differences, encodings):
    data, stream, at = b"", "", 0
    while at < len(encodings):
        encoding, count = encodings[at], 1
        if encoding in (4, 5):
            stream += elias(differences[at] % 2**32 if encoding == 4 else zigzag(differences[at]))
        else:
            most = {6: 8, 7: 3, 8: 4, 10: 3}.get(encoding, 1)
            while count < most and encodings[at + count : at + count + 1] == [encoding]:
                count += 1
            data, stream = data + packed(stream) + group(differences[at : at + count], encoding), ""
        at += count
    return data + packed(stream)


def frame(letter, fields, row, last=None, older=None):
    ways = [field.inter if letter == "P" else field.intra for field in fields]
    differences = []
    for (predictor, _), field in zip(ways, fields, strict=True):
        one, two = (last[field.name], older[field.name]) if letter == "P" else (0, 0)
        prediction = {
            0: 0, 1: one, 2: 2 * one - two, 3: int((one + two) / 2), 4: MINTHROTTLE,
            5: row.get("motor[0]"), 6: row[field.name], 7: HOME[field.name.endswith("[1]")],
            8: 1500, 9: VBATREF, 10: row.get("time"), 11: MIN_MOTOR,
        }[predictor]  # fmt: skip
        differences.append((row[field.name] - prediction + 2**31) % 2**32 - 2**31)
    return letter.encode() + encoded(differences, [encoding for _, encoding in ways])


def header(fields, has_gps=False, **changes):
    lines = {"Data version": 2}
    kinds = (
        {"I": fields, "P": fields} | ({"H": GPS_HOME, "G": GPS} if has_gps else {}) | {"S": SLOW}
    )
    for letter, ours in kinds.items():
        ways = [field.inter if letter == "P" else field.intra for field in ours]
        if letter != "P":
            lines[f"Field {letter} name"] = ",".join(field.name for field in ours)
            lines[f"Field {letter} signed"] = ",".join(str(field.signed) for field in ours)
        lines[f"Field {letter} predictor"] = ",".join(str(way[0]) for way in ways)
        lines[f"Field {letter} encoding"] = ",".join(str(way[1]) for way in ways)
    lines |= {
        "Firmware type": "Cleanflight",
        "Firmware revision": "INAV 7.1.0" if fields == INAV_WING else "Betaflight 4.4.2",
        "Log start datetime": "0000-01-01T00:00:00.000+00:00",
        "I interval": 32,
        "P interval": "1/4",
        "minthrottle": MINTHROTTLE,
        "motorOutput": f"{MIN_MOTOR},2047",
        "acc_1G": ONE_G,
        "vbatref": VBATREF,
    }
    return MARKER + "".join(f"H {n}:{v}\n" for n, v in (lines | changes).items()).encode()


def frames(fields, columns, extras=None):
    """Return each main frame's bytes, with those of the other frames that follow it."""
    names, found, last, older = list(columns), [], None, None
    for at, values in enumerate(np.column_stack(list(columns.values())).astype(np.int64).tolist()):
        row = dict(zip(names, values, strict=True))
        is_intra = row["loopIteration"] % 32 == 0
        data = frame("I" if is_intra else "P", fields, row, last, older)
        last, older = row, row if is_intra else last
        if "GPS_speed" in row and at % 10 == 0:
            data += frame("H", GPS_HOME, {"GPS_home[0]": HOME[0], "GPS_home[1]": HOME[1]}) * (
                at == 0
            )
            data += frame("G", GPS, row)
        found.append(data + (extras or {}).get(at, b""))
    return found


def columns_of(fields, loads, start_us=20_000_000, step_us=20_000, given=None):
    """A log's values, with noise in every field that is not given."""
    count, random = len(loads), np.random.default_rng(len(loads))
    columns = {field.name: random.integers(1100, 1400, count) for field in fields}
    return columns | {
        "loopIteration": 4 * np.arange(count),
        "time": (start_us + step_us * np.arange(count)) % 2**32,
        "rcCommand[3]": np.full(count, 1400),
        "accSmooth[2]": np.round(ONE_G * np.asarray(loads)),
        **(given or {}),
    }


def log_of(loads, fields=QUADCOPTER, lines=None, extras=None, **how):
    columns = columns_of(fields, loads, **how)
    start = header(fields, "GPS_speed" in columns, **(lines or {}))
    return start + b"".join(frames(fields, columns, extras)) + END
