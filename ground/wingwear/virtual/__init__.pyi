from .learning import train as train
from .predicting import predict as predict
