"""The way from a source to its flights and their signals."""
