"""The generators of fGn, by name."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from burstgate.models.noise import approximate, exact
from burstgate.numeric.arrays import Floats
from burstgate.schemas.options import MOST_SYNTHESIS_BINS, Algorithm

DEFAULT_ALGORITHM: Algorithm = "davies-harte"


class Generator(NamedTuple):
    """``draw(hurst, length, rng)`` yields noise of mean 0 and variance 1, up to ``most_bins`` long."""

    draw: Callable[[float, int, np.random.Generator], Iterator[Floats]]
    most_bins: int
    exact: bool = False


GENERATORS: dict[Algorithm, Generator] = {
    "davies-harte": Generator(exact.davies_harte, MOST_SYNTHESIS_BINS, exact=True),
    "hosking": Generator(exact.hosking, 2**16, exact=True),
    "paxson-fft": Generator(approximate.paxson_fft, 2**24),
    "fft-filter": Generator(approximate.fft_filter, 2**23),
    "wavelet": Generator(approximate.wavelet, 2**24),
    "midpoint": Generator(approximate.midpoint, MOST_SYNTHESIS_BINS),
    "random-additions": Generator(approximate.random_additions, 2**24),
    "independent-cuts": Generator(approximate.independent_cuts, 2**20),
}
