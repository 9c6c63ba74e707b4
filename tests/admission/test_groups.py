import pytest

from burstgate.admission.records import Demand
from burstgate.errors import AdmissionDeniedError
from tests.support.admission import room_for


def units(**counts):
    return {f"call:{name}": Demand("unit", count=count) for name, count in counts.items()}


def test_a_group_is_replaced_whole_or_left_as_it_was(gate, clock):
    flows = gate.client.app.state.services.flows
    gate.link("wan", room_for(10))
    gate.admit("wan", "caller", "unit", count=2)
    assert flows.put_group("wan", "call:", units(audio=1, video=6), 5).outcome == "admitted"
    assert flows.put_group("wan", "call:", units(audio=1, video=6), 5).outcome == "renewed"
    with pytest.raises(AdmissionDeniedError):
        flows.put_group("wan", "call:", units(audio=3, screen=6), 5)
    assert gate.held("wan") == {"caller": 2, "call:audio": 1, "call:video": 6}
    assert flows.put_group("wan", "call:", units(audio=2, screen=6), 5).outcome == "replaced"

    gate.link("wan", room_for(1))
    assert flows.put_group("wan", "call:", units(other=4), 5).outcome == "replaced"
    clock.now += 4
    assert flows.renew_group("wan", "call:", 5)
    clock.now += 4
    assert gate.held("wan") == {"caller": 2, "call:other": 4}
    flows.release_group("wan", "call:")
    assert not flows.renew_group("wan", "call:", 5)
    assert gate.get("links/wan")["flow_count"] == 2
