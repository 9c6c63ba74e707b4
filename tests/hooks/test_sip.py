import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from burstgate.errors import BurstgateError
from burstgate.hooks import codecs, sdp
from burstgate.models import profiles
from tests.support.admission import expect, steady
from tests.support.service import sqlite_only

PCMU, G729 = "m=audio 4000 RTP/AVP 0", "m=audio 4000 RTP/AVP 18"
OPUS = "m=audio 4000 RTP/AVP 96|a=rtpmap:96 opus/48000/2"
VIDEO = "m=video 4002 RTP/AVP 97|a=rtpmap:97 H264/90000"
L16 = "m=audio 4000 RTP/AVP 0 98|a=rtpmap:98 L16/48000/2"


def offer(lines):
    return f"v=0|o=- 1 1 IN IP4 192.0.2.1|s=-|c=IN IP4 192.0.2.1|t=0 0|{lines}|".replace("|", "\r\n")


def post(api, call, event="offer", lines=None, **query):
    body = {"call_id": call, "event": event} | ({"sdp": offer(lines)} if lines else {})
    return api.client.post("/v1/links/wan/hooks/sip", json=body, params=query)


def held(api):
    return sorted(flow["model"] for flow in api.every("links/wan/flows"))


def demands(lines):
    return [codecs.costliest(stream, 1.5e6)[0] for stream in sdp.active_streams(offer(lines))]


def reserved_bps(lines):
    return sum(each.count * profiles.build(each.profile, **each.options).mean_bps for each in demands(lines))


@pytest.mark.parametrize(
    ("lines", "packet_bytes", "packets_a_second"),
    [
        (PCMU, 160 + 54, 50),
        ("m=audio 4000 RTP/AVP 9", 160 + 54, 50),
        (G729, 20 + 54, 50),
        (OPUS, 100 + 54, 50),
        ("m=audio 4000 RTP/AVP 18 3 8 13 101|a=rtpmap:101 telephone-event/8000", 160 + 54, 50),
        (f"{PCMU}|a=ptime:10", 80 + 54, 100),
        (f"a=ptime:40|{PCMU}", 320 + 54, 25),
        (f"{PCMU}|a=ptime:29.9", 160 + 54, 50),
        (f"{PCMU}|a=ptime:40|a=maxptime:10", 80 + 54, 100),
        (f"{PCMU}|a=ptime:40|a=ptime:20", 160 + 54, 50),
        (f"{PCMU}|b=AS:1", 160 + 54, 50),
        (f"{PCMU}|a=rtpmap:0 G729/8000", 160 + 54, 50),
        ("m=audio 4000 RTP/SAVP 0|c=IN IP6 2001:db8::1", 160 + 54 + 10 + 20, 50),
        (f"{OPUS}|b=TIAS:64000", 160 + 54, 50),
        (f"{OPUS}|b=AS:500|a=fmtp:96 maxaveragebitrate=8000", 20 + 54, 50),
        (f"b=AS:2000|{OPUS}|m=video 0 RTP/AVP 31", 100 + 54, 50),
        (f"{PCMU}|a=sendonly|{PCMU}|a=recvonly", 160 + 54, 100),
        (f"a=inactive|{PCMU}|a=sendrecv|{G729}", 160 + 54, 50),
        ("m=audio 0 RTP/AVP 0|a=bundle-only", 160 + 54, 50),
        (f"{PCMU}|a=inactive|m=audio 0 RTP/AVP 0", 0, 0),
    ],
)
def test_audio_is_reserved_as_on_the_wire(lines, packet_bytes, packets_a_second):
    assert reserved_bps(lines) == pytest.approx(8 * packet_bytes * packets_a_second)


@pytest.mark.parametrize(
    ("lines", "kbps"),
    [
        (VIDEO, 1536),
        (f"{VIDEO}|b=AS:512", 512),
        (f"{VIDEO}|b=AS:513", 768),
        (f"{VIDEO}|b=AS:0", 1536),
        (f"{VIDEO}|b=TIAS:2000000|b=AS:100", 2048),
        (f"b=CT:4000|{PCMU}|{VIDEO}", 4096),
        (f"b=AS:4000|{VIDEO}|b=AS:256", 256),
    ],
)
def test_video_follows_its_bandwidth_line(lines, kbps):
    assert demands(lines)[-1].options["rate"] == 1000 * kbps


