"""Text as people save it gives what the clean file gives, or an error that names the cause."""

from datetime import UTC, datetime, timedelta

import pytest

from burstgate.errors import AmbiguousTraceError, UnreadableTraceError
from tests.support.traffic_files import AMOUNTS, EPOCH, binned, codes, some_packets, table, timed

CLEAN = timed(AMOUNTS)
LINES = CLEAN.splitlines(keepends=True)
GROUPED = [f"{amount:,}" for amount in AMOUNTS]
SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("Übersicht für März\n" + CLEAN).encode("cp1252"),
    "cyrillic header": timed(AMOUNTS, header="время,байты").encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "capitals": CLEAN.upper(),
    "no header": "".join(LINES[1:]),
    "tabs": CLEAN.replace(",", "\t"),
    "double tabs": CLEAN.replace(",", "\t\t"),
    "pipes": CLEAN.replace(",", " | "),
    "padded": "".join(f"  {line.replace(',', '     ')[:-1]} \r\n" for line in LINES),
    "spaces after commas": CLEAN.replace(",", ", "),
    "quoted": "".join('"' + line.replace(",", '","')[:-1] + '"\n' for line in LINES),
    "declared delimiter": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": timed([f"{amount},0" for amount in AMOUNTS], mark=";"),
    "decimal commas and spaces": timed([f"{amount},0" for amount in AMOUNTS], mark=" "),
    "thousands commas": timed([f'"{amount}"' for amount in GROUPED]),
    "thousands points": timed([amount.replace(",", ".") for amount in GROUPED], mark=";"),
    "thousands spaces": timed([amount.replace(",", "\u00a0") for amount in GROUPED], mark=";"),
    "thousands apostrophes": timed([amount.replace(",", "'") for amount in GROUPED]),
    "full-width digits": CLEAN.replace("7", "７"),
    "comments": "# made 2024, by 1,2\n" + "".join([*LINES[:4], "# 5,6\n", "// later\n", *LINES[4:]]),
    "header in a comment": "# " + CLEAN.replace(",", " "),
    "title": "Traffic of port 7, week 10\nInterval,60\n,\n\n" + CLEAN,
    "row of units": "time,traffic\ns,bytes\n" + "".join(LINES[1:]),
    "empty rows": "".join([*LINES[:3], "\n", ",\n", "  \n", *LINES[3:], "\n\n"]),
    "header again": "".join([*LINES[:5], LINES[0], *LINES[5:]]),
    "total": CLEAN + f"Total,{sum(AMOUNTS)}\n",
    "total of every column": "no," + "1,".join(LINES) + "Total,9,9\n",
    "extra columns": timed([f'{amount},"a, ""b""",443,' for amount in AMOUNTS], header="t,bytes,note,port,"),
    "ragged notes": timed([f"{amount}{',note' * (amount % 2)}" for amount in AMOUNTS]),
    "note over two lines": timed([f'{amount},"a\n1,2"' for amount in AMOUNTS], header="time,bytes,note"),
    "note over two lines before the value": table(
        "time,note,bytes", [(EPOCH + 60 * row, "a" if row else '"a\nb"', n) for row, n in enumerate(AMOUNTS)]
    ),
    "header over two lines": timed(AMOUNTS, header='"time\n(s)","traffic\n(bytes)"'),
    "stray quote": CLEAN.replace("\n", ",note\n").replace(",7,note", ',7,"'),
    "newest first": LINES[0] + "".join(reversed(LINES[1:])),
    "pandas index": "," + LINES[0] + "".join(f"{row},{line}" for row, line in enumerate(LINES[1:])),
    "values first": table("bytes,time", [(amount, EPOCH + 60 * row) for row, amount in enumerate(AMOUNTS)]),
}  # fmt: skip


@pytest.mark.parametrize("name", SAVED)
def test_a_series_reads_the_same_however_it_was_saved(read, name):
    trace = read(SAVED[name]).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 60)


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(str, AMOUNTS)),
        "bytes\n" + "\n\n".join(map(str, AMOUNTS)),
        "Traffic over time, March 2024\n" + "\n".join(map(str, AMOUNTS)),
        "\n".join(f"{amount:.18e}" for amount in AMOUNTS),
        "\n".join(f"{amount:.3f}" for amount in AMOUNTS),
        "bytes\n" + "\n".join(f"{amount},00" for amount in AMOUNTS),
        "\n".join(GROUPED),
        "\n".join(GROUPED).replace(",", " "),
        ", ".join(map(str, AMOUNTS)),
        "".join(f"{amount},\n" for amount in AMOUNTS),
        table(",0", enumerate(AMOUNTS)),
        table("frame,size", enumerate(AMOUNTS)),
        table("", enumerate(AMOUNTS), " "),
    ],
    ids=range(13),
)
def test_so_does_a_list_without_times(read, content):
    assert read(content, bin="10ms").trace.bytes.tolist() == AMOUNTS


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%dT%H:%M:%S+02:00",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S",
        "%b %d, %Y %H:%M:%S.%f000 UTC",
        "%d-%b-%Y %H:%M",
        "%a %b %d %H:%M:%S UTC %Y",
        "%Y%m%d%H%M%S",
        "%H:%M:%S",
        "%Y-%m-%d;%H:%M",
    ],
)
def test_dates_in_any_usual_form_run_over_the_end_of_february(read, form):
    start = datetime(2024, 2, 29, 20, tzinfo=UTC)
    rows = [((start + timedelta(hours=2 * row)).strftime(form), value) for row, value in enumerate(AMOUNTS)]
    reading = read(table("date,time,bytes" if ";" in form else "time,bytes", rows, ";"))
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds, reading.warnings) == (AMOUNTS, 7200, ())


