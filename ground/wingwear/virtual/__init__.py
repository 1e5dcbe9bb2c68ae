"""Virtual strain gauges, after Dekker (2018, chapter 4)."""
