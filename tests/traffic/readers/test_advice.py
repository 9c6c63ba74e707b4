"""Following a refusal's advice leads to the right result, whatever the tool and however it was saved."""

import gzip
import json
import random
import re

import pytest

from burstgate.errors import BurstgateError
from tests.support.tool_outputs import BYTES, SAMPLES, TIMES, at
from tests.support.traffic_files import binned, codes, some_packets, table


def advised(read, content, wanted):
    """A user who knows what they want, and only ever picks one of the choices offered."""
    options = {}
    while True:
        try:
            return read(content, **options)
        except BurstgateError as refusal:
            option, choices = refusal.facts.get("option"), refusal.facts.get("choices")
            if option not in wanted:
                raise
            words = wanted[option].split()
            pick = max(
                choices or words,
                key=lambda choice: sum(
                    word in re.split("[=,]", choice) or (len(word) > 1 and word in choice) for word in words
                ),
            )
            if options.get(option) == pick or option not in refusal.detail:
                raise
            options[option] = pick


@pytest.mark.parametrize(
    "save",
    [str, lambda text: gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))],
    ids=["plain", "windows"],
)
@pytest.mark.parametrize("name", SAMPLES)
def test_what_tools_write_comes_out_the_same(read, name, save):
    trace = advised(read, save(SAMPLES[name].content), SAMPLES[name].wanted).trace
    assert (trace.bytes, trace.bin_seconds) == (pytest.approx(BYTES), 60)


@pytest.mark.parametrize("seed", range(60))
def test_advice_settles_any_mix_of_doubts(read, seed):
    dice = random.Random(seed)
    is_counter, form = dice.random() < 0.4, dice.choice(["csv", "records", "nested"])
    name, scale, unit = (
        ("octets", 1, "")
        if is_counter
        else dice.choice([("bytes", 1, ""), ("bps", 8 / 60, ""), ("speed", 8 / 60e3, "kbps")])
    )
    labels = dice.choice([["eth0"], ["eth1", "eth0"], [3, 12, 7]])
    lag, sign = dice.choice([0, 7]), 1 if is_counter else dice.choice([1, -1])
    stamp = dice.choice([int, at, lambda time: time * 1000, lambda time: round(time / 86400 + 25569, 10)])
    values = [10**10 + sum(BYTES[:row]) for row in range(len(BYTES) + 1)] if is_counter else BYTES
    rows = [
        {
            "time": stamp(TIMES[0] + 60 * row + lag * turn),
            "port": label,
            f"rx_{name}": sign * value * scale * (1 if label == labels[-1] else 3),
            f"tx_{name}": 5,
        }
        for row, value in enumerate(values)
        for turn, label in enumerate(labels)
    ]
    if dice.random() < 0.5:
        rows.sort(key=lambda row: str(row["port"]))
    content = {
        "csv": table(",".join(rows[0]), [row.values() for row in rows], dice.choice(",;\t")),
        "records": json.dumps(rows),
        "nested": json.dumps({"report": {"daily": rows[:2], "fine": rows}}),
    }[form]
    wanted = {
        "series": str(labels[-1]),
        "value_column": "rx",
        "path": "fine",
        "time_unit": "d",
        "unit": unit,
        "decimal": "point",
    }
    trace = advised(read, content, wanted).trace
    assert (trace.bytes, trace.bin_seconds) == (pytest.approx(BYTES), 60)


def test_an_average_of_cloudwatch_is_bytes_a_minute(read):
    points = [
        {"Timestamp": at(TIMES[0] + 300 * row), "Average": n, "Unit": "Bytes"} for row, n in enumerate(BYTES)
    ]
    reading = read(json.dumps({"Datapoints": points}))
    assert (reading.trace.bytes / 5, codes(reading)) == (pytest.approx(BYTES), {"unit_assumed"})


@pytest.mark.parametrize(
    "title",
    [
        "Uplink, 100 Mbps",
        "Capacity in Mbps",
        "Total (GB): 12.5",
        "Video, 8 bits",
        "Port: Gigabit",
        "in Mbps\nin kB",
    ],
)
def test_a_title_that_gives_no_clear_unit_changes_nothing(read, title):
    reading = read(f"{title}\n" + table("time,eth0", zip(TIMES, BYTES, strict=True)))
    assert (reading.trace.bytes.tolist(), codes(reading)) == (BYTES, {"unit_assumed"})


@pytest.mark.parametrize(("step", "expected"), [(0.5, set()), (1, {"unit_assumed"}), (300, {"unit_assumed"})])
def test_no_unit_at_all_is_a_caution_from_steps_of_a_second(read, step, expected):
    assert codes(read("\n".join(map(str, BYTES)), bin=step)) == expected


@pytest.mark.parametrize("wrap", [str, lambda cell: [str(cell)]], ids=["dissected", "fields"])
def test_tshark_has_its_fields_deep_down(read, wrap):
    packets = some_packets()
    layers = [
        {
            "frame.time_epoch": wrap(f"{t // 10**9}.{t % 10**9:09}"),
            "frame.len": wrap(n),
            "udp.length": wrap(8),
        }
        for t, n in packets
    ]
    document = [
        {"_index": "packets", "_source": {"layers": {"frame": each} if wrap is str else each}}
        for each in layers
    ]
    assert read(json.dumps(document), bin="10ms").trace.bytes.tolist() == binned(packets, 10**7)


@pytest.mark.parametrize(
    "write", [lambda seconds: f"0:00:{seconds:09.6f}", lambda seconds: f"{seconds * 1000:.6f} ms"]
)
@pytest.mark.parametrize("unit", ["Kibyte", "Ki"])
def test_ffprobe_may_print_for_people(read, write, unit):
    content = "".join(
        f"[PACKET]\ndts_time={write((row - 2) / 25)}\nsize={n / 1024:.6f} {unit}\n[/PACKET]\n"
        for row, n in enumerate(BYTES)
    )
    trace = read(content).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (BYTES, 0.04)


def test_ffprobe_escapes_the_colons_of_its_ini_form(read):
    content = "".join(
        f"[packets.packet.{row}]\ndts_time=0\\:00\\:{row / 25:09.6f}\nsize={n}\n\n"
        for row, n in enumerate(BYTES)
    )
    trace = read(content).trace
    assert (trace.bytes, trace.bin_seconds) == (pytest.approx(BYTES), 0.04)
