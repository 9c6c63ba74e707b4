"""Marginals counted in a simulation, with an allowance for what so short a sample cannot show."""

import base64
import math
import zlib
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtri_exp

from burstgate.models.base import Model
from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical
from burstgate.queueing.load import FlowLoad
from burstgate.queueing.marginals import LOG_SURVIVAL, SURVIVAL

_SCORES = -ndtri_exp(LOG_SURVIVAL)
_LEAST_MARGIN = 0.05
_STANDARD_ERRORS = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class _SimulatedLoad(FlowLoad):
    @property
    def parametric(self) -> bool:
        """The cautious law allows for the simulation's error, and not for the model's."""
        return self.fitted_bins is not None


@dataclass(frozen=True, eq=False)
class Sample:
    """All that the marginals need of a simulation. It is stored, so that no process simulates it again."""

    bins: int
    mean: float
    quantiles: Floats
    """As ``empirical.window_quantiles`` gives them."""
    floors: Floats
    """What no quantile is below, in units of the mean, with a row for each of ``sample_scales``."""

    def to_json(self) -> dict[str, Any]:
        """The stored form, which loses no digit."""
        tables = {"quantiles": _packed(self.quantiles), "floors": _packed(self.floors)}
        return {"bins": self.bins, "mean": self.mean, **tables}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Sample":
        """The reverse of ``to_json``."""
        rows = len(empirical.sample_scales(stored["bins"]))
        quantiles, floors = (_unpacked(stored[name]).reshape(rows, -1) for name in ("quantiles", "floors"))
        return cls(stored["bins"], stored["mean"], quantiles, floors)


class SimulatedModel(Model):
    """A model with no closed form for its marginals. A subclass supplies ``_simulate``."""

    @property
    def peak_bytes_per_bin(self) -> float:
        """The most that a bin can hold, if there is a limit to it."""
        return math.inf

    @abstractmethod
    def _simulate(self) -> Floats:
        """The seeded traffic in which the marginals are counted."""

    @property
    def _simulated_events(self) -> float:
        """The number of random things that the simulation draws, if that may be less than its bins."""
        return math.inf

    def _floors(self, scales: Floats) -> Floats:
        """The least quantiles, where theory knows of bursts too rare to be simulated."""
        return np.zeros((len(scales), 1))

    @cached_property
    def sample(self) -> Sample:
        """The counts of the simulation. The first use may take a second, unless they were adopted."""
        series = self._simulate()
        if not series.mean() > 0:
            series[-1] = min(self.bytes_per_bin * len(series), self.peak_bytes_per_bin)
        floors = self._floors(empirical.sample_scales(len(series)))
        return Sample(len(series), float(series.mean()), empirical.window_quantiles(series), floors)

    def adopt(self, sample: Sample) -> None:
        """Take the ``sample`` of an equal model, instead of simulating it."""
        vars(self)["sample"] = sample

    def _make_load(self) -> FlowLoad:
        """The marginals of the sample.

        A quiet sample is scaled up to the model's mean, but a busy one is not scaled down: that would
        lower amounts which the model does reach. Beyond the sample's reach, the tail is at least a
        Gaussian's. ``safe`` also reads each quantile further from the mean, the fewer windows it rests on.
        """
        sample, mean, peak = self.sample, self.bytes_per_bin, self.peak_bytes_per_bin
        bins, scales = sample.bins, empirical.sample_scales(sample.bins)
        rates = empirical.extended(sample.quantiles, bins) * max(sample.mean / mean, 1)
        deviations = np.sqrt(empirical.tabulated(rates, 1, bins)(scales).variances()) / scales
        windows = np.minimum(bins / scales, self._simulated_events)[:, None]
        unseen = SURVIVAL * np.maximum(windows, 2) < 1
        rates = np.maximum(rates, (1 + np.outer(deviations, _SCORES)) * unseen)
        widened = _widened(rates, _LEAST_MARGIN + _STANDARD_ERRORS / np.sqrt(windows))
        law, cautious = (
            empirical.tabulated(np.minimum(np.maximum(each, least), peak / mean), mean, bins)
            for each, least in ((rates, sample.floors), (widened, _widened(sample.floors, _LEAST_MARGIN)))
        )
        return _SimulatedLoad(
            bin_seconds=self.bin_seconds,
            mean=mean,
            depth=self.depth,
            law=law,
            cautious_law=cautious,
            sampled_bins=bins,
        )


def _packed(table: Floats) -> str:
    return base64.b64encode(zlib.compress(table.astype("<f8").tobytes())).decode()


def _unpacked(text: str) -> Floats:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), "<f8")


def _widened(rates: Floats, margin: Floats | float) -> Floats:
    return np.asarray(rates + np.maximum(rates - 1, 0) * margin)