@given(st.integers(1, 500), st.integers(6, 510), st.booleans(), st.booleans())
def test_rounding_never_reserves_less_than_is_sent(ptime, kbps, srtp, ipv6):
    lines = f"{OPUS}|a=ptime:{ptime}|b=AS:{kbps}" + "|a=crypto:1 x" * srtp + "|c=IN IP6 ::1" * ipv6
    assert reserved_bps(lines) >= 1000 * kbps + 8000 * (54 + 10 * srtp + 20 * ipv6) / ptime - 1e-6


def test_callers_cannot_reach_a_links_limit_of_models():
    wraps = ["", "|a=crypto:1 x", "|c=IN IP6 ::1", "|a=crypto:1 x|c=IN IP6 ::1"]
    offers = [
        f"{OPUS}|a=ptime:{ptime}|b=AS:{kbps}{wrap}|{VIDEO}|b=AS:{int(1.14**ptime)}{wrap}"
        for ptime in range(1, 80)
        for kbps in (1, 9, 41, 65, 9999)
        for wrap in wraps
    ]
    assert len({demand.model for lines in offers for demand in demands(lines)}) == 77


_WORDS = [
    PCMU,
    OPUS,
    VIDEO,
    "|",
    "|m=",
    "|a=ptime:",
    "|b=AS:",
    "|a=fmtp:96 maxaveragebitrate=",
    "0",
    "9" * 400,
    " ",
]


@given(st.lists(st.sampled_from(_WORDS) | st.text("01. :=/;ab\0é٣\t", max_size=3), max_size=12))
def test_any_text_is_sized_or_refused(words):
    try:
        assert all(each is None or 1 <= each.count <= 16 for each in demands(OPUS + "".join(words)))
    except BurstgateError as refusal:
        assert refusal.status == 422  # noqa: PT017


def test_the_call_past_the_limit_is_refused_until_one_ends(api):
    for call in ("a", "a", "b", "a"):
        expect(post(api, call, lines=PCMU), 204)
    assert expect(post(api, "c", lines=PCMU), 409)["code"] == "admission_denied"
    assert api.get("links/wan")["admitted"] == 2
    for call in ("a", "a", "never seen"):
        expect(post(api, call, "end"), 204)
    expect(post(api, "c", lines=PCMU), 204)
    assert held(api) == ["sip-audio-64k-20ms"] * 2


def test_a_new_offer_replaces_the_reservation_or_leaves_it_whole(api):
    expect(post(api, "a", lines=f"{PCMU}|{G729}"), 204)
    expect(post(api, "a", lines=f"{PCMU}|{PCMU}"), 204)
    expect(post(api, "a", lines=f"{G729}|{PCMU}|{PCMU}|{PCMU}"), 409)
    expect(post(api, "a"), 204)
    assert held(api) == ["sip-audio-64k-20ms"] * 2
    expect(post(api, "a", lines=G729), 204)
    assert held(api) == ["sip-audio-8k-20ms"]
    expect(post(api, "a", lines=f"{G729}|a=inactive"), 204)
    assert held(api) == []


@sqlite_only
def test_a_video_call_holds_both_streams(api):
    api.link("wan", {"capacity": "100Mbps", "buffer": "50ms", "target": 1e-3})
    expect(post(api, "a", lines=f"{PCMU}|{VIDEO}", video_rate="500kbps"), 204)
    assert held(api) == ["sip-audio-64k-20ms", "sip-video-512k"]


def test_any_call_id_works_and_stays_apart(api):
    api.link("wan", {"capacity": "10Mbps", "buffer": "50ms", "target": 1e-3})
    calls = ["a/b", "a\\b", "a_b", "A_b", "a%b", "..", " ", "\0", "é☎", "x" * 5000, "x" * 5000 + "y"]
    for call in calls:
        expect(post(api, call, lines=G729), 204)
    api.get(f"links/wan/flows/{api.every('links/wan/flows')[0]['id']}")
    for ended, call in enumerate(calls):
        assert len(held(api)) == len(calls) - ended
        expect(post(api, call, "end"), 204)


@sqlite_only
@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (L16, "l16/48000/2"),
        ("m=audio 4000 RTP/AVP 18 3", "gsm"),
        ("m=audio 4000 RTP/AVP 99", "format 99"),
        ("m=audio 4000 RTP/AVP 99|a=rtpmap:99 PCMU/48000/2", "pcmu/48000/2"),
        ("m=audio 4000 RTP/AVP 13", "cn/8000"),
        ("m=image 4000 udptl t38", "udptl"),
        ("m=video 4000 RTP/AVP 99|a=rtpmap:99 raw/90000", "raw"),
        (None, "no sdp"),
    ],
)
def test_unknown_traffic_needs_a_fallback(api, lines, cause):
    detail = expect(post(api, "a", lines=lines), 422)["detail"]
    assert cause in detail
    assert "fallback" in detail
    expect(post(api, "a", lines=lines, fallback="stream"), 204)
    assert held(api) == ["stream"]


