"""Wherever a file states its unit, that unit is used, or the warning is named."""

import json

import pytest

from burstgate.errors import AmbiguousTraceError, UnreadableTraceError
from tests.support.traffic_files import AMOUNTS, EPOCH, codes, timed

ROWS = [[EPOCH, 8], [EPOCH + 60, 4], [EPOCH + 120, 6]]


@pytest.mark.parametrize(
    ("name", "bytes_in_a_minute"),
    [
        ("inkB/s", 60e3),
        ("rxkbytes", 1e3),
        ("inbps", 60 / 8),
        ("TXMbps", 60e6 / 8),
        ("rxbits", 1 / 8),
        ("Débit (Mo/s)", 60e6),
        ("MBit/Sek", 60e6 / 8),
        ("Bytes pro Sekunde", 60),
        ("octets par seconde", 60),
        ("bytes_ps", 60),
        ("bytespersecond", 60),
        ("BytesReceivedPersec", 60),
        ("byterate", 60),
        ("MbpsIn", 60e6 / 8),
        ("Bytes/hr", 1 / 60),
        ("Bytes / Interval", 1),
        ("increase(rx_bytes_total[15s])", 4),
    ],
)
def test_a_header_gives_the_unit_however_it_is_spelled(read, name, bytes_in_a_minute):
    reading = read(timed([8, 4, 6], header=f"time,{name}"))
    assert reading.trace.bytes / bytes_in_a_minute == pytest.approx([8, 4, 6])
    assert not reading.warnings


@pytest.mark.parametrize(
    "name", ["Bytes (thousands)", "Bytes (x1000)", "bytes (k)", "Bytes/sekund", "derivative(bytes)", "In %"]
)
def test_a_header_that_is_only_partly_understood_needs_the_unit(read, name):
    content = timed([8, 4, 6], header=f"time,{name}")
    with pytest.raises(AmbiguousTraceError, match="set unit"):
        read(content)
    assert read(content, unit="kB").trace.bytes.tolist() == [8000, 4000, 6000]


@pytest.mark.parametrize(
    ("name", "step"),
    [("{device=eth0}", 60), ("ifHCInOctets", 60), ("eth0: Bits received", 60), ("Мбит/с", 1)],
)
def test_what_may_be_a_rate_is_not_silently_an_amount(read, name, step):
    assert codes(read(timed([8, 4, 6, 1], step, f"time,{name}"))) == {"unit_assumed"}


@pytest.mark.parametrize(("header", "mark"), [("", " "), ("time,traffic", " "), ("Zeit,Wert,Einheit", ";")])
def test_the_next_column_may_give_each_row_its_unit(read, header, mark):
    cells = [f"900{mark}kB", f"2{mark}MB", f"7{mark}B", f"1{mark}GB"]
    assert read(timed(cells, 1, header, mark)).trace.bytes.tolist() == [9e5, 2e6, 7, 1e9]


def test_a_column_of_units_may_change_after_the_first_rows(read):
    content = timed(["kB,5", "kB,"] * 150 + ["MB,5"], header="time,unit,value")
    assert read(content).trace.bytes.tolist() == [5e3] * 150 + [5e6]


def test_the_option_overrides_a_column_with_one_unit(read):
    content = timed(["8,Percent", "4,Percent"], header="time,value,unit")
    with pytest.raises(AmbiguousTraceError, match="per cent"):
        read(content)
    assert read(content.replace("Percent", "Bytes"), unit="bps").trace.bytes.tolist() == [60, 30]


@pytest.mark.parametrize(
    ("name", "unit"), [("Bytes/s", None), ("rate(rx_bytes_total[5m])", None), ("eth0", "B/s")]
)
def test_cells_formatted_as_amounts_are_a_rate_where_the_column_is(read, name, unit):
    assert read(timed(["2 MB", "500 kB"], header=f"time,{name}"), unit=unit).trace.bytes.tolist() == [
        12e7,
        3e7,
    ]


def test_a_small_m_beside_a_capital_one_is_a_thousandth(read):
    assert read(timed(["8 Mb/s", "800 mb/s"], header="Time,eth0")).trace.bytes == pytest.approx([6e7, 6])
    assert read(timed(["8 mb/s", "800 kb/s"], header="Time,eth0")).trace.bytes == pytest.approx([6e7, 6e6])


def test_cells_with_a_bare_multiplier_are_refused_with_the_remedy(read):
    with pytest.raises(UnreadableTraceError, match=r"'1\.2 K'.*Formatted data"):
        read(timed(["1.2 K", "3.4 Mil", "7 K"], header="Time,eth0"))


@pytest.mark.parametrize("name", ["capacity_bps", "dropped_bytes", "ifSpeed"])
def test_a_column_in_bytes_or_bits_need_not_be_the_traffic(read, name):
    reading = read(timed(["8,1000", "4,1000", "6,1000"], header=f"time,eth0,{name}"))
    assert reading.trace.bytes.tolist() == [8, 4, 6]


@pytest.mark.parametrize(
    "document",
    [
        {"columns": ["time", "kbps"], "index": [0, 1, 2], "data": ROWS},
        {"unit": "kbps", "result": {"points": ROWS}},
        {"unit": "kbps", "values": [8, 4, 6]},
        {"Units": "kbps", "data": [{"time": time, "value": value} for time, value in ROWS]},
    ],
    ids=["split", "rows", "list", "records"],
)
def test_json_may_give_its_names_or_its_unit_beside_the_data(read, document):
    assert read(json.dumps(document), bin=60).trace.bytes.tolist() == [60_000, 30_000, 45_000]


def test_a_unit_in_a_json_key_is_not_passed_over_in_silence(read):
    assert codes(read(json.dumps({"rx_mbps": ROWS}))) == {"unit_assumed"}


def test_a_unit_given_once_holds_for_the_rows_below(read):
    reading = read(timed(["8,kbps", "4,", "6,"], header="time,value,unit"))
    assert (reading.trace.bytes.tolist(), reading.read_as.unit) == ([60_000, 30_000, 45_000], "kbps")


def test_a_column_of_units_cannot_mix_amounts_and_rates(read):
    with pytest.raises(UnreadableTraceError, match="Line 3 has 'Mbps' in column 'unit'"):
        read(timed(["8,kB", "4,Mbps", "6,kB"], header="time,value,unit"))


def test_the_name_of_a_metric_does_not_say_that_its_values_are_sums(read):
    content = timed(AMOUNTS, header="time,value")
    assert codes(read(f"# target: sw1.if_octets.rx\n{content}")) == {"unit_assumed"}
    assert not read(f"# Traffic in bytes\n{content}").warnings


def test_dstat_is_known_below_other_lines(read):
    content = 'Office\n"Dstat 0.7.4 CSV output"\n' + timed(AMOUNTS, 5, "epoch,recv")
    assert read(content).trace.bytes.tolist() == [5 * n for n in AMOUNTS]
