"""The queue that periodic bursts build up even when every bin is equal."""

import math
from dataclasses import replace

import numpy as np

from burstgate.numeric.arrays import Floats
from burstgate.queueing.base import Amount, Formula
from burstgate.queueing.bursts import Bursts
from burstgate.queueing.gaussian import gaussian_load
from burstgate.queueing.load import FlowLoad, Load, View
from burstgate.queueing.marginals import LEAST_PROBABILITY
from burstgate.schemas.vocabulary import MOST_FLOWS
from burstgate.units import Measure

_LEAST_PERIOD_SECONDS = 0.001
_ROUND_OFF = 1e-9
_OCTAVES_WITHIN_PERIOD = 12
_OCTAVES_BELOW_GAP = 7
_MOST_SENT_UNSEEN = 1 / 16
"""A link that sends more of a burst within the finest scale would hide its queue, and counts as slower."""
_COARSE_SUM, _COARSE_SUM_OF_LOSS = 0.25, 0.15
"""Logs of what ``safe`` adds because the integral over a period is summed at only two scales an octave."""


def as_periodic_packets(flow: FlowLoad) -> FlowLoad:
    """A flow of evenly spaced packets as one packet a period, at a random phase. Any other flow is itself.

    Such flows never queue for longer than a period, so those with a very short one stay fluid.
    """
    if flow.at_once or not (flow.packet_bytes and flow.mean):
        return flow
    period = flow.bin_seconds * flow.packet_bytes / flow.mean
    if flow.fitted_bins:
        # Equal bins of several packets do not say how those are spaced.
        even = math.isclose(period, flow.bin_seconds) and flow.lump_bytes < _ROUND_OFF * flow.mean
    else:
        even = flow.constant
    if not even or period < _LEAST_PERIOD_SECONDS:
        return flow
    packets = gaussian_load(period, flow.packet_bytes, np.zeros_like, depth=1)
    return replace(packets, packet_bytes=flow.packet_bytes, at_once=True)


class WithBursts(Formula):
    """Another formula, and the queue that builds up within a period because flows send in bursts.

    By Beneš, P(Q > b) = ∫ d(r) · p_r(b + c·r) dr, where p_r is the density of K_r, and d(r) the rate at
    which the queue drains. For periodic packets d = min(c, (c − m + b / T) / (1 − r / T)) is exact.
    What rises above b also drains at that rate, so the loss has one more factor d / m.

    Where the tail is exponential, p(x) ≤ P(K > x − s) / (e·s) for any s. The smaller of two such bounds
    stands in for the density: one suits a few large bursts, and one many small ones. Bursts of equal size
    have no such tail, and each bound holds only for the whole integral, so that is how ``safe`` chooses.
    """

    def __init__(self, even: Formula, load: Load, bursts: Bursts, measure: Measure, view: View) -> None:
        # The scales reach down to where a window seldom holds a burst at all.
        crowd = min((load.mean * bursts.shortest_period / bursts.ripple) ** 2, MOST_FLOWS)
        octaves = max(_OCTAVES_WITHIN_PERIOD, np.ceil(np.log2(crowd)) + _OCTAVES_BELOW_GAP)
        self._fastest = load.mean * 2.0**octaves / crowd * _MOST_SENT_UNSEEN
        steps = np.ceil(2 * (octaves + np.log2(bursts.longest_period / bursts.shortest_period)))
        self._within = bursts.longest_period * 2.0 ** ((np.arange(-steps, 0) + 0.5) / 2)
        self.scales = np.append(self._within, even.scales)
        self._even, self._bursts, self._mean, self._loss = even, bursts, load.mean, measure == "loss"
        self._marginals, self._cautious = load.marginals(self._within, view), view == "cautious"
        self._unresolved = np.log(4 * load.resolution)

    def log_terms(self, capacity: Amount, buffer: Amount) -> Floats:
        within = self._log_terms_within(np.minimum(capacity, self._fastest), buffer)
        if not self._loss:
            within = within - np.log(np.maximum(capacity / self._fastest, 1))
        return _side_by_side(within, self._even.log_terms(capacity, self._left(capacity, buffer)))

    def _log_terms_within(self, capacity: Amount, buffer: Amount) -> Floats:
        period, scales = self._bursts.longest_period, self._within
        drain = np.minimum((capacity - self._mean + buffer / period) / (1 - scales / period), capacity)
        drain = np.maximum(drain, 1e-9 * self._mean)
        levels, reach = buffer + capacity * scales, drain * scales / np.e
        few, many = (
            self._marginals.log_survival(levels - reach / n) + np.log(n * np.log(2) / 2) for n in (1, 5)
        )
        if self._cautious:
            totals = np.exp(few).sum(axis=-1, keepdims=True), np.exp(many).sum(axis=-1, keepdims=True)
            within = np.where(totals[0] < totals[1], few, many) + (
                _COARSE_SUM_OF_LOSS if self._loss else _COARSE_SUM
            )
        else:
            within = np.minimum(few, many)
        return self._as_loss(within, drain / self._mean, buffer) if self._loss else within

    def _as_loss(self, overflows: Floats, drains: Floats, buffer: Amount) -> Floats:
        """A queue that is often above b would stay full, so the loss is divided by 1 − P(Q > b).

        That takes it no higher than on a link with no spare capacity, which loses σ² / (2·b·m).
        """
        losses = overflows + np.log(np.where(overflows > self._unresolved, drains, np.minimum(drains, 1)))
        overflow, loss = (np.exp(each).sum(axis=-1, keepdims=True) for each in (overflows, losses))
        variance = self._bursts.ripple**2 / self._bursts.shortest_period
        no_spare = variance / (2 * buffer * self._mean + variance)
        below = np.maximum(1 - overflow, np.clip(loss / no_spare, LEAST_PROBABILITY, 1))
        scaled: Floats = losses - np.log(below)
        return scaled

    def join(self, terms: Floats) -> Floats:
        count = len(self._within)
        total: Floats = terms[..., :count].sum(axis=-1) + self._even.join(terms[..., count:])
        return total

    def term_scales(self, capacity: Amount, buffer: Amount) -> Floats:
        return _side_by_side(self._within, self._even.term_scales(capacity, self._left(capacity, buffer)))

    def _left(self, capacity: Amount, buffer: Amount) -> Amount:
        return buffer - np.minimum(self._bursts.ripple, capacity * self._bursts.shortest_period)


def _side_by_side(first: Floats, second: Floats) -> Floats:
    return np.concatenate([np.broadcast_to(first, (*second.shape[:-1], first.shape[-1])), second], axis=-1)