@sqlite_only
def test_a_cheap_fallback_does_not_hide_a_known_codec(api):
    api.model("trickle", steady(10))
    expect(post(api, "a", lines=L16, fallback="trickle"), 204)
    assert held(api) == ["sip-audio-64k-20ms"]


def test_a_fallback_covers_the_bandwidth_line(api):
    for kbps, flows in [(64, 1), (97, 2)]:
        expect(post(api, "a", lines=f"{L16}|b=AS:{kbps}", fallback="stream"), 204)
        assert api.get("links/wan")["flow_count"] == flows
    expect(post(api, "a", lines=f"{L16}|b=AS:1536", fallback="stream"), 409)
    assert post(api, "a", lines=f"{L16}|b=AS:{'9' * 12}", fallback="stream").status_code in (409, 422)


@sqlite_only
def test_a_bad_offer_is_refused_with_its_cause(api):
    for lines, cause in [
        ("a=sendrecv", "no m= line"),
        ("m=audio", "not valid"),
        (f"{PCMU}|a=ptime:0", "a=ptime"),
        (f"{PCMU}|b=AS:-5", "b=as"),
        (f"{VIDEO}|b=AS:99999999", "limit"),
        ("|".join([PCMU] * 17), "more than 16"),
        (PCMU + " 0" * 40_000, "longer than"),
    ]:
        assert cause in expect(post(api, "a", lines=lines), 422)["detail"]
    assert held(api) == []


def test_a_call_expires_unless_it_is_refreshed(api, clock):
    for call in "ab":
        expect(post(api, call, lines=PCMU), 204)
    clock.now += 3 * 3600
    expect(post(api, "a", "refresh"), 204)
    clock.now += 3 * 3600
    assert len(held(api)) == 1
    expect(post(api, "b", "refresh"), 404)
    expect(post(api, "b", "refresh", PCMU), 204)
    assert len(held(api)) == 2


@sqlite_only
def test_a_refresh_that_the_end_overtook_reserves_nothing(api):
    expect(post(api, "a", lines=PCMU), 204)
    expect(post(api, "a", "end"), 204)
    expect(post(api, "a", "refresh", PCMU), 404)
    assert held(api) == []
    expect(post(api, "a", lines=PCMU), 204)
    assert len(held(api)) == 1


def test_servers_that_race_store_one_model_and_keep_the_limit(api, make_client):
    servers = [type(api)(make_client()) for _ in range(3)]
    with ThreadPoolExecutor(9) as pool:
        replies = pool.map(lambda call: post(servers[call % 3], str(call), lines=PCMU), range(9))
    assert sorted(reply.status_code for reply in replies) == [204] * 2 + [409] * 7
    assert len(api.every("models/sip-audio-64k-20ms/versions")) == 1


@sqlite_only
def test_the_operators_own_model_is_used(api):
    api.model("sip-audio-64k-20ms", steady(30_000))
    expect(post(api, "a", lines=PCMU), 409)


@sqlite_only
def test_an_end_succeeds_after_the_link_is_gone(api):
    expect(api.delete("links/wan"), 204)
    expect(post(api, "a", "end"), 204)
    expect(post(api, "a", lines=PCMU), 404)


@sqlite_only
@pytest.mark.parametrize("query", ["", "?ttl=5min", "?ttl=", "?ttl=1h&ttl=2h", "?tll=1h", "?ttl=soon"])
def test_the_shortcut_and_the_route_answer_alike(api, clock, query):
    events = [
        ("a", "offer", PCMU),
        ("b", "offer", PCMU),
        ("c", "offer", L16),
        ("a", "bye", PCMU),
        ("a", "end", ""),
    ]
    seen = []
    for padding in (0, 9000):  # A long body is left to the route.
        api.link("wan", {"capacity": "100kbps", "buffer": "50ms", "target": 1e-3})
        seen.append([])
        for call, event, lines in events:
            body = json.dumps({"call_id": call, "event": event, "sdp": offer(lines)}) + " " * padding
            reply = api.client.post(f"/v1/links/wan/hooks/sip{query}", content=body)
            seen[-1].append((reply.status_code, reply.text, api.every("links/wan/flows")))
        expect(api.delete("links/wan"), 204)
    assert seen[0] == seen[1]
    if query in ("", "?ttl=5min"):
        assert [status for status, _, _ in seen[0]] == [204, 409, 422, 422, 204]
