import numpy as np
import pytest

from burstgate.errors import InvalidRequestError
from burstgate.models import profiles
from burstgate.schemas.profiles import PROFILE_NAMES
from tests.support.kinds import through_json


@pytest.mark.parametrize(
    ("name", "options", "packet_bytes", "packets_a_second"),
    [
        ("g711", {}, 214, 50),
        ("g711", {"ptime": "30ms"}, 294, 100 / 3),
        ("g711", {"ptime": 0.01, "srtp": True, "ipv6": True}, 164, 100),
        ("g722", {}, 214, 50),
        ("g729", {}, 74, 50),
        ("opus", {"rate": "24kbps", "ptime": "60ms", "srtp": None}, 234, 100 / 6),
    ],
)
def test_a_call_is_its_payload_and_its_headers(name, options, packet_bytes, packets_a_second):
    call = profiles.build(name, **options)
    assert (call.packet_bytes, call.at_once) == (packet_bytes, True)
    assert call.mean_bps == pytest.approx(packet_bytes * packets_a_second * 8)


def test_a_call_with_silence_suppression_sends_half_of_the_time():
    call = profiles.build("g711", silence_suppression=True)
    series = call.synthesize(2**19, seed=0)
    assert (call.mean_bps, series.max()) == pytest.approx((42_800, 214))
    assert np.mean(series > 0) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("rate", [1e5, 4e6])
def test_a_camera_adds_headers_to_its_rate_and_has_key_frames(rate):
    camera = profiles.build("camera", rate=rate, frame_rate=30, keyframe_interval="1s", ipv6=True)
    wire = camera.synthesize(30 * 2**13, seed=0)
    payloads = wire - 74 * np.ceil(wire / 1274)
    assert payloads.mean() * 8 * 30 == pytest.approx(rate, rel=0.03)
    assert camera.bytes_per_bin / rate * 8 * 30 == pytest.approx(wire.mean() / payloads.mean(), rel=0.01)
    by_place = np.sort(payloads.reshape(-1, 30).mean(axis=0))
    assert by_place[-1] > 5 * by_place[-2]


@pytest.mark.parametrize("name", PROFILE_NAMES)
def test_every_profile_is_an_ordinary_model_and_its_listed_defaults_are_true(name):
    model, listed = profiles.build(name), profiles.find(name).describe()
    assert through_json(model) == model
    assert profiles.build(name, **{key: each.default for key, each in listed.options.items()}) == model
    assert listed.mean_bps == model.mean_bps


@pytest.mark.parametrize(
    ("name", "options", "says"),
    [
        ("g723", {}, "choose one of g711"),
        ("g711", {"rate": "1Mbps"}, "rate does not apply to the profile g711: it takes ptime"),
        ("g711", {"ptime": 20}, "ptime is 20 s, .* such as 20ms"),
        ("g729", {"ptime": "15ms"}, "whole frames of 10 ms"),
        ("camera", {"rate": 4}, "such as 4Mbps"),
        ("camera", {"frame_rate": 0}, "frame_rate"),
    ],
)
def test_a_wrong_choice_is_refused_with_its_remedy(name, options, says):
    with pytest.raises(InvalidRequestError, match=says):
        profiles.build(name, **options)
