"""The Haar energies of a trace, from which the wavelet models are fitted."""

from dataclasses import dataclass

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.warnings import BurstgateWarning

NO_ENERGY = 1e-15
"""A multiplier's variance below this counts as none."""


@dataclass(frozen=True)
class Energies:
    """Second moments of a tree. Level j, finest first, splits 2^(j+1) bins into halves."""

    mean: float
    """Bytes per bin."""
    details: Floats
    """At each level, the mean square of left minus right."""
    root_variance: float

    @property
    def variances(self) -> Floats:
        """The variance of K_r at r = 2^0 … 2^n: a quarter of the parents' and the detail's together."""
        variances = [self.root_variance]
        for detail in self.details[::-1]:
            variances.append((variances[-1] + detail) / 4)
        return np.array(variances[::-1])

    @property
    def multiplier_variances(self) -> Floats:
        """At each level, the detail's energy as a share of the parents' mean square."""
        parents = self.mean * 2.0 ** np.arange(1, len(self.details) + 1)
        shares: Floats = self.details / (self.variances[1:] + parents**2)
        return shares

    @classmethod
    def self_similar(cls, mean: float, std: float, hurst: float, depth: int) -> "Energies":
        """The energies that give K_r the variance of fractional Gaussian noise, std² · r^2H."""
        variances = std**2 * 4.0 ** (hurst * np.arange(depth + 1))
        return cls(mean, variances[:-1] * (4 - 4**hurst), float(variances[-1]))

    def warnings(self) -> list[BurstgateWarning]:
        """Name the scales at which the traffic does not vary."""
        still = [str(1 << level) for level in np.flatnonzero(self.multiplier_variances <= NO_ENERGY)]
        detail = (
            f"Neighbouring stretches of {', '.join(still)} bin(s) carry equal traffic, as in constant or "
            "periodic traffic: the model has no randomness at those scales."
        )
        return [BurstgateWarning("no_energy", detail)] if still else []


def whole_trees(series: Floats, depth: int) -> Floats:
    """The series, mirrored at its end to fill its last tree, so that every bin counts."""
    missing = -len(series) % (1 << depth)
    return np.pad(series, (0, missing), mode="symmetric") if missing else series


def measure(series: Floats, depth: int) -> tuple[Energies, Floats]:
    """The energies of a series, and its roots: the sums over 2^depth bins."""
    nodes, details = whole_trees(series, depth), np.empty(depth)
    mirrored = len(nodes) > len(series)
    for level in range(depth):
        left, right = nodes[0::2], nodes[1::2]
        difference = left - right
        details[level] = np.einsum("i,i", difference, difference) / len(difference)
        nodes = np.add(left, right, out=difference)
    tree_mean = float(nodes.mean()) / (1 << depth)
    mean = float(series.mean()) if mirrored else tree_mean
    # A single root shows no variance of its own; that between its halves is the nearest evidence.
    root_variance = float(nodes.var()) if len(nodes) > 1 else float(details[-1])
    gain = mean / tree_mean
    return Energies(mean, details * gain**2, root_variance * gain**2), nodes * gain
