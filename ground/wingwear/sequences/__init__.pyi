from .programme_sequence import programme as programme
from .rig_sequence import build as build
from .rig_sequence import from_flights as from_flights
from .shortening import omit as omit
