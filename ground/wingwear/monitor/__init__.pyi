from .bench_check import status as status
from .downloading import download as download
