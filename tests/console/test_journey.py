"""From a dropped file to a sized link, its flows and its jobs."""

import io
import re

import numpy as np
from playwright.sync_api import expect

from burstgate.schemas.reading import ReadOptions
from tests.support.console import capture, card, download, drop, enter, headline_bps, press, settle


def test_a_dropped_capture_becomes_a_link_that_admits_it_once(page, server):
    page.goto(server.url)
    drop(page, "monday.pcap", capture(10_000))
    expect(card(page, "How the file was read")).to_contain_text("pcap")
    expect(page.locator(".stats")).to_contain_text("Volume10 MBPackets10,000")
    settle(page)
    expect(page.locator("main .warn, main .bad")).to_have_count(0)
    expect(card(page, "Multifractal spectrum")).to_be_hidden()
    page.get_by_text("Advanced: multifractal charts").click()
    for title in ("Variance-time plot", "Logscale diagram", "Multifractal spectrum"):
        expect(card(page, title).locator("canvas")).to_be_visible()
    whittle = server.client.get("/v1/traces/monday/analysis").json()["hurst"]["whittle"]["value"]
    expect(card(page, "Hurst estimates")).to_contain_text(f"Whittle{whittle:.2f}")

    enter(page.get_by_label("Buffer", exact=True), "50 ms")
    expect(page.get_by_text("The replay keeps the target.")).to_be_visible()
    needed = server.client.get("/v1/models/monday/capacity?buffer=50ms&target=1e-3&method=safe").json()
    assert needed["capacity_bps"] <= headline_bps(page) <= needed["capacity_bps"] * 1.01

    press(page, "Create this link")
    press(page, "Create link")
    press(page, "Try")
    expect(page.get_by_text("It would be admitted.")).to_be_visible()
    assert server.client.get("/v1/links/monday").json()["flow_count"] == 0
    page.get_by_label("Flow id").fill("first")
    page.get_by_label("Lease", exact=True).fill("10 min")
    press(page, "Admit")
    expect(card(page, "Flows")).to_contain_text("10 min left")
    settle(page)
    expect(card(page, "Admit a flow").locator(".callout.good")).to_contain_text("Admitted.")
    page.get_by_label("Flow id").fill("second")
    press(page, "Admit")
    expect(card(page, "Recent decisions")).to_contain_text("secondRefused")
    press(page, "Release first")
    expect(card(page, "Headroom").get_by_role("row", name="monday").locator("strong")).to_have_text("1")
    assert server.client.get("/v1/links/monday").json()["flow_count"] == 0


def test_a_refused_file_is_read_again_with_the_missing_option_and_replaces_nothing(page, server, bursty):
    page.goto(server.url)
    drop(page, "lan.npy", bursty)
    expect(page.get_by_role("alert")).to_contain_text("bin")
    expect(page.get_by_label("Bin", exact=True)).to_be_focused()
    page.keyboard.type("2 s\n")
    expect(page.locator("h1")).to_have_text("lan-2")
    assert server.client.get("/v1/traces/lan-2").json()["bin_seconds"] == 2
    assert server.client.get("/v1/traces/lan").json()["bin_seconds"] == 0.01


def test_a_refusal_offers_its_choices_and_the_trace_shows_what_was_read(page, server):
    rows = "".join(f"{second},{1000 * (1 + second % 2)},{7000 + second}\n" for second in range(120))
    page.goto(server.url)
    drop(page, "ports.csv", f"time,in_bytes,out_bytes\n{rows}".encode())
    press(page, "Use in_bytes")
    expect(page.locator(".stats")).to_contain_text("Mean rate12 kbit/sDuration2 minPeak rate16 kbit/s")


def test_every_reading_option_has_a_control_with_its_choices(page, server):
    page.goto(f"{server.url}/#/traces?options=open")
    expect(page.get_by_label("Bin", exact=True)).to_be_visible()
    script = "all => all.map((each) => [each.name, [...each.options ?? []].map((one) => one.value)])"
    controls = dict(page.locator("form [name]").evaluate_all(script))
    for name, schema in ReadOptions.model_json_schema()["properties"].items():
        assert set(schema["anyOf"][0].get("enum", [])) <= set(controls[name]), name


def test_one_click_fills_an_empty_service(page, start_server):
    page.goto(start_server().url)
    press(page, "Make an example")
    press(page, "Size the link")
    expect(page.get_by_text("The replay keeps the target.")).to_be_visible()
    page.get_by_role("navigation").get_by_text("Links").click()
    expect(page.get_by_role("row", name="example")).to_contain_text("Within target")


def test_a_synthetic_trace_stands_beside_the_original_and_downloads(page, server):
    page.goto(f"{server.url}/#/models/lan")
    press(page, "Draw a synthetic trace")
    expect(card(page, "Synthetic beside the original").locator("canvas")).to_have_count(3)
    page.get_by_role("link", name="Open the job").click()
    assert np.load(io.BytesIO(download(page, "Download NPY").read_bytes())).shape == (4096,)


def test_a_backtest_keeps_the_goal_and_is_drawn_with_a_dot_for_each_prediction(page, server):
    page.goto(f"{server.url}/#/traces/lan")
    page.get_by_label("Buffer", exact=True).fill("20 ms")
    page.get_by_label("Target").fill("1%")
    page.get_by_label("Measure").select_option("loss")
    press(page, "Backtest")
    expect(page.get_by_label("Buffers")).to_have_value("20 ms")
    page.get_by_label("Buffers").fill("20 ms, 64 kB")
    page.get_by_label("Replay as").select_option(label="Whole packets")
    press(page, "Start")
    expect(card(page, "What the replay needed")).to_contain_text("64 kB")
    report = server.client.get(f"/v1/jobs/{page.url.rpartition('/')[2]}/result").json()
    assert (report["measure"], report["packets"]) == ("loss", True)
    assert [case["target"] for case in report["cases"]] == [0.01, 0.01]
    expect(page.locator(".callout").first).to_have_text(report["summary"])
    expect(page.locator(".callout strong").first).to_contain_text("Use the kind measured")
    expect(page.get_by_role("cell", name="wig, msq")).to_be_hidden()
    kept = [each["target_kept"] for row in report["scores"] + report["rules"] for each in row["predictions"]]
    expect(page.locator(".track .good")).to_have_count(sum(kept))
    expect(page.locator(".track .bad")).to_have_count(len(kept) - sum(kept))


def test_a_simulation_is_drawn_and_a_long_job_is_cancelled_and_deleted(page, server):
    page.goto(f"{server.url}/#/jobs")
    press(page, "New simulation")
    page.get_by_label("Traffic").select_option("trace/lan")
    page.get_by_label("Replay as").select_option(label="Whole packets")
    press(page, "Start")
    expect(page.locator(".stats")).to_contain_text("as whole packets")
    expect(card(page, "Overflow and loss against buffer").locator("canvas")).to_be_visible()

    request = {"type": "simulation", "model": "lan", "runs": 256, "length": 2**20}
    job = server.client.post("/v1/jobs", json=request).raise_for_status().json()["id"]
    page.goto(f"{server.url}/#/jobs/{job}")
    press(page, f"Cancel job {job}")
    expect(page.get_by_text("The job was cancelled.")).to_be_visible()
    press(page, "Delete")
    press(page, "Delete job")
    expect(page).to_have_url(re.compile("#/jobs$"))
    assert server.client.get(f"/v1/jobs/{job}").status_code == 404
