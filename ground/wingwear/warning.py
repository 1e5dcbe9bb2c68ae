"""What a user must know beside a result. Code reads a warning's kind and weight, never its text."""

import re
from collections import defaultdict
from collections.abc import Iterable
from enum import Enum, IntEnum
from typing import NamedTuple

from wingwear import text

_LINES_OF_A_KIND = 3


class Weight(IntEnum):
    """How much a warning matters. A heavier weight compares as greater.

    NOTE states a choice that was made. CAUTION says that figures may be off. SERIOUS says that
    they are likely to be on the unsafe side, or that someone must act.

    >>> ww.Weight.SERIOUS > ww.Weight.CAUTION > ww.Weight.NOTE
    True
    """

    NOTE = 1
    CAUTION = 2
    SERIOUS = 3


class Kind(Enum):
    """What a warning is about. Each kind has a `weight` and a `meaning`. Later releases add kinds.

    >>> ww.Kind.GAP.meaning
    'No samples cover some of a flight.'
    """

    def __init__(self, weight: Weight, meaning: str) -> None:
        self.weight = weight
        self.meaning = meaning

    # How a file was read.
    LOAD_COLUMN = Weight.NOTE, "Which column was taken for the load factor, and in which unit."
    TIME_UNIT = Weight.NOTE, "Which unit a table's times were taken to be in."
    TIME_COLUMN = Weight.NOTE, "Which of a table's columns gave its times and its date."
    FLIGHT_COLUMNS = Weight.NOTE, "Which of a table's columns told flight from ground."
    TRUE_AIRSPEED = Weight.NOTE, "A log's airspeed is the true one, and not the indicated."
    TILTED = Weight.CAUTION, "An accelerometer was not upright."
    COMMON_SCALE = Weight.NOTE, "Arrays were moved to another scale, so that they could be merged."
    FITTED_SCALE = Weight.NOTE, "A signal was given a scale that fits it."
    NOT_A_LOG = Weight.NOTE, "A file in a folder or an archive was passed over."
    DOUBTFUL_UNIT = Weight.CAUTION, "A signal's unit or offset may not be what it was taken for."
    DOUBTFUL_ROWS = (
        Weight.CAUTION,
        "Rows of a table were left out, or may not be a history in time.",
    )
    DAMAGED_FILE = Weight.CAUTION, "A file is cut or damaged, and what is whole was read."
    NO_TIMES = Weight.CAUTION, "A table has no times."
    NO_FLIGHT_STATE = Weight.CAUTION, "Nothing in a file tells flight from ground."
    NO_FLIGHT = Weight.CAUTION, "No flight was found in a file."
    TAXIED = Weight.NOTE, "The autopilot said that it flew while the aircraft was on the ground."
    TWO_CLOCKS = Weight.CAUTION, "Parts of a log are timed by another clock than its signal."
    SEVERAL_VEHICLES = Weight.CAUTION, "A log holds another vehicle than the one that was counted."
    UNUSED_OPTION = Weight.CAUTION, "An option suits some of the files, and not this one."
    OTHER_SETTINGS = (
        Weight.CAUTION,
        "Flights were counted with other settings than those now given.",
    )
    OTHER_UNIT = Weight.SERIOUS, "A channel was counted in another unit than its aircraft file's."
    COUNTED_TWICE = Weight.CAUTION, "A file was counted in two ways, and the harsher one is used."
    OVER_FILTERED = (
        Weight.SERIOUS,
        "Some records were filtered more than the rest, or than is wanted.",
    )

    # What a flight's record says of itself.
    CUT_SHORT = Weight.CAUTION, "The monitor lost power or restarted in the air."
    FOLDED = Weight.NOTE, "The monitor summed several flights to save space."
    NO_TAKEOFF = Weight.CAUTION, "The start of a flight was not recorded."
    NO_LANDING = Weight.CAUTION, "The touchdown was not seen, or may be among the loads counted."
    OVERRULED = Weight.CAUTION, "The autopilot said that it had landed while it was in the air."
    CRASH = Weight.SERIOUS, "A flight ended in a crash."
    LOST_FRAMES = Weight.CAUTION, "Messages from the autopilot did not reach the monitor."
    SENSOR_FAULT = Weight.SERIOUS, "A sensor was stuck, silent, saturated or otherwise in doubt."
    SPARE_IMU = Weight.CAUTION, "An accelerometer failed, and another took over."
    CLIPPED = Weight.SERIOUS, "Loads ran off the scale of a half-cycle array."
    LIMIT_PASSED = Weight.SERIOUS, "A load passed a limit."
    LOW_RATE = Weight.SERIOUS, "The samples are too far apart to catch the peaks."
    VIBRATION = Weight.CAUTION, "Most cycles are vibration, and not flight load."
    ALIASED = Weight.CAUTION, "Vibration was sampled too slowly to be told from flight load."
    GAP = Weight.CAUTION, "No samples cover some of a flight."
    MISSING_SAMPLES = Weight.CAUTION, "Samples had no number."

    # Which flights count.
    DUPLICATE = Weight.NOTE, "Two records tell of one flight, which counts once."
    FILLED = Weight.NOTE, "What one record of a flight misses was taken from another."
    POSSIBLE_DUPLICATE = Weight.CAUTION, "Two records that both count may tell of one flight."
    EXCLUDED = Weight.CAUTION, "Someone has excluded a flight."
    UNDATED = Weight.CAUTION, "A flight has no date, where dates decide."
    WHOSE_FLIGHTS = Weight.CAUTION, "It had to be assumed which aircraft some flights belong to."
    OTHER_AIRCRAFT = Weight.NOTE, "Flights were left out, or sorted, as those of another aircraft."
    UNREAD = Weight.SERIOUS, "A store remembers a file that could not be read."
    MENDED = Weight.CAUTION, "A file was taken for a whole copy of one that could not be read."
    KEPT_FILE = Weight.NOTE, "An aircraft's file was taken from a store."
    OTHER_FILE = Weight.CAUTION, "An aircraft file that is given differs from the store's."
    CHANGED_FILE = Weight.SERIOUS, "An aircraft file has changed since a store took it."
    OLD_STORE = Weight.NOTE, "A store of version 1 cannot be checked in full."
    LEFT_OUT = Weight.SERIOUS, "Flying is missing from the figures."
    UNCHECKED_LIMIT = Weight.CAUTION, "Some flights lack a channel that has a limit."
    CHOSEN_CHANNEL = Weight.NOTE, "One of several channels was taken."

    # Lives.
    NOT_FITTED = Weight.NOTE, "A part was not on the aircraft for some flights."
    FEW_FLIGHTS = Weight.CAUTION, "There are too few flights to know the usual loads."
    UNMEASURED = Weight.CAUTION, "Some flying was not measured, and uses life at a cautious rate."
    NO_GROUND_LOAD = Weight.SERIOUS, "A part's life leaves out the ground-air-ground cycle."
    NO_MEAN_STRESS = Weight.SERIOUS, "A part's life leaves out the effect of mean stress."
    NO_SCATTER_FACTOR = Weight.SERIOUS, "A life is the median one, with no margin."
    BEYOND_TEST_DATA = Weight.CAUTION, "Damage comes from cycles beyond the S-N data."
    NO_DAMAGE = Weight.CAUTION, "No cycle does damage, so no life can be given."
    COARSE_SCALE = Weight.SERIOUS, "The cycles span too few load levels to fix their damage."
    PAST_STRENGTH = Weight.SERIOUS, "A stress passed the yield or the ultimate strength."
    REFERENCE = Weight.CAUTION, "The flying that equivalent hours are set against needs care."
    SCHEDULE = Weight.CAUTION, "A sign-off matches no scheduled inspection."
    UNUSED_MASS = Weight.SERIOUS, "Flights have their own mass, which is not in a figure."
    EXAMPLE_NUMBERS = Weight.SERIOUS, "A life rests on the example numbers of a new aircraft file."
    ASSUMED = Weight.CAUTION, "A number that stands in for the aircraft's own should be checked."
    SHORT_FLIGHT = Weight.NOTE, "A short flight sets the envelope."
    PREDICTION = (
        Weight.CAUTION,
        "Predicted damage does not have the reliability that was asked for.",
    )
    SPECIMENS = Weight.CAUTION, "The fatigue tests, or the method applied to them, need care."
    TESTS_DISAGREE = Weight.SERIOUS, "The fatigue tests contradict what their reliability assumes."
    NO_STATIC_STRENGTH = Weight.NOTE, "A stress was not held against a static strength of its own."
    FEW_STAYS = Weight.CAUTION, "A condition was flown too seldom to know its harshest loads."
    HEAVY_TAIL = Weight.SERIOUS, "A condition's harshest loads may be higher than is allowed for."

    # The methods.
    NO_PART = Weight.NOTE, "No part was given, so a default stands in for its material."
    NO_CRACK = Weight.CAUTION, "No crack is described, so its growth was not checked."
    NO_LIMIT_LOAD = Weight.SERIOUS, "A crack's critical length rests on the sequence's own peak."
    CRACK_UNCHECKED = Weight.CAUTION, "One way in which a cracked part may fail was not checked."
    NOT_INSPECTABLE = Weight.SERIOUS, "A crack becomes critical before an inspection can find it."
    UNLIKE_THE_FLIGHTS = Weight.CAUTION, "A sequence does other damage than the flying behind it."
    NO_AIRSPEED = Weight.CAUTION, "Some flights have no airspeed, and are not on the V-n diagram."
    NO_GUSTS = Weight.CAUTION, "The aircraft file lacks what gust velocities need."
    UNCOVERED_CONDITION = Weight.SERIOUS, "No log covers a condition of the mission."
    MISSION = Weight.CAUTION, "The logs and the mission do not match well."
    UNFILTERED = (
        Weight.NOTE,
        "A channel's filter was not applied, since the method needs what it removes.",
    )
    DROPOUT = Weight.CAUTION, "Runs of missing samples were closed up."
    NOT_STATIONARY = Weight.CAUTION, "A vibration changes with time."
    NOT_GAUSSIAN = Weight.CAUTION, "A vibration is not Gaussian."
    TEST_DURATION = Weight.SERIOUS, "A shaker test's duration is not valid."
    NOT_PROPORTIONAL = Weight.CAUTION, "The stresses do not vary in step."
    CRITERION = Weight.SERIOUS, "A multiaxial life may be too long, since no criterion fits well."
    COARSE_PLANES = Weight.CAUTION, "The planes that were tried may miss the critical one."
    OVERTEST = Weight.CAUTION, "A shaker test is much harsher than the flying that it stands for."
    DOUBTFUL_SPECTRUM = Weight.CAUTION, "A PSD or a gain may be otherwise between its rows."
    ASSUMED_MEAN = Weight.CAUTION, "A part's steady stress may not be what it was taken for."
    POOR_MODEL = Weight.SERIOUS, "A virtual gauge predicts poorly, or was tried too leniently."
    UNKNOWN_FIGURE = Weight.NOTE, "A figure could not be worked out."
    MONITOR = (
        Weight.CAUTION,
        "The monitor cannot do all that the aircraft file asks, or reports a fault.",
    )


