"""Fatigue: S-N curves, mean stress, damage and the life of parts. Stresses are in MPa."""
