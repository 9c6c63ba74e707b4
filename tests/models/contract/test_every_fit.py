"""What every kind that can be fitted promises, on measured and on degenerate traces."""

import numpy as np
import pytest

from burstgate import models, queueing
from burstgate.errors import UnsuitableTraceError
from burstgate.traffic import Trace
from tests.support.kinds import FITTABLE, assert_sound, bursty_trace, through_json
from tests.support.shared_data import each_entry, shared_trace

_BURSTY = bursty_trace(2048).bytes
DEGENERATE = {
    "constant": np.full(2048, 0.1),
    "one-burst": np.eye(1, 2048, 700)[0] * 1e6,
    "burst-in-the-last-bin": np.eye(1, 2049, 2048)[0],
    "alternating": np.tile([0.0, 1500.0], 1024),
    "periodic": np.tile([9000.0, 100, 100, 3000, 100, 100], 400),
    "sixteen-bins": _BURSTY[:16],
}
AWKWARD = {
    "ramp": np.arange(2048.0),
    "step": np.repeat([0.0, 1e3], 1024),
    "huge": _BURSTY / _BURSTY.max() * 1e30,
    "tiny": _BURSTY * 1e-30,
    "subnormal": _BURSTY * 1e-320,
    "ripple": 1e12 + _BURSTY / 1e4,
}


@pytest.mark.slow
@pytest.mark.parametrize("entry", each_entry("traces", "name"))
def test_measured_traffic_fits_every_kind_and_keeps_its_mean(entry):
    trace = shared_trace(entry["name"])
    for kind in FITTABLE:
        model = models.fit(kind, trace).model
        assert model.mean_bps == pytest.approx(trace.mean_bps, rel=1e-6), kind
        assert through_json(model) == model, kind
        assert np.isfinite(model.synthesize(1000, seed=0)).all(), kind


@pytest.mark.usefixtures("short_simulations")
@pytest.mark.parametrize("kind", FITTABLE)
@pytest.mark.parametrize("name", [*DEGENERATE, *AWKWARD])
def test_an_odd_trace_gives_a_sound_model_or_a_clear_error(kind, name):
    trace = Trace((DEGENERATE | AWKWARD)[name], 0.01)
    try:
        fitted = models.fit(kind, trace)
    except UnsuitableTraceError as error:
        assert ": " in error.detail  # noqa: PT017 - an error is only one of two good outcomes
        return
    assert fitted.model.mean_bps == pytest.approx(trace.mean_bps, rel=1e-6)
    assert_sound(fitted.model)
    # The constant kind describes constant traffic as it is, and so needs no warning.
    assert fitted.warnings or name in AWKWARD or kind == "constant"


@pytest.mark.parametrize("kind", FITTABLE)
def test_an_empty_trace_is_refused(kind):
    with pytest.raises(UnsuitableTraceError, match="empty"):
        models.fit(kind, Trace(np.zeros(100), 1))


@pytest.mark.usefixtures("short_simulations")
@pytest.mark.parametrize("kind", sorted(set(FITTABLE) - {"constant"}))
def test_the_unit_of_the_trace_does_not_change_the_answer(kind):
    loads = [models.fit(kind, Trace(_BURSTY * unit, 0.01)).model.load for unit in (1, 1024)]
    first, second = (queueing.tail(load, 2 * load.mean_bps, load.mean).probability for load in loads)
    assert first == pytest.approx(second, rel=1e-3)
