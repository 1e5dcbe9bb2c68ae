"""Hardware-in-the-loop: simulated flights, and real logs replayed through the monitor."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
