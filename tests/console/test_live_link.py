"""A live link's page follows its reports. The browser's clock is that of Kolkata."""

from playwright.sync_api import expect

from tests.support.admission import steady
from tests.support.console import card, press, settle

NOON_UTC = 1_769_860_800


def report(server, link, second, rate_bps):
    body = {"start": NOON_UTC + second, "bytes": [rate_bps / 800] * 100}
    server.client.post(f"/v1/links/{link}/measurements", json=body).raise_for_status()


def test_a_link_made_live_follows_its_reports(page, server):
    server.client.put("/v1/models/megabit", json=steady(125_000)).raise_for_status()
    page.goto(f"{server.url}/#/links")
    press(page, "New link")
    for label, text in {"Name": "wan", "Capacity": "10 Mbit/s", "Target": "0.5%", "Overhead": "20"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("Measure", exact=True).select_option("loss")
    page.get_by_label("Decides on").select_option("live")
    press(page, "Create link")
    expect(page.locator("main")).to_contain_text("burstgate watch wan --interface")
    link = server.client.get("/v1/links/wan").json()
    assert (link["target"], link["measure"], link["overhead_bytes"]) == (0.005, "loss", 20)

    for flow, count in (("few", 2), ("many", 50)):
        server.client.put(f"/v1/links/wan/flows/{flow}", json={"model": "megabit", "count": count})
    for second in range(30):
        report(server, "wan", second, 4e6)
    figures = page.locator(".stats")
    expect(figures).to_contain_text("Measured4 Mbit/s")
    expect(figures).to_contain_text("95th percentile4 Mbit/s")
    expect(figures).to_contain_text("Admitted / refused1 / 1")
    expect(page.locator(".title .badge")).to_have_text(["Within target", "Live", "Drifted"])
    needed = server.client.get("/v1/links/wan").json()["live"]["needed_capacity_bps"]
    shown = figures.locator("div", has_text="Capacity needed now").locator("dd").inner_text()
    assert 1 <= float(shown.split()[0]) * 1e6 / needed <= 1.01

    readings = {
        "Traffic": "31 Jan, 17:30:00Measured4 Mbit/sDeclared2 Mbit/s",
        "Loss against the target": "31 Jan, 17:30:00Measured loss≈ 0",
        "Admissions and refusals": "31 Jan, 17:30:00Admitted1Refused1",
    }
    for title, reading in readings.items():
        card(page, title).get_by_role("group").press("Home")
        expect(card(page, title).locator(".tip")).to_have_text(reading)

    report(server, "wan", 30, 20e6)
    expect(page.locator(".title .badge").first).to_have_text("Overcommitted")
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_a_link_whose_reports_have_stopped_says_so(page, server):
    body = {"capacity": "10Mbps", "buffer": "50ms", "target": 1e-3, "live": {"bin": 0.01, "stale_after": 0.1}}
    server.client.put("/v1/links/silent", json=body).raise_for_status()
    report(server, "silent", 0, 1e6)
    page.goto(f"{server.url}/#/links/silent")
    settle(page)
    expect(page.locator(".title .badge.warn")).to_have_text("Stale")
    expect(page.get_by_role("list", name="Cautions").first).to_contain_text("No report has come")
