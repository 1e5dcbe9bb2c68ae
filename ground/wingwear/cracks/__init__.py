"""Crack growth by linear elastic fracture mechanics. Inside, units are m and MPa."""
