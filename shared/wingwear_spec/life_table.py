"""The table from which the monitor works out life used. It is built with the firmware."""

from wingwear_spec.viper import const

FILE = "life.bin"

# For each part: its name, its channel, that channel's scale, the Unix time of its fitting, the
# share of its life used before, and its earlier hours. Then, by levels.cycle_cell, a float for
# the share of its safe life that a half cycle uses.
HEAD = "<10s32siiIff"
HEAD_BYTES = const(62)
PART_BYTES = const(2046)
