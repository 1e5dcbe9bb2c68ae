"""Runs a Pico's bundle on the emulated processor. This one module plays all that the core lacks.

Time follows the bytes that are read. The run ends when they do.
"""

import sys

import host
from host import crc32, remove  # noqa: F401

_MS_A_READ = 400
# Only to take the heap that a Pico's drivers do. littlefs has two caches for as long as it runs.
_buffers = [bytearray(1024), bytearray(1024)]
_heard, _said = open("heard.mav", "rb"), open("said.mav", "wb")  # noqa: SIM115
_module = sys.modules[__name__]
_now_ms = 2**30 - 60_000  # it wraps after a minute
write = _said.write


def UART(*_, rxbuf, **__):
    _buffers.extend((bytearray(rxbuf), bytearray(256)))
    return _module


def readinto(buffer):
    global _now_ms
    _now_ms = (_now_ms - 0x3FFFFFFF - 1 + _MS_A_READ) & 0x3FFFFFFF
    return _heard.readinto(buffer)


def ticks_ms():
    return _now_ms


def stat(path):
    return [0 if path == "records" else host.size(path)] * 7


def ilistdir(folder):
    """Semihosting cannot list a folder, so this tries the names that a few flights can have."""
    for at in range(2, 12):
        name = "%06d.ww%s" % (at // 2, "rt"[at % 2])  # noqa: UP031
        try:
            host.size(folder + "/" + name)
        except OSError:
            continue
        yield (name,)


def loads(text):
    return eval(text, {})


def dumps(value):
    return repr(value)


def WDT(*_, **__):
    return _module


def unique_id():
    return b"pico"


Pin = feed = ticks_us = WDT
hexlify, urandom, idle = lambda data: data.hex().encode(), bytes, sys.exit
for name in "machine", "os", "time", "json", "binascii":
    sys.modules[name] = _module
sys.path.append("lib")
try:  # noqa: SIM105
    __import__("main")
except SystemExit:
    pass
