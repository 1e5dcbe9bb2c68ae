"""A flight from take-off to its record: opens it, checkpoints it, resumes it and closes it."""

from wingwear_device.listener import ALARM_US
from wingwear_device.meter import Meter
from wingwear_spec import record
from wingwear_spec.clock import JUMP
from wingwear_spec.record import Header, Tally
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from wingwear_device.autopilot import Autopilot
    from wingwear_device.frames import Link
    from wingwear_device.storage import Storage
    from wingwear_spec.settings import Settings

_RESUME_SECONDS = const(20)  # after a restart, how long the aircraft has to say that it flies
_SILENT_MS = const(3000)  # of a flight that a strain channel may leave uncovered
_GIVE_UP_SECONDS = const(300)  # of silence in the air, before the flight is closed


class Recorder:
    def __init__(
        self,
        settings: "Settings",
        meters: list[Meter],
        autopilot: "Autopilot",
        link: "Link",
        storage: "Storage",
    ) -> None:
        self.flying = False
        self.takeoffs = 0
        self.header: Header | None = None  # of the flight that is not yet safely stored
        self.zeros: list[int | None] = [None] * len(settings.sensors)  # the sensors keep these
        self.aircraft = settings.aircraft
        self._imu, self._hold_ms = settings.imu, settings.touchdown_ms
        self._checkpoint_ms = settings.checkpoint_ms
        self._meters = meters
        self._autopilot = autopilot
        self._link = link
        self._storage = storage
        self._lost_frames = self._seconds = self._unsaved_seconds = 0

    def attend(self) -> None:
        """Catch up with the detector, the load factor's backlog and the checkpoint alarm."""
        autopilot = self._autopilot
        self._meters[0].make_room()
        if autopilot.is_airborne() != self.flying:
            if self.flying and self.header:
                self._land(self.header, bool(autopilot.system_id))
            else:
                self._take_off()
        elif self._storage.interrupted and not self.flying and autopilot.says_on_ground():
            self.settle()
        elif not autopilot.listener.state[ALARM_US]:
            self.checkpoint()

    def each_second(self) -> None:
        self._seconds += 1
        autopilot = self._autopilot
        if autopilot.silent_seconds == _GIVE_UP_SECONDS:
            autopilot.forget()
            self.attend()
        elif self.flying:
            self._unsaved_seconds += 1  # the vehicle's clock stops when its samples do
            if 1000 * self._unsaved_seconds > self._checkpoint_ms:
                self.checkpoint()
        elif self._seconds >= _RESUME_SECONDS:
            self._seconds = 0
            self.settle()

    def settle(self) -> None:
        """On the ground: do the next thing that a restart or a failed write has left undone."""
        storage = self._storage
        if self.header:
            self._store(self.header)
        elif storage.interrupted or not storage.recovered:
            self._recover()

    def checkpoint(self) -> None:
        self._set_alarm()
        header = self.header
        if header and self.flying and self._update(header):
            header.flags |= record.CUT_SHORT
            self._storage.checkpoint(record.encode(header, self._tallies(header)))

    def _recover(self) -> None:
        from wingwear_device.recovery import keep_interrupted, recover

        (keep_interrupted if self._storage.recovered else recover)(self._storage)

    def _number(self, header: Header) -> None:
        """Only once the records are known, or the flight would be written over one of them."""
        storage = self._storage
        try:
            while storage.interrupted or not storage.recovered:
                self._recover()
        except OSError:
            if not storage.next_number:
                raise
            storage.interrupted = ""  # one file that cannot be read must not cost this flight too
        header.origin, header.number = storage.origin, storage.next_number

    def _take_off(self) -> None:
        # A flight that could not be stored stays open, and this one is counted on to it.
        header = self.header or self._begin()
        header.flags &= ~record.LANDED
        self.takeoffs += 1
        self.header = header
        for meter in self._meters:
            meter.make_room()
            meter.counting = True
        self.flying = True
        self._lost_frames = self._link.lost_frames()
        self._autopilot.listener.mark()
        self._set_alarm()

    def _set_alarm(self) -> None:
        self._autopilot.listener.state[ALARM_US] = 1000 * self._checkpoint_ms
        self._unsaved_seconds = 0

    def _begin(self) -> Header:
        storage = self._storage
        header = Header()
        header.aircraft = self.aircraft
        header.system_id = self._autopilot.system_id
        header.flags = record.REPLAYED if self._autopilot.is_replayed() else 0
        header.imu, header.hold_ms = self._imu, self._hold_ms
        header.channels = len(self._meters)
        header.zeros = [0] * len(self.zeros)
        header.clock_ms = -1
        if storage.interrupted:
            from wingwear_device.recovery import resume

            if resumed := resume(storage, header, self._meters):
                self.zeros[:] = resumed.zeros
                return resumed
        for meter in self._meters:
            meter.begin(Tally(meter.channel), 0)
        return header

    def _land(self, header: Header, landed: bool) -> None:
        self.flying = False
        lowest, highest = self._meters[0].end(landed)
        for meter in self._meters[1:]:
            meter.end(False)
        if landed:
            header.flags |= record.LANDED
            header.add_touchdown(lowest, highest, 1)
        self._store(header)

    def _store(self, header: Header) -> None:
        if self._update(header):
            header.flags &= ~record.CUT_SHORT
            self._storage.finish(header, lambda: record.encode(header, self._tallies(header)))
        else:
            self._storage.drop_checkpoints()  # a hop, all of it touchdown
        self.header = None

    def _update(self, header: Header) -> bool:
        """Bring the header up to date for writing, and say whether the flight has any samples."""
        if not header.number:
            self._number(header)
        nz = self._meters[0]
        samples, header.duration_ms = nz.progress()
        if nz.overrun:
            header.flags |= record.OVERRUN
        lost_frames = self._link.lost_frames()
        header.lost_frames += (lost_frames - self._lost_frames) & JUMP
        self._lost_frames = lost_frames
        header.zeros = [zero or 0 for zero in self.zeros]
        clock_ms, boot_utc_ms = self._autopilot.listener.marked()
        if header.clock_ms < 0:
            header.clock_ms = clock_ms
        header.date(boot_utc_ms if header.clock_ms == clock_ms else 0)
        return samples > 0

    def _tallies(self, header: Header) -> "Iterator[Tally]":
        for meter in self._meters:
            tally = meter.read()
            uncovered_ms = header.duration_ms - tally.covered_ms
            if meter is not self._meters[0] and (uncovered_ms > _SILENT_MS or not tally.samples):
                tally.faults |= record.SILENT
            yield tally
            del tally  # to make room for the next
