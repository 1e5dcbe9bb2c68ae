"""The monitor's main loop: passes each message to its part, and keeps the parts' time.

Code that flight does not need is imported where it is used. In a board's bundle that makes it an
overlay, which takes memory only while it runs.
"""

from wingwear_device import frames, ticks
from wingwear_device.annunciator import Annunciator
from wingwear_device.autopilot import Autopilot
from wingwear_device.listener import ATTENTION, Listener
from wingwear_device.load_meter import LoadMeter
from wingwear_device.meter import Meter
from wingwear_device.recorder import Recorder
from wingwear_device.storage import Storage
from wingwear_spec import evidence, ftp
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wingwear_device.ftp_server import FtpServer
    from wingwear_spec.settings import Settings

_READS_A_POLL = const(4)
_FTP_IDLE_SECONDS = const(30)


class Monitor:
    def __init__(self, settings: "Settings", port: "frames.Port", storage: Storage) -> None:
        self.storage = storage
        self.link = link = frames.Link(port, (settings.system_id or 1) << 8 | ftp.COMPONENT)
        link.want(frames.FILE_TRANSFER_PROTOCOL)
        nz = LoadMeter(settings.channels[0], settings.touchdown_ms, settings.rate_hz)
        gauges = [Meter(channel) for channel in settings.channels[1:]]
        self.meters = meters = [nz] + gauges
        self.autopilot = Autopilot(link, Listener(link, nz.backlog), settings)
        self.recorder = Recorder(settings, nz, gauges, self.autopilot, link, storage)
        self.annunciator = Annunciator(link, meters, self.recorder)
        self.pollers: list[Callable[[], None]] = []  # of strain sources, and the life meter
        self.take_value: Callable[[int], None] | None = None  # of strain over MAVLink
        self._keep_flights = settings.keep_flights
        self._ftp_server: FtpServer | None = None
        self._ftp_seconds = 0
        self._second_began = ticks.ms() - 1000
        self.recorder.after_flight = self._make_room
        self._guard(self.recorder.settle)

    def poll(self) -> bool:
        """Do what can be done now. False if the port had nothing, so that the caller may rest."""
        for poller in self.pollers:
            self._guard(poller)
        if ticks.between(self._second_began, ticks.ms()) >= 1000:
            self._second_began = ticks.ms()
            self._guard(self._each_second)
        return bool(self._guard(self._read_link))

    def _guard(self, job: "Callable[[], object]") -> object:
        """Nobody is there to restart the monitor, so an error in one job must not stop the rest."""
        try:
            return job()
        except Exception as error:
            self.annunciator.error("%s: %s" % (type(error).__name__, error))
            return None

    def _read_link(self) -> bool:
        listen, receive = self.autopilot.listener.listen, self.link.receive
        for _ in range(_READS_A_POLL):
            while reason := listen():
                if reason == ATTENTION:
                    self.recorder.attend()
                else:
                    self._pass_on()
            if not receive():
                return False
        return True

    def _hear(self, message: int) -> None:
        autopilot = self.autopilot
        if message == frames.HEARTBEAT and self.link.payload[7] == evidence.POWER_OFF:
            self.recorder.lose_autopilot()
            return
        for kind, first, second in autopilot.evidence_in(message):
            if evidence.hear(autopilot.state, kind, first, second):
                self.recorder.judge()

    def _pass_on(self) -> None:
        link = self.link
        message = link.peek()
        if self.autopilot.consider(message):
            return
        link.skip()  # first, so that a message that raises is not met again
        if message >= frames.NAMED_VALUE_FLOAT:
            if self.take_value:
                self.take_value(message)
        elif message != frames.FILE_TRANSFER_PROTOCOL:
            if self.autopilot.is_sender():
                self._hear(message)
        elif link.payload[1] in (0, link.identity >> 8) and link.payload[2] == ftp.COMPONENT:
            if not self._ftp_server:
                from wingwear_device.ftp_server import FtpServer

                self._ftp_server = FtpServer(self)
            self._ftp_seconds = _FTP_IDLE_SECONDS
            self._ftp_server.serve()

    def _each_second(self) -> None:
        self.autopilot.each_second(self.annunciator.each_second())
        self._ftp_seconds = max(self._ftp_seconds - 1, 0)
        if not self._ftp_seconds:
            self._ftp_server = None
        if not self.recorder.flying:
            self._guard(self._make_room)
        self.recorder.each_second()

    def _make_room(self) -> None:
        """Fold one flight at a time, so that the loop is never away for long."""
        storage = self.storage
        if storage.untidy and storage.recovered:
            storage.untidy = False  # and it stays so if folding fails, to spare the flash
            self._ftp_server = None  # a client whose session ends opens its file again
            from wingwear_device.lifetime import fold_one

            storage.untidy = fold_one(storage, self._keep_flights, len(self.meters))
