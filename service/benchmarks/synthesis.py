"""MWM synthesis in memory, beside plain NumPy."""

from collections.abc import Iterator

import numpy as np

from benchmarks.harness import Row, race
from burstgate.models.mwm import Mwm
from burstgate.numeric.arrays import Floats

BINS = 2**24
PARAMETERS = {"mean": 7, "std": 7, "hurst": 0.8, "scales": 15}
MODEL = Mwm.model_validate(PARAMETERS | {"bin_seconds": 0.01})


def plain_numpy() -> Floats:
    """The cascade as the paper gives it: one call of ``Generator.beta`` for each level."""
    rng, (root, multipliers) = np.random.default_rng(0), MODEL.factors
    nodes: Floats = rng.beta(root.p, root.q, BINS >> MODEL.depth) * MODEL.mean * 2**MODEL.depth / root.mean
    for multiplier in reversed(multipliers):
        left = nodes * rng.beta(multiplier.p, multiplier.p, len(nodes))
        children = np.empty(2 * len(nodes))
        children[0::2], children[1::2] = left, nodes - left
        nodes = children
    return nodes


def rows() -> Iterator[Row]:
    own, plain = race(lambda: MODEL.synthesize(BINS, seed=0), plain_numpy)
    yield Row(
        "MWM synthesis of 2^24 bins", own, "plain NumPy with `Generator.beta`", plain, "s", at_most=1 / 8
    )
