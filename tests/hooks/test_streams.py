"""The hooks of the two media servers, with the bodies that those send."""

from tests.support.admission import expect, steady
from tests.support.service import sqlite_only


def nginx(api, call, client, arguments="", **query):
    form = f"app=live&flashver=LNX&swfurl=&tcurl=rtmp://h/live&pageurl=&addr=192.0.2.7&clientid={client}"
    return api.client.post(
        "/v1/links/wan/hooks/nginx-rtmp",
        content=f"{form}&call={call}&name=cam{arguments}".encode("latin-1"),
        headers={"Content-Type": "application/x-www-form-urlencoded"},
        params={"model": "stream"} | query,
    )


def mediamtx(api, action, connection, fields=None, **query):
    body = {"ip": "192.0.2.7", "user": "", "password": "", "token": "", "action": action, "path": "cam"}
    body |= {"protocol": "rtsp", "id": connection, "query": ""} | (fields or {})
    return api.client.post("/v1/links/wan/hooks/mediamtx", json=body, params={"model": "stream"} | query)


def held(api):
    return [flow["model"] for flow in api.every("links/wan/flows")]


def test_nginx_is_refused_past_the_limit_until_a_stream_ends(api):
    expect(nginx(api, "play", 1), 204)
    expect(nginx(api, "publish", 2), 204)
    expect(nginx(api, "play", 3), 409)
    for call, client, left in [("play_done", 2, 2), ("play_done", 1, 1), ("play_done", 1, 1), ("done", 2, 0)]:
        expect(nginx(api, call, client), 204)
        assert len(held(api)) == left


def test_an_update_renews_a_lease_or_asks_again(api, clock):
    expect(nginx(api, "play", 1), 204)
    expect(nginx(api, "play", 2), 204)
    for _ in range(3):
        clock.now += 100
        expect(nginx(api, "update_play", 1), 204)
    assert len(held(api)) == 1
    expect(nginx(api, "update_play", 3), 204)
    expect(nginx(api, "update_play", 2), 409)


@sqlite_only
def test_an_update_that_the_end_overtook_reserves_nothing(api):
    for call, flows in [("play", 1), ("done", 0), ("update_play", 0), ("play", 1), ("update_play", 1)]:
        expect(nginx(api, call, 1), 204)
        assert len(held(api)) == flows


@sqlite_only
def test_a_viewers_arguments_change_nothing(api):
    api.model("trickle", steady(1))
    expect(nginx(api, "play", 1), 204)
    arguments = "&call=done&clientid=1&model=trickle&only=publish&ttl=1&link=other&server=x&\xff=%ff"
    expect(nginx(api, "play", 2, arguments), 204)
    expect(nginx(api, "play", 3, arguments), 409)
    expect(nginx(api, "done", 3, arguments), 204)
    assert held(api) == ["stream"] * 2


@sqlite_only
def test_servers_that_number_their_clients_alike_are_told_apart(api):
    for server in ("east", "west"):
        expect(nginx(api, "play", 1, server=server), 204)
    assert len(held(api)) == 2


@sqlite_only
def test_only_the_chosen_action_counts(api):
    for call in ("connect", "publish", "update_publish", "update", "record_done"):
        expect(nginx(api, call, 1, only="play"), 204)
    for action in ("publish", "api", "metrics", "playback", "refresh"):
        expect(mediamtx(api, action, "a", only="read"), 204)
    assert held(api) == []


def test_a_mediamtx_reader_holds_one_flow_for_as_long_as_it_is_refreshed(api, clock):
    for connection in "aabb":
        expect(mediamtx(api, "read", connection, ttl="1min"), 204)
    expect(mediamtx(api, "read", "c"), 409)
    for _ in range(3):
        clock.now += 50
        expect(mediamtx(api, "refresh", "a", ttl="1min"), 204)
    assert len(held(api)) == 1
    for _ in range(2):
        expect(api.client.post("/v1/links/wan/hooks/mediamtx", json={"action": "end", "id": "a"}), 204)
    assert held(api) == []


@sqlite_only
def test_what_a_mediamtx_viewer_sends_is_neither_obeyed_nor_kept(api):
    fields = {"user": "secret", "password": "secret", "token": "secret", "query": "model=secret&action=end"}
    expect(mediamtx(api, "read", "a", fields | {"userAgent": "secret", "model": "secret"}), 204)
    assert held(api) == ["stream"]
    assert "secret" not in str(api.get("links/wan/flows"))


@sqlite_only
def test_an_hls_viewer_is_one_flow_until_it_stops_asking(api, clock):
    for ip in ("192.0.2.1", "192.0.2.1", "192.0.2.2"):
        expect(mediamtx(api, "read", None, {"protocol": "hls", "ip": ip}), 204)
    assert len(held(api)) == 2
    clock.now += 61
    assert held(api) == []


@sqlite_only
def test_a_webrtc_viewer_is_one_flow_though_it_first_asks_without_an_id(api):
    for session in (None, "a", None, "b"):
        expect(mediamtx(api, "read", session, {"protocol": "webrtc"}), 204)
    expect(mediamtx(api, "read", "c", {"protocol": "webrtc"}), 409)
    expect(mediamtx(api, "end", "a"), 204)
    assert held(api) == ["stream"]


@sqlite_only
def test_a_wrong_set_up_is_refused_with_its_remedy(api):
    bare = api.client.post("/v1/links/wan/hooks/nginx-rtmp", content="call=play&clientid=1")
    assert "?model=" in expect(bare, 422)["detail"]
    assert "clientid" in expect(nginx(api, "play", ""), 422)["detail"]
    assert "on_play" in expect(nginx(api, "rewind", 1), 422)["detail"]
    assert "MTX_CONN_ID" in expect(mediamtx(api, "end", ""), 422)["detail"]
    expect(nginx(api, "play", 1, model="missing"), 404)


@sqlite_only
def test_a_hook_alone_takes_a_key_as_a_password(api, client):
    keys, headers = {}, {}
    for role in ("admin", "reader", "controller"):
        made = client.post("/v1/keys", json={"name": role, "role": role}, headers=headers)
        keys[role] = expect(made, 201)["key"]
        headers = {"Authorization": f"Bearer {keys['admin']}"}
    url, body = "/v1/links/wan/hooks/mediamtx?model=stream", {"action": "read", "id": "a"}
    expect(client.post(url, json=body | {"password": keys["admin"], "token": keys["admin"]}), 401)
    for key, status in [("wrong", 401), (keys["reader"], 403), (keys["controller"], 204)]:
        expect(client.post(url, json=body, auth=("any", key)), status)
    expect(client.get("/v1/links/wan", auth=("any", keys["admin"])), 401)
