"""Profiles, counts, loss, packets, blind data and TCP, from the command."""

import json
import re

import numpy as np
import pytest

GOAL = "--buffer 20ms --target 0.1%"
G711_BPS = 214 * 8 * 50


def counters(shell, rows=600):
    """Writes ``counters.csv``: five-minute readings of a counter at about 2 Mbit/s."""
    steps = np.random.default_rng(1).lognormal(np.log(2e6 / 8 * 300), 0.2, rows).astype(int)
    lines = [f"{1_700_000_000 + 300 * row},{total}\n" for row, total in enumerate(np.cumsum(steps))]
    (shell.folder / "counters.csv").write_text("time,ifHCInOctets\n" + "".join(lines))


def test_every_listed_profile_names_its_flags(burstgate):
    rows = {line.split()[0]: line for line in burstgate("profiles").stdout.splitlines() if line}
    assert "0.0856 Mbit/s" in rows["g711"]
    assert ("--ptime" in rows["g711"], "--rate" in rows["g711"], "--rate" in rows["camera"]) == (1, 0, 1)


def test_calls_need_their_rate_on_the_wire_and_any_overhead(burstgate):
    plain = burstgate.json(f"size --profile g711 --count 200 {GOAL}")
    tunnelled = burstgate.json(f"size --profile g711 --count 200 --overhead 50 {GOAL}")
    assert plain["capacity_bps"] == pytest.approx(200 * G711_BPS, rel=0.01)
    assert tunnelled["capacity_bps"] == pytest.approx(200 * G711_BPS * 264 / 214, rel=0.01)
    assert (plain["count"], plain["target"], plain["method"], plain["warnings"]) == (200, 1e-3, "safe", [])


def test_a_profile_may_be_a_file_or_be_stored(burstgate):
    (burstgate.folder / "voice.json").write_text('{"profile": "g729", "ptime": "30ms"}')
    burstgate("models put voice --profile g729 --ptime 30ms")
    sources = ("--profile g729 --ptime 30ms", "voice.json", "voice")
    assert len({burstgate.json(f"size {each} --count 9 {GOAL}")["capacity_bps"] for each in sources}) == 1


@pytest.mark.parametrize("source", ["--profile g711", "call.json --measure loss"])
def test_as_many_fit_as_tail_accepts(burstgate, source):
    link = f"{source} --capacity 2Mbps --buffer 5ms --target 0.1%"
    flows = burstgate.json(f"size {link}")["flows"]
    assert burstgate.json(f"tail {link} --count {flows}")["fits"]
    burstgate(f"tail {link} --count {flows + 1}", status=3)
    assert f"too few for {flows + 1}" in burstgate(f"size {link} --count {flows + 1}", status=3).stdout


def test_a_link_below_one_flow_fits_none(burstgate):
    assert burstgate.json(f"size --profile g711 --capacity 64kbps {GOAL}")["flows"] == 0


def test_a_buffer_too_small_for_one_key_frame_is_named_with_one_that_fits(burstgate):
    link = "size --profile camera --rate 4Mbps --capacity 100Mbps --target 0.1%"
    said = re.match(
        r"No such flow fits.* need a buffer of .* \((.*) ms\)", burstgate(f"{link} --buffer 5ms").stdout
    )
    assert burstgate.json(f"{link} --buffer {said[1]}ms")["flows"] >= 1


def test_the_buffer_for_several_flows_is_the_least(burstgate):
    link = "--profile g711 --count 20 --capacity 2Mbps --target 0.1%"
    needed = burstgate.json(f"size {link}")["buffer_bytes"]
    burstgate(f"tail {link} --buffer {needed}")
    burstgate(f"tail {link} --buffer {needed * 0.99}", status=3)


def test_a_loss_target_is_kept_by_the_captures_own_packets(burstgate):
    found = burstgate.json(f"size capture.pcap --measure loss --packets {GOAL}")
    queue = lost = 0.0
    for gap, length in zip(np.diff(burstgate.times, prepend=0), burstgate.lengths, strict=True):
        queue = max(queue - gap * found["capacity_bps"] / 8e6, 0)
        fits = queue + length <= found["buffer_bytes"]
        queue, lost = queue + length * fits, lost + length * (not fits)
    assert (found["measure"], found["replay"]["packets"]) == ("loss", True)
    assert lost / burstgate.lengths.sum() <= 1e-3


def test_frames_are_sized_and_replayed_as_bursts_of_packets(burstgate):
    sizes = np.random.default_rng(2).integers(9_000, 12_000, 3000)
    np.savetxt(burstgate.folder / "frames.txt", sizes, fmt="%d")
    found = burstgate.json("size frames.txt --bin 40ms --frames --buffer 5ms --target 0.1% --measure loss")
    assert found["buffer_bytes"] > 0.8 * sizes.max()
    assert (found["at_least"], found["replay"]["packets"]) == (False, True)


def test_counters_give_a_floor_until_a_capture_is_added(burstgate):
    counters(burstgate)
    headline = burstgate(f"size counters.csv {GOAL}").stdout.splitlines()[0]
    assert headline.index("burstgate watch") < headline.index("--detail") < headline.index("needs at least")
    assert "may or may not fit" in burstgate(f"tail counters.csv --capacity 9Mbps {GOAL}").stdout
    fitting = burstgate(f"size counters.csv --capacity 90Mbps --count 2 {GOAL}").stdout
    assert ("At most" in fitting, "may not be enough for 2" in fitting) == (True, True)

    blind = burstgate.json(f"size counters.csv {GOAL}")
    joined = burstgate.json(f"size counters.csv --detail capture.pcap {GOAL}")
    assert (blind["at_least"], joined["at_least"]) == (True, False)
    assert joined["capacity_bps"] > 1.3 * blind["capacity_bps"]
    assert joined["detail"]["total_bytes"] == burstgate.lengths.sum()

    assert "Detail: peak" in burstgate("fit counters.csv --detail capture.pcap -o wan.json").stdout
    assert "cli-tmp" not in (burstgate.folder / "wan.json").read_text()
    assert burstgate.json(f"size wan.json {GOAL}")["capacity_bps"] == joined["capacity_bps"]


