"""A yes is shown only while it holds, and with its warnings."""

import io

import numpy as np
from playwright.sync_api import expect

from tests.support.admission import steady
from tests.support.console import capture, card, enter, headline_bps, press, settle

BINS_TOO_WIDE = "bins longer than the buffer's delay"


def open_link(page, server, name, capacity, buffer="50ms"):
    body = {"capacity": capacity, "buffer": buffer, "target": 1e-3}
    server.client.put(f"/v1/links/{name}", json=body).raise_for_status()
    page.goto(f"{server.url}/#/links/{name}")
    settle(page)


def test_a_replay_in_bins_wider_than_the_buffer_confirms_nothing(page, server):
    page.goto(f"{server.url}/#/models/lan?buffer=1ms")
    expect(card(page, "Required capacity")).to_contain_text("The replay cannot check this buffer.")
    expect(card(page, "Queue tail").locator(".badge")).to_have_text("Bins too wide to tell")
    enter(card(page, "Required capacity").get_by_label("Buffer"), "10 ms")
    expect(card(page, "Required capacity")).to_contain_text("The replay keeps the target.")
    expect(card(page, "Queue tail").locator(".badge")).to_have_text("Meets the target")


def test_a_target_that_is_no_probability_is_not_met(page, server):
    page.goto(f"{server.url}/#/models/lan?target=1e3&capacity=9Mbps")
    expect(card(page, "Queue tail").locator(".badge")).to_have_text("No valid target")


def test_an_emptied_target_shows_the_one_that_is_answered(page, server):
    page.goto(f"{server.url}/#/models/lan?target=0.05")
    enter(page.get_by_label("Target"), "")
    expect(page.get_by_label("Target")).to_have_value("0.05")


def test_headroom_and_a_refusal_come_with_their_warnings(page, server):
    open_link(page, server, "shallow", "100Mbps", buffer="1ms")
    doubt = card(page, "Headroom").get_by_role("listitem").filter(has_text=BINS_TOO_WIDE)
    expect(doubt).to_contain_text("lan")
    expect(card(page, "Headroom").get_by_role("row", name="lan").first).to_contain_text("at most")
    card(page, "Admit a flow").get_by_label("Model").select_option("lan")
    page.get_by_label("Count").fill("10")
    press(page, "Try")
    expect(card(page, "Admit a flow")).to_contain_text("It would be refused.")
    expect(card(page, "Admit a flow")).to_contain_text(BINS_TOO_WIDE)


def test_headroom_follows_a_refit(page, server):
    server.client.put("/v1/models/0-refitted", json=steady(125_000)).raise_for_status()
    open_link(page, server, "refit", "10.5Mbps")
    room = card(page, "Headroom").get_by_role("row", name="0-refitted").locator("strong")
    expect(room).to_have_text("10")
    server.client.put("/v1/models/0-refitted", json=steady(625_000)).raise_for_status()
    expect(room).to_have_text("2")


def test_a_trial_is_withdrawn_when_the_link_fills_and_tells_a_replacement(page, server):
    server.client.put("/v1/models/steady", json=steady(125_000)).raise_for_status()
    open_link(page, server, "filling", "2.5Mbps")
    admission = card(page, "Admit a flow")
    admission.get_by_label("Model").select_option("steady")
    press(page, "Try")
    expect(admission).to_contain_text("It would be admitted.")
    server.client.put(
        "/v1/links/filling/flows/other", json={"model": "steady", "count": 2}
    ).raise_for_status()
    expect(admission.get_by_role("status")).to_have_text("The link has changed since the trial: try again.")
    page.get_by_label("Flow id").fill("other")
    press(page, "Try")
    expect(admission).to_contain_text("It would replace the flow with this id.")


def test_a_loss_target_in_per_cent_is_sized_checked_and_handed_to_the_backtest(page, server):
    page.goto(f"{server.url}/#/models/lan?buffer=30ms")
    page.get_by_label("Measure").select_option("loss")
    enter(page.get_by_label("Target"), "5%")
    answer = card(page, "Required capacity")
    expect(answer).to_contain_text("delay promise: with the queue limited to 30ms, at most 5% of the bytes")
    needed = server.client.get("/v1/models/lan/capacity?buffer=30ms&target=0.05&method=safe&measure=loss")
    assert 1 <= headline_bps(page) / needed.json()["capacity_bps"] <= 1.01
    expect(answer).to_contain_text("The replay keeps the target. On this link, the trace loses")
    answer.get_by_text("Advanced").click()
    answer.get_by_label("Method").select_option("msq")
    expect(answer).to_contain_text("By msq, an estimate with no margin.")
    expect(answer).not_to_contain_text("promise:")
    press(page, "Backtest")
    for label, value in {"Buffers": "30ms", "Targets": "5%", "Measure": "loss"}.items():
        expect(page.get_by_role("dialog").get_by_label(label)).to_have_value(value)


def test_counters_give_only_a_floor_until_a_capture_is_added(page, server):
    np.save(counters := io.BytesIO(), np.random.default_rng(3).gamma(20, 700_000, 512))
    server.client.put("/v1/traces/weeks?bin=1min&unit=bytes", content=counters.getvalue()).raise_for_status()
    page.goto(f"{server.url}/#/traces/weeks")
    enter(page.get_by_label("Buffer", exact=True), "20 ms")
    answer = card(page, "Required capacity")
    expect(answer).to_contain_text("needs at least")
    assert answer.inner_text().startswith("Watch the link, or add a capture.")
    floor = headline_bps(page)
    press(page, "Add a capture")
    file = {"name": "minute.pcap", "mimeType": "application/octet-stream", "buffer": capture(5000)}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Fit both")
    expect(page.locator(".heading")).to_contain_text("bursts from minute: mean")
    assert headline_bps(page) > 2 * floor
    expect(answer).to_contain_text("for a buffer of 20 ms")
    expect(answer).not_to_contain_text("at least")


def test_frames_are_fitted_with_their_headers_and_replayed_as_packets(page, server):
    page.goto(f"{server.url}/#/traces/lan")
    press(page, "Fit a model")
    page.get_by_label("Name").fill("lan-frames")
    page.get_by_label("Video frames").select_option(label="Yes")
    press(page, "Fit")
    expect(card(page, "Required capacity")).to_contain_text("On this link, in whole packets")
    plain, framed = (server.client.get(f"/v1/models/{name}").json() for name in ("lan", "lan-frames"))
    assert framed["mean_bps"] > 1.04 * plain["mean_bps"]


def test_a_warning_is_coloured_by_its_severity(page, server):
    colours = {"unreliable": ".callout.bad", "caution": ".callout.warn", "note": ".note"}
    told = [{"code": "any", "detail": f"It is {each}.", "severity": each} for each in colours]
    server.client.put("/v1/models/warned", json=steady(1000) | {"warnings": told}).raise_for_status()
    page.goto(f"{server.url}/#/models/warned")
    for severity, selector in colours.items():
        expect(page.locator(f"main > ul{selector}")).to_have_text(f"It is {severity}.")
