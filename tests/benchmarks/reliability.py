"""A service life for 15 regimes, and probabilistic damage for 500 flight hours."""

import resource

import numpy as np

from tests import synthetic
from tests.benchmarks.measure import report, timed
from wingwear.reliability.design import probabilities_down_to
from wingwear.virtual import prediction, training


def run():
    random, rotor = np.random.default_rng(1), synthetic.Rotor()
    design, strength = rotor.design(15), synthetic.tested(rotor.PART, 0.015, 7, random)
    seconds = timed(lambda: design.simulated(strength, probabilities_down_to(1e-6), random))
    report("Life at 1e-6 and 95 % for 15 regimes", seconds, at_most=60, unit="s")

    part = synthetic.part_of(synthetic.SPAR)
    gauged = synthetic.in_windows(synthetic.gauged_flight(random) for _ in range(12))
    model = training.train(gauged, "spar", part, synthetic.PARAMETERS, 1)
    flights = synthetic.in_windows(synthetic.gauged_flight(random, 1800, 4) for _ in range(1000))
    strength = synthetic.tested(part, 0.04, 7, random)
    seconds = timed(lambda: prediction.Probabilistic(model, part, flights, 1).damages(strength))
    report("Probabilistic damage for 500 hours, once read", seconds, at_most=600, unit="s")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    report("Its memory", megabytes, at_most=4000, unit="MB")
