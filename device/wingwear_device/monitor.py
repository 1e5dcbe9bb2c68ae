"""The monitor's main loop: passes each message to its part, and keeps the parts' time."""

import json
import struct

from wingwear_device import files, frames, ticks
from wingwear_device.autopilot import Autopilot
from wingwear_device.ftp_server import FtpServer
from wingwear_device.listener import ATTENTION, Listener
from wingwear_device.meter import Meter
from wingwear_device.recorder import Recorder
from wingwear_spec import ftp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.storage import Storage
    from wingwear_spec.settings import Settings

_READS_A_POLL = 4


class Monitor:
    def __init__(self, settings: "Settings", port: "frames.Port", storage: "Storage") -> None:
        self._storage = storage
        self._link = link = frames.Link(port, (settings.system_id or 1) << 8 | ftp.COMPONENT)
        self._meters = [Meter(settings.channels[0], settings.touchdown_ms, settings.rate_hz)]
        self._listener = Listener(link, self._meters[0].backlog, settings.takeoff_speed)
        self._autopilot = Autopilot(link, self._listener, settings)
        self._recorder = Recorder(settings, self._meters, self._autopilot, link, storage)
        self._ftp_server = FtpServer(link, storage, self._status)
        self._second_began = ticks.ms() - 1000

    def poll(self) -> int:
        """Do what can be done now. Gives 0 if the port had nothing, so that the caller may rest."""
        if ticks.between(self._second_began, ticks.ms()) >= 1000:
            self._second_began = ticks.ms()
            self._each_second()
        listen, receive = self._listener.listen, self._link.receive
        for _ in range(_READS_A_POLL):
            while reason := listen():
                if reason == ATTENTION:
                    self._recorder.attend()
                else:
                    self._pass_on()
            if not receive():
                return 0
        return 1

    def _pass_on(self) -> None:
        link = self._link
        message = link.peek()
        if self._autopilot.consider(message):
            return
        link.skip()  # first, so that a message that raises is not met again
        if message == frames.FILE_TRANSFER_PROTOCOL:
            self._ftp_server.serve()
        elif message == frames.HEARTBEAT:
            self._recorder.attend()

    def _each_second(self) -> None:
        self._link.send(frames.HEARTBEAT, struct.pack("<IBBBBB", 0, 18, 8, 0, 4, 3))
        self._autopilot.each_second(self._meters[0].backlog.news()[0])
        self._recorder.each_second()

    def _status(self) -> str:
        return json.dumps({"free_bytes": files.space(self._storage.folder)[1]})
