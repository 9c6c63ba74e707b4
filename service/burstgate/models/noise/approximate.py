"""The classical generators whose output only resembles fGn.

They follow Alzate, "Generation of Simulated Fractal and Multifractal Traffic", and Dobrescu and Ionescu,
"Large Scale Networks", chapter 3.
"""

import math
from collections.abc import Iterator

import numpy as np
import pywt
from scipy import fft

from burstgate.models.tree import interleave, tree_chunks
from burstgate.numeric.arrays import Floats
from burstgate.traffic.analysis import theory

_CELLS_PER_BIN = 4
_CUTS_PER_CELL = 16


def paxson_fft(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Paxson's method: the fGn spectrum, scattered as a periodogram is, with random phases."""
    half = fft.next_fast_len(-(-length // 2) + 1, real=True)
    power = theory.spectrum(hurst, np.arange(1, half + 1) / (2 * half)) * rng.standard_exponential(half)
    waves = np.sqrt(power) * np.exp(1j * rng.uniform(0, math.tau, half))
    waves[-1] *= math.sqrt(2)  # only its real part counts
    yield fft.irfft(np.concatenate([[0], waves]), norm="ortho")[:length]


def fft_filter(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """White noise through a filter that gives it the pure power-law spectrum f^(1−2H)."""
    half = fft.next_fast_len(length, real=True)
    # Each frequency gets the power law's integral over its own band, which is finite at 0 too.
    edges = np.clip(np.arange(-0.5, half + 1) / half, 0, 1)
    power = np.diff(edges ** (2 - 2 * hurst)) / np.diff(edges)
    yield fft.irfft(fft.rfft(rng.standard_normal(2 * half)) * np.sqrt(power))[:length]


def wavelet(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """The inverse wavelet transform of independent coefficients, with fGn's variance at each octave."""
    depth = length.bit_length()
    series = rng.normal(0, 2 ** (depth * (hurst - 0.5)), 1)
    for energy in theory.wavelet_energies(hurst, depth)[::-1]:
        details = rng.normal(0, math.sqrt(max(energy, 0)), len(series))
        series = pywt.idwt(series, details, theory.WAVELET, mode="periodization")
    yield series[:length]


def midpoint(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Random midpoint displacement: each midpoint of the path is its ends' mean plus a random offset."""
    depth = (length - 1).bit_length()

    def roots(count: int, own: np.random.Generator) -> Floats:
        return own.normal(0, 2 ** (depth * hurst), count)

    def split(level: int, parents: Floats, own: np.random.Generator) -> Floats:
        offsets = own.normal(0, _displacement(hurst, level), len(parents))
        return interleave(parents / 2 + offsets, parents / 2 - offsets)

    return tree_chunks(length, int(rng.integers(2**63)), depth, roots, split)


def random_additions(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Successive random additions: as ``midpoint``, but every point of the path is displaced at each step."""
    depth = (length - 1).bit_length()
    steps = rng.normal(0, 2 ** (depth * hurst), 1)
    for level in range(depth - 1, -1, -1):
        steps = np.repeat(steps / 2, 2)[: -(-length >> level)]
        steps += np.diff(rng.normal(0, _displacement(hurst, level) / math.sqrt(2), len(steps) + 1))
    yield steps


def independent_cuts(hurst: float, length: int, rng: np.random.Generator) -> Iterator[Floats]:
    """A path that sums steps sign(t)·|t|^(H−½) of Gaussian size at Poisson instants.

    Instants are rounded to a quarter of a bin, which makes the sum a convolution. Cuts more than twice
    the trace's length away shift all its bins nearly alike, and are drawn as one Gaussian offset.
    """
    reach = 2 * fft.next_fast_len(max(length, 16), real=True)
    cells = 2 * reach * _CELLS_PER_BIN
    area = np.abs(np.arange(cells + _CELLS_PER_BIN + 1) / _CELLS_PER_BIN - reach) ** (hurst + 0.5)
    step = np.diff(area) * _CELLS_PER_BIN / (hurst + 0.5)  # the step's mean over each cell
    kernel = (step[_CELLS_PER_BIN:] - step[:-_CELLS_PER_BIN]) / math.sqrt(_CELLS_PER_BIN)
    cuts = rng.standard_normal(cells) * np.sqrt(rng.poisson(_CUTS_PER_CELL, cells) / _CUTS_PER_CELL)
    near = fft.irfft(fft.rfft(cuts) * fft.rfft(kernel))[::_CELLS_PER_BIN][:length]
    far_variance = (hurst - 0.5) ** 2 * reach ** (2 * hurst - 2) / (1 - hurst)
    yield (near + rng.normal(0, math.sqrt(far_variance))) / math.sqrt((kernel**2).sum() + far_variance)


def _displacement(hurst: float, level: int) -> float:
    """The deviation of the offset that gives halves of 2^level bins the variance they have in fGn."""
    return float(2 ** (level * hurst) * math.sqrt(1 - 2 ** (2 * hurst - 2)))
