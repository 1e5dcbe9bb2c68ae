from .imported import import_array as import_array
from .notes import exclude as exclude
from .notes import inspected as inspected
from .notes import restore as restore
from .notes import tag as tag
