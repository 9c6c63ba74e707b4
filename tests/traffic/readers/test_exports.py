"""What other tools write. tshark and rrdtool are run where they are installed."""

import json
import shutil
import subprocess

import pytest

from burstgate.errors import AmbiguousTraceError, UnreadableTraceError
from tests.support import traffic_files as files
from tests.support.traffic_files import EPOCH, binned, codes, table


def run(command, *arguments):
    tool, *words = command.split()
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    return subprocess.run([tool, *words, *map(str, arguments)], capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    "fields",
    [
        "-e frame.time_epoch -e frame.len",
        "-e frame.number -e frame.time_relative -e ip.src -e frame.len -E separator=,",
        "-e frame.time -e frame.cap_len -e frame.len -e _ws.col.Info -E header=y -E quote=d",
    ],
)
def test_tshark_fields_give_the_bins_of_the_capture(read, tmp_path, fields):
    packets = files.some_packets()
    (tmp_path / "capture").write_bytes(files.pcapng(packets))
    listing = run(f"tshark -T fields {fields} -r", tmp_path / "capture")
    assert read(listing, bin="5ms").trace.bytes.tolist() == binned(packets, 5 * 10**6)


@pytest.mark.parametrize("form", ["", "--showtime --enumds", "--json", "--json --showtime", "fetch"])
def test_rrdtool_gives_the_octets_that_were_counted(read, tmp_path, form):
    start, database = EPOCH // 300 * 300, tmp_path / "port.rrd"
    run("rrdtool create", database, "-b", start, "-s", 300, "DS:in:COUNTER:600:0:U", "RRA:AVERAGE:0.5:1:99")
    run(
        "rrdtool update",
        database,
        *(f"{start + 300 * row}:{n}" for row, n in enumerate([0, 900, 1200, 7200], 1)),
    )
    span = ("-s", start, "-e", start + 1200)
    if form == "fetch":
        export = run("rrdtool fetch", database, "AVERAGE", *span)
    else:
        export = run(f"rrdtool xport {form}", *span, f"DEF:a={database}:in:AVERAGE", "XPORT:a:eth0")
    reading = read(export)
    assert (reading.trace.bytes.tolist(), reading.trace.bin_seconds) == ([900, 300, 6000], 300)
    assert codes(reading) == {"missing_values", "unit_assumed"}


def test_wireshark_packet_list(read):
    row = '"{}","{}","192.0.2.1","192.0.2.2","TCP","{}","80 → 5, \\"GET\\" [ACK] Len=9"\r\n'
    rows = [row.format(*cells) for cells in [(1, "0.000000", 60), (2, "0.400000", 1514), (3, "2.100000", 66)]]
    content = '"No.","Time","Source","Destination","Protocol","Length","Info"\r\n' + "".join(rows)
    assert read(content, bin=1).trace.bytes.tolist() == [1574, 0, 66]


def test_wireshark_io_graph_does_not_say_what_its_axis_counts(read):
    content = '"Interval start","All Packets","TCP Errors"\n0,800,0\n0.1,160,1\n0.2,400,0\n'
    with pytest.raises(AmbiguousTraceError, match=r"packet_size.*unit"):
        read(content)
    trace = read(content, unit="bits").trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == ([100, 20, 50], 0.1)


def test_grafana_with_units_in_the_cells(read):
    values = ["1.50 Mb/s", "800 kb/s", "0 b/s", "16 b/s"]
    rows = [(f"2024-03-09 10:00:{10 * row:02}", value) for row, value in enumerate(values)]
    reading = read("\ufeffsep=,\r\n" + table('"Time","recv eth0"', rows))
    assert (reading.trace.bytes.tolist(), reading.warnings) == ([1_875_000, 1_000_000, 0, 20], ())


def test_grafana_with_a_series_that_starts_late(read):
    rows = [(1000 * (EPOCH + row), row % 3, "" if row < 300 else 5) for row in range(400)]
    with pytest.raises(AmbiguousTraceError, match="'eth0', 'eth1'"):
        read(table('"Time","eth0","eth1"', rows))
    assert read(table('"Time","eth0","eth1"', rows), value_column="eth1").trace.bytes.tolist() == [5] * 100


def prometheus(*series):
    result = [
        {
            "metric": labels,
            "values": [[EPOCH + 0.781 + 15 * row, str(value)] for row, value in enumerate(values)],
        }
        for labels, values in series
    ]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


def test_a_prometheus_counter_restarts_and_never_wraps(read):
    reply = prometheus(({"__name__": "node_network_receive_bytes_total"}, [2**32 - 90, 2**32 - 10, 30, 50]))
    assert read(reply).trace.bytes.tolist() == [80, 30, 20]


def test_a_prometheus_reply_with_several_rates(read):
    reply = prometheus(
        ({"job": "a", "device": "eth0"}, [2, 1, 4]), ({"job": "a", "device": "eth1"}, [8, "NaN", 16])
    )
    with pytest.raises(AmbiguousTraceError, match="'device=eth0', 'device=eth1'"):
        read(reply)
    one = read(reply, series="eth0")
    assert (one.trace.bytes.tolist(), codes(one)) == ([30, 15, 60], {"unit_assumed"})
    assert read(reply, series='device="eth1"', unit="bps").trace.bytes.tolist() == [15, 30]
    assert read(reply, series="all").trace.bytes.tolist() == [150, 15, 300]


