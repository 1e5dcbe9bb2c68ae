"""Vibration fatigue, after Okur (2015, chapter 3). `shock_response` is public."""

from wingwear.vibration.response import shock_response

__all__ = ["shock_response"]
