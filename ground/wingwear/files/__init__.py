"""Files as such: archives, lines of text, and outputs that are written whole."""
