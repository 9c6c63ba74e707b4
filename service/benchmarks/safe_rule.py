"""``safe`` on the traffic that follows a sample, with time running both ways.

Each figure is given for the product's constants, and with each collection of traces judged by the
constants that the other collections would have chosen.
"""

import itertools
import os
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.harness import Row
from benchmarks.traces import Trial, collection_of, held_out, median_row, public_traces, share_row
from burstgate import models, queueing
from burstgate.models.measured import Measured, drift
from burstgate.numeric.arrays import Floats
from burstgate.queueing import empirical
from burstgate.units import Buffer

_MARGINS = list(itertools.product((0, 0.2, drift.TAIL_WEIGHT, 0.4), (0.12, drift.MOST_MARGIN, 0.24)))
_PARTS = (2, 4, 8, 16, 32, 64)
_FLOWS = 1000
_KEPT, _RATIO = 0.88, 1.25
_OVERLOADED, _OVER_MEAN = 0.15, 1.2


def by_margin(trial: Trial, model: Measured) -> Floats:
    """For each candidate margin and each case, the capacity asked for over the capacity needed."""
    rates, scales = (
        empirical.extended(np.array(model.quantiles), model.bins),
        empirical.sample_scales(model.bins),
    )
    widened = (drift.widen(rates, scales, np.array(model.drifts), *margin) for margin in _MARGINS)
    laws = (empirical.tabulated(each, model.mean, model.bins) for each in widened)
    return np.array([trial.judge_load(replace(model.load, cautious_law=law), "safe")[:, 0] for law in laws])


def by_swing(trial: Trial, model: Measured) -> Floats:
    """The capacity for many flows over their later mean: by each candidate swing, and last by the product."""
    load, buffer = model.load, Buffer(8 * _FLOWS * model.mean)
    mix = queueing.combine([(load, _FLOWS)])
    asked = queueing.least_capacity(mix, buffer, 1e-3, "safe").capacity_bps * load.bin_seconds / 8 / _FLOWS
    for_bursts = np.sqrt(max((asked - load.mean) ** 2 - (mix.mean_swing / _FLOWS) ** 2, 0))
    candidates = [load.mean + np.hypot(for_bursts, load.spread_of_means(parts)) for parts in _PARTS]
    ratios: Floats = np.array([*candidates, asked]) / trial.played.bytes.mean()
    return ratios[:, None]


def rows() -> Iterator[Row]:
    if "BURSTGATE_TEST_DATA" not in os.environ:
        return
    collections, margins, swings = [], [], []
    for name, trace in public_traces().items():
        for trial in Trial.of_halves(trace), Trial.of_halves(trace[::-1]):
            model = models.fit("measured", trial.seen).model
            assert isinstance(model, Measured)
            collections.append(collection_of(name))
            margins.append(by_margin(trial, model))
            swings.append(by_swing(trial, model))
    one, many = np.array(margins), np.array(swings)
    for label, ratios, means in (
        (
            "collections left out",
            held_out(one, collections, _RATIO),
            held_out(many[:, :-1], collections, _OVER_MEAN),
        ),
        (
            "the product's constants",
            one[:, _MARGINS.index((drift.TAIL_WEIGHT, drift.MOST_MARGIN))],
            many[:, -1],
        ),
    ):
        work = f"`safe` on the following traffic, {label}"
        yield share_row(f"{work}: targets kept", ratios >= 1, at_least=_KEPT)
        yield median_row(f"{work}: median capacity", ratios, "the need", _RATIO)
        work = f"`safe` for {_FLOWS:,} flows, {label}"
        yield share_row(f"{work}: links that the later mean overloads", means <= 1, at_most=_OVERLOADED)
        yield median_row(f"{work}: median capacity", means, "the later mean", _OVER_MEAN)
    forwards = one[::2, _MARGINS.index((drift.TAIL_WEIGHT, drift.MOST_MARGIN))]
    work = "`safe` on the following traffic, the product's constants, forwards only"
    yield share_row(f"{work}: targets kept", forwards >= 1)
    yield median_row(f"{work}: median capacity", forwards, "the need")
