"""The table from which the monitor works out life used. It is built with the firmware."""

from wingwear_spec.viper import const

FILE = "life.bin"

# Each part has a head: its name, its channel, that channel's decimals, the Unix time of its
# fitting, the share of its life used before, its earlier hours, its ground load (NaN if it has
# none), and the first mean and the step between means in its grid. Loads are in counts.
HEAD = "<10s32siIfffff"
HEAD_BYTES = const(70)

# The grid follows. It has a row for each range, and in it a 16-bit number for each mean: the
# natural logarithm of the share of the safe life that a half cycle uses, times PER_NEPER.
ROWS_AN_OCTAVE = const(8)  # from a range of one count
ROWS = const(178)
MEANS = const(65)
PER_NEPER = const(256)
NO_DAMAGE = const(-32768)
PART_BYTES = const(23210)
