"""Signals kept whole, for the methods that need more than an array of cycles."""
