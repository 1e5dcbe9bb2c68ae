"""A monitor's bench check."""

import json
from dataclasses import dataclass, fields

from wingwear.errors import InputError
from wingwear.monitor.ftp_client import FtpClient
from wingwear_spec import ftp


@dataclass(frozen=True)
class ChannelStatus:
    unit: str
    value: float | None  # None if no sample came in the last second
    rate_hz: float


@dataclass(frozen=True)
class Status:
    """In the order of the list that the monitor sends."""

    aircraft: str
    origin: str
    uptime_seconds: int
    autopilot: int | None  # its system id, once it has been heard
    airborne: bool
    lost_frames: int
    flights: int
    free_bytes: int
    last_error: str | None
    channels: dict[str, ChannelStatus]


def read_status(client: FtpClient, port: str) -> Status:
    data = client.read(ftp.STATUS_FILE, check=False)
    try:
        told = json.loads(data)[: len(fields(Status))]  # a later monitor may add more
        told[-1] = {name: ChannelStatus(*rest[:3]) for name, *rest in told[-1]}
        return Status(*told)
    except (ValueError, LookupError, TypeError):
        raise InputError(f"{port}: the monitor's status cannot be read. Try again.") from None