@pytest.mark.parametrize("header", ["", "timestamp,bytes", "date,time,bytes"])
def test_a_date_may_hold_the_space_that_separates_columns(read, header):
    rows = [(f"2024-03-09 10:{row:02}:00", value) for row, value in enumerate(AMOUNTS)]
    trace = read(table(header, rows, " ")).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 60)


@pytest.mark.parametrize(("before", "after"), [("+01:00", "+02:00"), (" CET", " CEST")])
def test_a_change_to_summer_time_is_no_gap_where_the_zone_is_given(read, before, after):
    times = [f"01:00:00{before}", f"01:30:00{before}", f"03:00:00{after}", f"03:30:00{after}"]
    reading = read(table("time,bytes", [(f"2024-03-31 {time}", 5) for time in times]))
    assert (reading.trace.bin_seconds, reading.warnings) == (1800, ())


@pytest.mark.parametrize(
    ("header", "write"),
    [
        ("time,length", lambda time: f"{time // 10**9}.{time % 10**9:09}"),
        ("time,length", lambda time: f"{time / 10**9:.6f}"),
        ("", lambda time: f"{time / 10**6:.3f}"),
        ("time,bytes", lambda time: time // 1000),
        ("ts,len", lambda time: time),
        ("Time (ms),Size", lambda time: (time - EPOCH * 10**9) / 10**6),
    ],
)
def test_packet_times_in_any_unit_fall_in_the_same_bins(read, header, write):
    packets = some_packets()
    reading = read(table(header, [(write(time), size) for time, size in packets]), bin="100us")
    assert reading.trace.bytes.tolist() == binned(packets, 10**5)
    assert (reading.read_as.layout, reading.trace.packets.sum()) == ("packets", 300)


def test_nanoseconds_of_epoch_seconds_are_not_rounded(read):
    content = table(
        "time,len", [(f"{EPOCH}.000000000", 1), (f"{EPOCH}.000999999", 2), (f"{EPOCH}.001000000", 4)]
    )
    assert read(content, bin="1ms").trace.bytes.tolist() == [3, 4]


def test_untidy_lines_deep_in_a_long_file_are_found(read):
    packets = some_packets(150_000)
    rows = [(time // 1000, size) for time, size in packets]
    rows[100_000:100_000] = [("# a comment", 5), ("time", "len"), ()]
    reading = read(table("time,len", rows), bin="50ms")
    assert reading.trace.bytes.tolist() == binned(packets, 5 * 10**7)
    assert (reading.read_as.rows, reading.read_as.rows_skipped) == (150_000, 3)
    rows[140_000] = (rows[140_000][0], "12 or so")
    with pytest.raises(UnreadableTraceError, match="Line 140002 has '12 or so' in column 'len'"):
        read(table("time,len", rows), bin="50ms")


@pytest.mark.parametrize(
    ("content", "option", "choice", "expected"),
    [
        ("in,out\n5,6\n1,2\n", "value_column", "OUT", [6, 2]),
        ("9,5\n2,25\n4,75\n", "value_column", "2", [5, 25, 75]),
        ("t;bytes\n0;1,234\n1;2,5 00\n".replace("2,5 00", "2,500"), "decimal", "comma", [1.234, 2.5]),
        ("bytes\n1.234\n987\n", "decimal", "comma", [1234, 987]),
        ("t,bytes\n01/02/2024 23:59:59,7\n02/02/2024 00:00:00,3\n", "date_order", "dmy", [7, 3]),
        ("t,bytes\n45000,4\n45000.00001157407,9\n45000.00002314815,2\n", "time_unit", "d", [4, 9, 2]),
        ("t,packets\n0,4\n1,2\n", "packet_size", "100", [400, 200]),
        ("t,traffic (Mb)\n0,8\n1,4\n", "unit", "Mbit", [1e6, 5e5]),
        ("t,if,bytes\n0,a,5\n0,b,1\n1,a,3\n1,b,2\n", "series", "if=b", [1, 2]),
        ("t,if,bytes\n0,a,5\n1,a,3\n0,b,1\n1,b,2\n", "series", "all", [6, 5]),
        (
            "t,bytes\n" + "".join(f"{row // 2},{row % 3}\n" for row in range(10)),
            "repeats",
            "sum",
            [1, 2, 3, 1, 2],
        ),
    ],
    ids=range(11),
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, option, choice, expected):
    with pytest.raises(AmbiguousTraceError, match=option) as raised:
        read(content, bin=1)
    assert raised.value.facts["option"] == option
    assert read(content, bin=1, **{option: choice}).trace.bytes.tolist() == expected


def test_a_list_without_times_needs_a_bin(read):
    with pytest.raises(AmbiguousTraceError, match="set bin"):
        read("5\n3\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,bytes\n", "no rows"),
        ("1\n2\nabc\n4\n", "Line 3 has 'abc'"),
        ("t,bytes\n0,5\n1,-3\n2,4\n", "Line 3 .* negative"),
        ("t,bytes\n0,5\n1,inf\n2,4\n", "Line 3 has 'inf'"),
        ("t,bytes\n0,5\ninf,5\n2,4\n", "Line 3 .* not a time"),
        ("t,bytes\nabout 0,5\n1,3\n2,4\n3,1\n", "Line 2 .* not a time"),
        ("t,bytes\n2024-02-28,5\n2024-02-30,5\n2024-03-01,4\n", "Line 3 .* not a time"),
        ("t,bytes\n0,5\n1,1,234\n2,4\n3,7\n", "more numbers"),
        ("Time\n0.1\n0.25\n0.7\n", "amounts of traffic"),
        ("<!DOCTYPE html><p>1", "web page"),
        (bytes(range(256)), "no known format"),
    ],
    ids=range(12),
)
def test_what_is_not_traffic_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(UnreadableTraceError, match=cause):
        read(content, bin=1)


def test_a_decimal_mark_that_first_shows_late_is_not_guessed(read):
    with pytest.raises(AmbiguousTraceError, match="1,250"):
        read(timed([*range(300, 0, -1), "1,250"], mark=";"))
    assert read(timed([*range(300, 0, -1), "1,25"], mark=";")).trace.bytes[-1] == 1.25


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("86.076\n4.731\n", "decimal_guessed"),
        ("# the 100 Mbps link\n5\n3\n", "unit_assumed"),
        ("0.7 60\n0.2 70\n0.9 80\n0.1 90\n", "no_time_column"),
    ],
)
def test_a_reading_that_may_be_wrong_says_so(read, content, code):
    reading = read(content, bin=0.1, value_column=2 if code == "no_time_column" else None)
    assert (reading.read_as.unit, codes(reading)) == ("bytes", {code})


