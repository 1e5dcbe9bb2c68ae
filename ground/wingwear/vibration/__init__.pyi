from .analysis import analyse as analyse
from .psd_life import spectral_life as spectral_life
from .response import shock_response as shock_response
