from .life_limit import service_life as service_life
from .working_curve import strength as strength
from .working_curve import working_strength as working_strength
