"""Multiaxial fatigue at a free surface, after Okur (2015, 3.2). Stresses are in MPa."""
