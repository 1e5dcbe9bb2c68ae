"""Puts the monitor together on a board: its UARTs, its storage and its sensors."""

import machine

from wingwear_device import files
from wingwear_device.board import Uart
from wingwear_device.monitor import Monitor
from wingwear_device.storage import Storage
from wingwear_spec import life_table
from wingwear_spec.viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wingwear_device.frames import Port
    from wingwear_spec.settings import Section, Settings

_RECEIVE_BYTES = const(4096)  # a third of a second at 115200 baud


def assemble(settings: "Settings", problem: str, default_link: "Section") -> Monitor:
    link = dict(default_link if settings.link["uart"] < 0 else settings.link)
    link.update({key: value for key, value in settings.link.items() if value != -1})
    try:
        port = _open_uart(link)
    except (ValueError, TypeError, OSError) as error:
        problem = "bad settings.json: [monitor] %s" % error
        port = _open_uart(default_link)
    monitor = Monitor(settings, port, Storage("records", machine.unique_id()))
    if settings.sensors:
        from wingwear_device.sources import connect

        connect(monitor, settings, _open_uart)
    if files.exists(life_table.FILE):
        from wingwear_device.life import LifeMeter

        monitor.pollers.append(LifeMeter(monitor, life_table.FILE).poll)
    if problem:
        monitor.annunciator.error(problem, standing=True)
    return monitor


def _open_uart(link: "Section") -> "Port":
    pins = {
        end: machine.Pin(link[end + "_pin"]) for end in ("tx", "rx") if link[end + "_pin"] != -1
    }
    return Uart(machine.UART(link["uart"], link["baud"], rxbuf=_RECEIVE_BYTES, timeout=0, **pins))
