from .demonstration import demo as demo
from .replaying import replay as replay
