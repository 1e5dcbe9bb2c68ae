"""Multiaxial fatigue at a free surface, after Okur (2015, section 3.2). Stresses are in MPa."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
