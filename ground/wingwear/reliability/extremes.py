"""Generalised extreme value distributions, joined by a t-copula (Dekker 2018, 2.5.2.2)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gamma

from wingwear.arrays import Floats

_FREEDOM = (
    4  # of the copula. A few manoeuvres cannot fix it, and so few make extremes come together
)


@dataclass(frozen=True)
class JointExtremes:
    """Groups of variables, side by side. Within a group they depend on each other."""

    location: Floats  # groups x variables
    scale: Floats
    shape: Floats  # Hosking's k: above 0 the upper tail ends
    mixing: Floats  # groups x variables x variables: a root of the correlations

    @classmethod
    def fit(cls, groups: list[Floats]) -> "JointExtremes":
        """Fit groups of variables. Each group has a row for each observation."""
        fits = ((*_by_l_moments(group), _root_of_correlations(group)) for group in groups)
        return cls(*map(np.array, zip(*fits, strict=True)))

    @property
    def dimensions(self) -> int:
        return self.location.size + _FREEDOM * len(self.location)

    def values(self, normals: Floats) -> Floats:
        """Turn rows of independent standard normal variables into samples x groups x variables."""
        normals = normals.reshape(len(normals), len(self.location), -1)
        joined = np.einsum("gij,sgj->sgi", self.mixing, normals[..., _FREEDOM:])
        chi_square = (normals[..., :_FREEDOM] ** 2).sum(axis=-1, keepdims=True)
        sine = joined / np.sqrt(joined**2 + chi_square)
        above = np.clip((1 - sine) ** 2 * (2 + sine) / 4, 1e-300, 1 - 1e-15)  # Student's t, for 4
        reduced = np.log(-np.log1p(-above))
        return np.asarray(self.location - self.scale * np.expm1(self.shape * reduced) / self.shape)


def _by_l_moments(observed: Floats) -> tuple[Floats, Floats, Floats]:
    """Fit by L-moments, which suit small samples (Hosking, Wallis and Wood 1985)."""
    ordered, count = np.sort(observed, axis=0), len(observed)
    rank = np.arange(count)[:, None]
    b0, b1 = ordered.mean(axis=0), (ordered * rank / (count - 1)).mean(axis=0)
    b2 = (ordered * rank * (rank - 1) / ((count - 1) * (count - 2))).mean(axis=0)
    spread = np.maximum(2 * b1 - b0, 0)
    c = np.minimum(spread / np.maximum(3 * b2 - b0, 1e-300) - np.log(2) / np.log(3), 1)
    # The tail is no heavier than Gumbel's, since a wing stalls; and it takes many observations to
    # show that it ends soon.
    shape = np.clip(7.859 * c + 2.9554 * c**2, 1e-6, min(0.07 * np.sqrt(count), 1))
    scale = spread * shape / (gamma(1 + shape) * (1 - 2**-shape))
    return b0 + scale * (gamma(1 + shape) - 1) / shape, scale, shape


def _root_of_correlations(observed: Floats) -> Floats:
    """Correlate by sin(pi tau / 2) of Kendall's tau (Lindskog, McNeil and Schmock 2003)."""
    some = observed[:: 1 + len(observed) // 200]
    signs = np.sign(some[:, None] - some).reshape(-1, observed.shape[1])
    agreement = signs.T @ signs + 1e-9 * np.eye(observed.shape[1])
    tau = agreement / np.sqrt(np.outer(np.diag(agreement), np.diag(agreement)))
    values, vectors = np.linalg.eigh(np.sin(np.pi * tau / 2))
    root = vectors * np.sqrt(np.maximum(values, 1e-9))
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
