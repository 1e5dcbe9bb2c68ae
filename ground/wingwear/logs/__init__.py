"""The formats of logs. Each has a module that turns its files into traces."""
