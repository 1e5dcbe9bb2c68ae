"""Opens the link to a monitor."""

from collections.abc import Iterator
from contextlib import contextmanager

from wingwear import checks
from wingwear.monitor.connection import Connection
from wingwear.monitor.ftp_client import FtpClient

_TIMEOUT_SECONDS = 10


@contextmanager
def linked(
    port: str, baud: int | None, timeout: float | None, system_id: int | None
) -> Iterator[FtpClient]:
    checks.number("timeout", timeout, 0.1)
    checks.whole("system_id", system_id, 0, 255)
    with Connection(port, baud) as connection:
        yield FtpClient(connection, timeout or _TIMEOUT_SECONDS, system_id or 0)
