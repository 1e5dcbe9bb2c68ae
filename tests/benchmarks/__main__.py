"""`make bench`, or `make bench ONLY=counter`. Speeds are ratios to a peer in the same run."""

import sys
from importlib import import_module

for name in sys.argv[1:] or [
    "counter",
    "readers",
    "blackbox",
    "fleet",
    "sequences",
    "vibration",
    "reliability",
    "monitor",
    "endurance",
]:
    import_module(f"tests.benchmarks.{name}").run()
