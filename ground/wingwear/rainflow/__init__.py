"""Rainflow counting: arrays go in, and cycles come out."""