def test_a_prometheus_error_is_passed_on(read):
    with pytest.raises(UnreadableTraceError, match="parse error"):
        read('{"status": "error", "errorType": "bad_data", "error": "parse error"}')


SIZES = [9000, 1200, 300, 280, 1500, 310, 260] * 5
SHOWN = [7 * (frame // 7) + [0, 3, 1, 2, 6, 4, 5][frame % 7] for frame in range(len(SIZES))]
FFPROBE = [
    {"codec_type": "video", "stream_index": 0, "pts": shown, "pts_time": f"{shown / 30:.6f}", "dts": sent - 2,
     "dts_time": f"{(sent - 2) / 30:.6f}", "duration": 1, "duration_time": "0.033333", "size": str(size),
     "pos": 48 + sent, "flags": "K__"}
    for sent, (shown, size) in enumerate(zip(SHOWN, SIZES, strict=True))
]  # fmt: skip


def each_packet(line, field, mark):
    return "".join(
        line.format(mark.join(field.format(*pair) for pair in packet.items())) for packet in FFPROBE
    )


@pytest.mark.parametrize(
    "listing",
    [
        json.dumps({"packets": FFPROBE}),
        each_packet("[PACKET]\n{}\n[/PACKET]\n", "{}={}", "\n") + "[FORMAT]\nsize=99999\n[/FORMAT]\n",
        each_packet("packet|{}\n", "{}={}", "|"),
        each_packet("packet,{}\n", "{1}", ","),
        "<ffprobe><packets>" + each_packet("<packet {}/>\n", '{}="{}"', " "),
        "".join(f"packet,{packet['dts_time']},{packet['size']}\n" for packet in FFPROBE),
        "".join(
            f'packets.packet.{at}.{key}="{value}"\n'
            for at, packet in enumerate(FFPROBE)
            for key, value in packet.items()
        )
        + 'format.size="99999"\n',
        "# ffprobe output\n\n"
        + each_packet("[packets.packet.0]\n{}\n\n", "{}={}", "\n")
        + "[format]\nsize=99999\n",
        each_packet("{}\n", "{}={}", "\n") + "filename=a.mp4\nduration=1.2\nsize=99999\n",
        "".join(
            f"[PACKET]\ndts_time={packet['dts_time']} s\nsize={size / 1024} Kibyte\n[/PACKET]\n"
            for packet, size in zip(FFPROBE, SIZES, strict=True)
        ),
    ],
    ids=["json", "default", "compact", "csv", "xml", "chosen entries", "flat", "ini", "no wrappers", "units"],
)
def test_ffprobe_gives_a_frame_a_bin(read, listing):
    trace = read(listing).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (SIZES, pytest.approx(1 / 30))


def test_ffprobe_with_sound_is_read_as_packets(read):
    sound = {"codec_type": "audio", "stream_index": 1, "dts_time": "0.010000", "size": "7"}
    reading = read(json.dumps({"packets": [*FFPROBE, sound]}), bin=10)
    assert (reading.trace.bytes.tolist(), reading.read_as.layout) == ([sum(SIZES) + 7], "packets")


@pytest.mark.parametrize(
    ("header", "mark", "bits"),
    [("", "\t\t", 1), ("", ",,", 1), ("# Frame No.,Frametype,Time[ms],Length [bit]", "   ", 8)],
)
def test_a_frame_trace_keeps_the_order_of_sending(read, header, mark, bits):
    rows = [(row + 1, "IPBBPBB"[row % 7], 40 * SHOWN[row], bits * size) for row, size in enumerate(SIZES)]
    trace = read(table(header, rows, mark)).trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == (SIZES, 0.04)


def test_an_snmp_counter_wraps_in_prometheus_too(read):
    reply = prometheus(({"__name__": "ifInOctets"}, [2**32 - 170, 2**32 - 90, 2**32 - 10, 30, 50]))
    assert read(reply).trace.bytes.tolist() == [80, 80, 40, 20]


def test_rows_filtered_out_of_rrdtool_fetch_are_a_gap(read):
    rows = "".join(f"{EPOCH + 60 * row}: {row}.0000000000e+00\n" for row in (1, 4, 5, 6, 7, 8))
    trace = read(f"      in\n\n{rows}", gaps="zero").trace
    assert (trace.bytes.tolist(), trace.bin_seconds) == ([60, 0, 0, 240, 300, 360, 420, 480], 60)


def test_a_renamed_graph_of_wireshark_is_not_silently_bytes(read):
    assert codes(read('"Interval start","Uplink"\n0,5\n1,3\n2,4\n')) == {"unit_assumed"}


def test_the_dump_of_a_database_is_refused_with_the_remedy(read):
    with pytest.raises(UnreadableTraceError, match="rrdtool xport"):
        read('<?xml version="1.0"?>\n<!-- Round Robin Database Dump -->\n<rrd>\n<step>60</step>')
