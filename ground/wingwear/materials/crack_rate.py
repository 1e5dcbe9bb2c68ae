"""The equations of the crack growth laws, on constants that `crack_laws` lays out in an array."""

from wingwear.arrays import Floats
from wingwear.jit import kernel

LAW, C, N, TOUGHNESS, THRESHOLD, P, Q, A0, A1, YIELD, SHUT_OFF, CONSTANTS = range(12)
PARIS, WALKER, FORMAN, CLOSURE, NASGRO = range(5)


@kernel
def rate(law: Floats, high: float, low: float) -> float:
    """Return the growth in one cycle between two stress intensities, both below the toughness."""
    span = high - low
    if high <= 0 or span <= law[THRESHOLD]:
        return 0.0
    kind, c, n, ratio = int(law[LAW]), law[C], law[N], low / high
    if kind == PARIS:  # the whole range, which errs on the safe side if it reaches compression
        growth = c * span**n
    elif kind == WALKER:
        growth = c * (high * (1 - max(ratio, 0)) ** law[P]) ** n
    elif kind == FORMAN:
        growth = c * span**n / ((1 - ratio) * law[TOUGHNESS] - span)
    elif kind == CLOSURE:  # Augustin, with Schijve's opening ratio, which holds down to R = -1
        ratio = max(ratio, -1)
        share = (0.55 + 0.35 * ratio + 0.1 * ratio**2) * (1 - ratio)
        growth = c * (share * high) ** n
        if law[P]:
            growth = max(
                growth, law[P] * (share * high) ** law[Q] / (share * (law[TOUGHNESS] - high))
            )
    else:  # Forman and Mettu (1992), with Newman's opening function
        opening = law[A0] + law[A1] * max(ratio, -2)
        if ratio >= 0:
            a3 = 2 * law[A0] + law[A1] - 1
            opening = max(ratio, opening + (1 - law[A0] - law[A1] - a3) * ratio**2 + a3 * ratio**3)
        growth = c * ((1 - opening) * high) ** n * (1 - law[THRESHOLD] / span) ** law[P]
        growth /= (1 - high / law[TOUGHNESS]) ** law[Q]
    return float(growth)