def test_a_short_row_of_lined_up_columns_is_missing_and_not_shifted(read):
    reading = read("time  in  out\n0  5  6\n1     7\n2  3  4\n3  1  2\n", value_column="in", unit="B")
    assert (reading.trace.bytes.tolist(), codes(reading)) == ([5, 3, 1], {"missing_values"})


def test_text_below_the_data_is_left_out_with_a_warning(read):
    reading = read(CLEAN + "Exported by the poller,\n")
    assert (reading.trace.bytes.tolist(), codes(reading)) == (AMOUNTS, {"footer_skipped"})


def test_the_reading_says_what_was_understood(read):
    content = "Port 7\n\n" + timed(["1,5", "8,0", "2,5"], header="Zeit,Rate [kbit/s]", mark=";")
    assert read(content.encode("utf-16")).read_as.model_dump(exclude_none=True) == {
        "format": "csv",
        "layout": "series",
        "columns": ["Zeit", "Rate [kbit/s]"],
        "time_column": "Zeit",
        "value_column": "Rate [kbit/s]",
        "unit": "kbit/s",
        "time_unit": "s",
        "rows": 3,
        "rows_skipped": 2,
        "encoding": "utf-16",
        "delimiter": "semicolon",
        "decimal": "comma",
        "frames": False,
        "peak_bps": 8000,
    }


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time,bytes", ["1,200", "45,310", "15,000"]),
        ("time,Mbps", ["1,25", "4,5", "0,75"]),
        ("time,bytes,note", ["1,200,a", "90,b", "45,310,c"]),
    ],
)
def test_a_number_split_at_its_comma_in_most_rows_is_refused(read, header, cells):
    with pytest.raises(UnreadableTraceError, match="more numbers"):
        read(timed(cells, header=header))


def test_points_may_group_whole_bytes_between_commas(read):
    amounts = [1200, 90, 45310, 7001, 2500, 880, 15003, 3021, 6400, 9990]
    reading = read(timed([f"{amount:,}".replace(",", ".") for amount in amounts]))
    assert (reading.trace.bytes.tolist(), codes(reading)) == (amounts, {"decimal_guessed"})


def test_row_numbers_that_the_header_leaves_out_do_not_shift_it(read):
    rows = [(row + 1, EPOCH + 60 * row, amount) for row, amount in enumerate(AMOUNTS)]
    trace = read(table("time,bytes", rows, "\t")).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (AMOUNTS, 60)


def test_a_second_table_is_not_read_as_more_of_the_first(read):
    with pytest.raises(UnreadableTraceError, match="Line 14 starts another table, with 'Mbps'"):
        read(CLEAN + CLEAN.replace("bytes", "Mbps"))


def test_a_remark_with_as_many_words_as_columns_is_no_header(read):
    content = "# base timestamp: 0\n" + "".join(f"{row} + {n}\n" for row, n in enumerate(AMOUNTS))
    assert read(content).trace.bytes.tolist() == AMOUNTS
