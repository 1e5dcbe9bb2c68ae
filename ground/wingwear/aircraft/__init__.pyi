from .template import init as init
