"""wingwear, an open fatigue meter for drones and light aircraft.

    >>> import wingwear as ww
    >>> flights = ww.read("logs", "survey-1.toml")
    >>> list(ww.assess(flights).parts)
    ['spar']

`dir(wingwear)` lists the public names, and docs/library.md describes them. Each package's
`__init__.pyi` says where its public names are defined. They are imported at their first use, so
that a command starts without numpy and numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
