"""Recognises a log by its content, and hands it to its reader."""

from functools import partial
from pathlib import Path

from wingwear.errors import InputError
from wingwear.readers import ardupilot, binary, dataflash, tlog, ulog
from wingwear.readers.trace import Trace

_START_BYTES = 1 << 16


def read(path: Path, imu: int = 1) -> Trace:
    with path.open("rb") as stream:
        start = stream.read(_START_BYTES)
    if ulog.recognises(start):
        return ulog.read(str(path), path, imu)
    if dataflash.recognises(start):
        return ardupilot.read(str(path), partial(dataflash.batches, binary.mapped(path)), imu)
    if tlog.recognises(start):
        return tlog.read(str(path), binary.mapped(path), imu)
    cause = "its format is not recognised" if start else "it is empty"
    raise InputError(f"{path}: {cause}. Give a DataFlash log, a tlog, a ULog, a record or a store.")
