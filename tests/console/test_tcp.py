"""A TCP simulation, from its form to a stored trace."""

from playwright.sync_api import expect

from tests.support.console import card, press


def test_tcp_beside_a_trace_is_drawn_and_its_arrivals_are_stored(page, server):
    page.goto(f"{server.url}/#/jobs")
    press(page, "New TCP simulation")
    page.get_by_label("Beside them").select_option("trace/lan")
    page.get_by_label("Its queue").select_option(label="Its own, served first")
    page.get_by_label("Queue drops").select_option(label="By RED")
    typed = {"Capacity": "30Mbps", "Round trips": "20 ms, 80 ms", "Duration": "3 s"}
    for label, text in (typed | {"RED from": "20 kB", "RED to": "60 kB"}).items():
        page.get_by_label(label, exact=True).fill(text)
    press(page, "Start")
    expect(page.locator("h1")).to_have_text("TCP simulation of 4 senders on 30 Mbit/s")
    for title in ("Congestion windows", "Queue"):
        expect(card(page, title).locator("canvas")).to_be_visible()

    address = f"/v1/jobs/{page.url.rpartition('/')[2]}"
    request, report = (
        server.client.get(address).json()["request"],
        server.client.get(f"{address}/result").json(),
    )
    assert (request["priority"], request["red"]["max"]) == (True, 60_000)
    rows = {"2 × CUBIC, 80 ms": report["groups"][1], "Traffic beside them": report["open_loop"]}
    for name, got in rows.items():
        expect(page.get_by_role("row", name=name)).to_contain_text(f"{got['goodput_bps'] / 1e6:.3g} Mbit/s")
    press(page, "Store as a trace")
    press(page, "Store")
    expect(page.locator("h1")).to_have_text("tcp")