class DataWarning(NamedTuple):
    """One warning: its `kind`, the file, flight or part that is its `subject`, and its `text`.

    A result lists these in its `warnings`. They are not raised through Python's `warnings` module.

    >>> warning = ww.read("logs/0.bin", max=1.2).warnings[0]
    >>> warning.kind is ww.Kind.CLIPPED, warning.weight.name, warning.subject
    (True, 'SERIOUS', 'logs/0.bin, flight 1')
    """

    kind: Kind
    subject: str
    text: str

    @property
    def weight(self) -> Weight:
        return self.kind.weight

    def __str__(self) -> str:
        return f"{self.subject}: {self.text}."


Note = tuple[Kind, str]  # a warning whose subject is filled in by the caller


def warnings_about(subject: str, notes: Iterable[Note]) -> list[DataWarning]:
    """Turn notes into warnings. A note that was made twice is given once."""
    return [DataWarning(kind, subject, message) for kind, message in dict.fromkeys(notes)]


def by_kind(warnings: Iterable[DataWarning]) -> list[list[DataWarning]]:
    """Group warnings, with the heaviest kinds first."""
    groups = defaultdict(list)
    for warning in warnings:
        groups[warning.kind].append(warning)
    return [groups[kind] for kind in sorted(groups, key=lambda kind: -kind.weight)]


