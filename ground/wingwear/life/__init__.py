"""Damage, the life of each part, and what needs attention."""
