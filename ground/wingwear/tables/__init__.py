"""Tables of any kind: their cells, their layout and their units."""
