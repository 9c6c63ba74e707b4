"""Loss targets and packet overhead, on every route that admits."""

import pytest

from tests.support.admission import CALL, expect

TRUNK = {"capacity": "4Mbps", "buffer": "20ms", "target": "0.1%"}


@pytest.mark.parametrize("live", [None, {"bin": "20ms"}], ids=["plain", "live"])
def test_a_link_a_path_and_a_mix_give_the_loss_that_the_model_does(gate, live):
    gate.model("call", CALL)
    terms = {"capacity": "150kbps", "buffer": "20ms", "method": "safe"}
    loss, overflow = (
        gate.get("models/call/tail", **terms, measure=measure)["probability"]
        for measure in ("loss", "overflow")
    )
    assert loss != pytest.approx(overflow, rel=0.1)
    terms |= {"measure": "loss", "target": loss * 1.01}
    assert gate.link("thin", terms, live=live)["measure"] == "loss"
    mix = expect(gate.client.post("/v1/admission/check", json=terms | {"flows": [{"model": "call"}]}), 200)
    hop = expect(gate.route("p", ["thin"], "call"), 201)["hops"][0]
    assert mix["probability"] == hop["probability"] == pytest.approx(loss)
    assert hop["measure"] == "loss"
    assert expect(gate.admit("thin", "second", "call"), 409)["measure"] == "loss"


def test_overhead_is_added_to_every_packet(gate):
    gate.model("call", {"profile": "g711"})
    gate.link("bare", TRUNK)
    assert gate.link("tunnel", TRUNK, overhead=50)["overhead_bytes"] == 50
    # Fifty packets a second of 214 bytes, or of 264.
    assert expect(gate.admit("tunnel", "a", "call", count=10), 201)["utilization"] == pytest.approx(0.264)
    assert gate.headroom("bare", "call") in range(42, 47)
    assert gate.headroom("tunnel", "call") + 10 in range(33, 38)


def test_a_healthy_admission_shows_nothing_amber(gate):
    gate.model("call", CALL)
    gate.model("voice", {"profile": "g711"})
    gate.model("camera", {"profile": "camera"})
    gate.link("wan", TRUNK, capacity="100Mbps", buffer="100ms")
    for number, model in enumerate(["call", "voice", "camera"] * 3):
        warnings = expect(gate.admit("wan", f"f{number}", model), 201)["warnings"]
        assert {warning["severity"] for warning in warnings} <= {"note"}
