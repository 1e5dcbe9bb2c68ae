from .building import build as build
from .installing import install as install
