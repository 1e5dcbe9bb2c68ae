"""What runs on the emulated processor. `outcome` runs on CPython too, to be compared."""

import sys
from array import array

from tests.on_micropython.listen import Chain
from wingwear_device import frames, listener
from wingwear_device.accumulator import Accumulator
from wingwear_device.meter import Meter
from wingwear_spec import record, settings
from wingwear_spec.conditioning import BIAS

BLOCK = 64  # samples, as in Meter
ON_TARGET = sys.implementation.name == "micropython"
if ON_TARGET:
    import micropython
    from timer import spin, ticks


def spin_ticks(turns):
    began = ticks()
    spin(turns)
    return ticks() - began


def allocates(bits):
    """Whether making the number 2**bits is caught under a locked heap."""
    micropython.heap_lock()
    try:
        return not 1 << bits
    except MemoryError:
        return True
    finally:
        micropython.heap_unlock()


def accumulator_ticks(counts, tables):
    accumulator = Accumulator()
    accumulator.restore(record.Tally(settings.parse(tables).channels[0]))
    values = array("I", [count + BIAS for count in counts])
    blocks = [values[at : at + BLOCK] for at in range(0, len(values), BLOCK)]
    began = ticks()
    for block in blocks:
        accumulator.feed(block, len(block))
    return ticks() - began


class TimedMeter(Meter):
    counting_ticks = 0

    def _count(self, state, accumulator, stop):
        count = super()._count
        began = ticks()
        count(state, accumulator, stop)
        self.counting_ticks += ticks() - began


def meter_ticks(counts, tables):
    """Of conditioning and accumulator; and of those with the upkeep of the backlog."""
    chosen = settings.parse(tables)
    meter = TimedMeter(chosen.channels[0], chosen.touchdown_ms, chosen.rate_hz)
    meter.begin(record.Tally(meter.channel), 0)
    meter.counting = True
    in_all = 0
    for count in counts:
        if meter.backlog.append(count + BIAS, 1_000_000 // chosen.rate_hz):
            began = ticks()
            meter.make_room()
            in_all += ticks() - began
    began = ticks()
    meter.end(landed=False)
    return meter.counting_ticks, in_all + ticks() - began


def chain_of(given):
    chain = Chain(given)
    chain.link.want(frames.EXTENDED_SYS_STATE)
    if "read_bytes" in given:
        chain.link._chunk = chain.link._chunk[: given["read_bytes"]]
    return chain


def chain_ticks(given):
    """From frame to count; and the samples counted."""
    chain = chain_of(given)
    began = ticks()
    chain.run()
    chain.meter.end(landed=False)
    return ticks() - began, chain.meter.progress()[0]


def outcome(given):
    """All that the fast path makes of a stream. On the target an allocation in it raises."""
    chain = chain_of(given)
    if ON_TARGET:
        micropython.heap_lock()
    try:
        chain.run()
    finally:
        if ON_TARGET:
            micropython.heap_unlock()
    tally = chain.meter.read(Accumulator())
    result = {name: getattr(tally, name) for name in tally.FIELDS.split()}
    result["lost_frames"] = chain.link.lost_frames()
    result["detector"] = list(chain.listener.detector)
    result["marked"] = chain.listener.marked()
    result["evidence"] = list(chain.listener.state[listener.SPEEDS : listener.DATES + 1])
    return result
