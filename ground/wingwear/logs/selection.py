"""What the user says of how a file is to be read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Selection:
    """Whatever is left open here, the reader works out or refuses.

    A store's receipts are digests of these fields. Renaming one, or adding one whose default is
    not None, makes every store count its logs again.
    """

    column: str | None = None  # the load factor if none
    unit: str | None = None
    offset: float | None = None
    rate: float | None = None
    time_column: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    imu: int = 1
    system_id: int = 0
    raw: bool = False  # never take the column for the load factor
    axis: str | None = None  # the one that points down through the wing, such as "z" or "-x"
    gain: float | None = None
    date_order: str | None = None
    speed_column: str | None = None
    height_column: str | None = None
    ground_column: str | None = None
    start: float | None = None  # s
    end: float | None = None
    whole: bool | None = None  # every sample is wanted, so nothing need tell flight from ground

    @property
    def has_span(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def other_imu(self) -> int:
        """The accelerometer that the chosen one is compared with."""
        return 2 if self.imu == 1 else 1
