"""The map's iteration, as a loop for numba."""

import numpy as np

from burstgate.numeric.arrays import Floats

_REFRESHED = 2.0**-44


def iterate(states: Floats, bins: int, threshold: float, exponent: float, rng: np.random.Generator) -> Floats:
    """Move every state on by ``bins`` steps, and count the sources that are ON at each.

    Below the threshold d a state goes to x + c·x^m, with c such that d goes to 1; for m = 1 that is x / d.
    From d on it goes to (x − d) / (1 − d). That shifts digits out, and a float would soon have none left
    and stay at 0, so the last few are drawn afresh: they stand for the digits that a real number has.
    """
    sending = np.zeros(bins)
    gain = (1 - threshold) / threshold**exponent
    for step in range(bins):
        for source in range(len(states)):
            state = states[source]
            if state < threshold:
                states[source] = state + gain * state**exponent
            else:
                sending[step] += 1
                stretched = (state - threshold) / (1 - threshold)
                states[source] = stretched + (rng.random() - stretched) * _REFRESHED
    return sending
