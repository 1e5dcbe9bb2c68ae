from .analysis import grow as grow