def test_the_detail_is_read_as_finely_as_the_buffer_needs(burstgate):
    counters(burstgate)
    found = burstgate.json("size counters.csv --detail capture.pcap --buffer 500us --target 0.1%")
    assert (found["at_least"], found["detail"]["bin_seconds"]) == (False, 2e-4)


def test_the_advice_for_an_unclear_detail_can_be_followed(burstgate):
    counters(burstgate)
    amounts = np.random.default_rng(3).poisson(2500, (2000, 2))
    rows = [f"{row / 100},{received},{sent}\n" for row, (received, sent) in enumerate(amounts)]
    (burstgate.folder / "two.csv").write_text("time,rx_bytes,tx_bytes\n" + "".join(rows))
    advice = burstgate(f"size counters.csv --detail two.csv {GOAL}", status=1).stderr
    assert "traces put NAME FILE --value-column" in advice
    burstgate("traces put fine two.csv --value-column tx_bytes")
    found = burstgate.json(f"size counters.csv --detail fine {GOAL}")
    assert found["detail"]["total_bytes"] == amounts[:, 1].sum()


def test_a_backtest_says_what_to_use_and_what_was_measured(burstgate):
    said = burstgate(f"backtest capture.pcap --kind measured --measure loss --packets {GOAL} --plot loss.svg")
    assert said.stdout.startswith("Use the kind measured with the method safe")
    assert ("Target for loss" in said.stdout, "as whole packets" in said.stdout) == (True, True)
    assert "Overflow" not in (burstgate.folder / "loss.svg").read_text()


def test_a_capture_in_wide_bins_is_told_to_drop_them(burstgate):
    assert "capture without --bin" in burstgate(f"size capture.pcap --bin 1s {GOAL}").stdout.splitlines()[0]


def test_too_many_packets_to_replay_is_an_error_only_if_they_were_asked_for(burstgate):
    counters(burstgate)
    assert burstgate.json(f"size counters.csv --overhead 24 {GOAL}")["replay"] is None
    assert "whole packets" in burstgate(f"size counters.csv --packets {GOAL}", status=1).stderr


def test_tcp_fills_what_calls_leave_and_its_arrivals_are_stored(burstgate):
    link = "tcp --capacity 4Mbps --buffer 60ms --rtt 20ms,40ms --duration 20s --seed 1"
    found = burstgate.json(f"{link} --profile g711 --count 10 --priority --store-trace both --plot tcp.svg")
    assert [group["rtt_seconds"] for group in found["groups"]] == [0.02, 0.04]
    assert found["goodput_bps"] == pytest.approx((4e6 - 10 * G711_BPS) * 1448 / 1500, rel=0.05)
    assert found["open_loop"]["loss_ratio"] == 0
    assert burstgate.json("traces")[0]["mean_bps"] == pytest.approx(4e6, rel=0.1)
    assert "Congestion window" in (burstgate.folder / "tcp.svg").read_text()


@pytest.mark.parametrize(
    "line",
    ["tcp --capacity 99Mbps --buffer 20ms --rtt 40ms --duration 1s --beside", "synth --length 9 -o a.csv"],
)
def test_a_file_that_was_read_is_described(burstgate, line):
    def described(command):
        lines = burstgate(command).stdout.splitlines()
        return [each.split() for each in lines if each.startswith(("Read as ", "Trace ", "Peak "))]

    read, span, peak = described(f"{line} capture.pcap")
    assert (read[2], span[0], peak[0]) == ("pcap,", "Trace", "Peak")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"size {GOAL}", "or a --profile"),
        (f"size --profile g712 {GOAL}", "'g711'"),
        (f"size --profile g711 --rate 1Mbps {GOAL}", "does not apply"),
        (f"size --profile g711 --bin 1ms {GOAL}", "--bin does not apply"),
        (f"size call.json --profile g711 {GOAL}", "--profile does not apply"),
        (f"size call.json --count 0 {GOAL}", "--count is not valid"),
        (f"size call.json --packets {GOAL}", "--packets does not apply"),
        (f"size call.json --measure drops {GOAL}", "'loss'"),
        ("size --profile g711 --capacity 1Mbps --target 0.1%", "Give --buffer"),
        ("size call.json --buffer 1ms --target 100%", "--target is not valid"),
        ("tcp --capacity 4Mbps --buffer 20kB", "--rtt is missing"),
        ("tcp --capacity 4Mbps --buffer 20kB --rtt 9ms --red-min 5kB", "--red-max is missing"),
        ("tcp --capacity 4Mbps --buffer 20kB --rtt 9ms --count 2", "--count does not apply"),
        ("tcp --capacity 4Mbps --buffer 20kB --rtt 9ms --profile g711 --count 0", "--count is not valid"),
        ("tcp --capacity 4Mbps --buffer 20kB --rtt 9ms --senders 0", "--senders is not valid"),
        ("links set wan --capacity 1Mbps --buffer 1ms --target 1% --live-settle 1s", "--live-bin is missing"),
    ],
)
def test_misuse_is_explained(burstgate, line, words):
    assert words in json.loads(burstgate(line, "--json", status=2).stdout)["detail"]
    assert burstgate.new_files() == set()
