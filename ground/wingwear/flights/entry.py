"""What someone has noted of a flight. Entries travel with their flights from store to store."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    flight: str  # its id
    action: str  # exclude, restore, tag, untag, inspected or predicted
    text: str
