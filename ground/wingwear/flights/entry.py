"""What someone has noted of a flight. Entries travel with their flights from store to store."""

from dataclasses import dataclass

EXCLUDE_FLOWN = "exclude-flown"  # its data is bad, but it was flown


@dataclass(frozen=True)
class Entry:
    flight: str  # its id
    action: str  # exclude, exclude-flown, restore, tag, untag, inspected or predicted
    text: str
