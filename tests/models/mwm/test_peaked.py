"""Long syntheses take a compiled path, which must not change what a seed gives."""

import numpy as np
import pytest

from burstgate import models
from burstgate.models.mwm.factors import Factor
from burstgate.models.mwm.peaked import compiled_share


@pytest.mark.parametrize("shape", [1, 1.7, 3.1, 40, 1e6, 1e15])
def test_the_compiled_split_gives_the_bits_of_numpy_s(shape):
    if (share := compiled_share()) is None:
        pytest.skip("This platform's expm1 rounds otherwise, so the compiled split is not used.")
    parents = np.random.default_rng(0).lognormal(5, 3, 100_001)
    fast, plain = (
        Factor(shape, shape).split(parents, np.random.default_rng(1), way) for way in (share, None)
    )
    np.testing.assert_array_equal(fast, plain)


def test_a_whole_trace_is_its_chunks():
    model = models.build("mwm", 0.01, {"mean": 7, "std": 7, "hurst": 0.8})
    length = 2**19 + 3
    np.testing.assert_array_equal(model.synthesize(length, 4), np.concatenate(list(model.chunks(length, 4))))