def as_lines(warnings: Iterable[DataWarning], verbose: bool) -> list[str]:
    """Make lines for people to read. Unless `verbose`, they leave out notes and are brief."""
    if verbose:
        return [str(warning) for alike in by_kind(warnings) for warning in alike]
    kinds = (alike for alike in by_kind(warnings) if alike[0].weight > Weight.NOTE)
    return [line for alike in kinds for line in _brief_lines(alike)]


def _brief_lines(alike: list[DataWarning]) -> list[str]:
    """Warnings that differ only in their numbers share a line, unless each calls for action."""
    by_wording = defaultdict(list)
    for at, warning in enumerate(alike):
        is_urgent = warning.kind in (Kind.LIMIT_PASSED, Kind.CRASH)
        by_wording[at if is_urgent else re.sub(r"[-\d.,:]+", "", warning.text)].append(warning)
    groups, lines = list(by_wording.values()), []
    for first, *rest in groups[:_LINES_OF_A_KIND]:
        others = text.some_of([each.subject for each in rest], 2).replace(", flight ", " flight ")
        lines.append(f"{first} The like holds for {others}." if rest else str(first))
    if hidden := sum(map(len, groups[_LINES_OF_A_KIND:])):
        lines[-1] += f" And {text.plural(hidden, 'more warning')} of this kind."
    return lines
