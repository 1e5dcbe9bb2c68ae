"""Tables of any kind. Each gives its columns; `table` works out which is what."""
