from .merging import merge as merge
