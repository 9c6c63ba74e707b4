"""Damaged files give a trace or one of our errors, never a crash. BURSTGATE_FUZZ_ROUNDS runs it longer."""

import gzip
import json
import os
import random

import numpy as np
import pytest
import zstandard

from burstgate.errors import BurstgateError
from burstgate.traffic.readers import ReadLimits
from tests.support import traffic_files as files
from tests.support.tool_outputs import SAMPLES
from tests.support.traffic_files import AMOUNTS, table, timed

PACKETS = files.some_packets(12)
ROWS = list(enumerate(AMOUNTS))
SEEDS = {
    "pcap": files.pcap(PACKETS),
    "pcapng": files.pcapng(PACKETS[:4]) + files.pcapng(PACKETS[4:8], ">"),
    "gzip": gzip.compress(files.pcap(PACKETS), mtime=0),
    "zstd": zstandard.compress(timed(AMOUNTS).encode()),
    "npy": files.npy(np.array(ROWS[:4], float)),
    "parquet": files.parquet(time=list(range(12)), bytes=AMOUNTS),
    "xlsx": files.xlsx(Data=ROWS),
    "list": "\n".join(map(str, AMOUNTS)),
    "series": timed([f"{amount},3,eth0" for amount in AMOUNTS], header="time,bytes,packets,port"),
    "counter": timed(np.cumsum(AMOUNTS), header="time,ifInOctets"),
    "packets": table("", [(f"{time / 1e9:.9f}", size) for time, size in PACKETS], "  "),
    "dates": table(
        "Datum,Zeit,Rate", [("13/03/2024", f"10:{row:02}", f"{n},5 kb/s") for row, n in ROWS], ";"
    ),
    "iso": table('"time","bps"', [(f"2024-03-09T10:{row:02}:00+01:00", n) for row, n in ROWS]),
    "frames": table("", [(row, "IPB"[row % 3], 40 * row, n) for row, n in ROWS], "\t\t"),
    "json": json.dumps([{"t": row, "bytes": n} for row, n in ROWS[:5]]),
    "prometheus": json.dumps(
        {"data": {"resultType": "matrix", "result": [{"metric": {"a": "b"}, "values": ROWS}]}}
    ),
    "rrdtool": "<xport><step>60</step><entry>in</entry><row><v>1e3</v></row><row><v>NaN</v></row></xport>",
    "rrdtool json": json.dumps({"meta": {"step": 60, "legend": ["in"]}, "data": ROWS}),
    "ffprobe": "".join(f"packet|stream_index=0|dts_time={row / 25}|size={n}\n" for row, n in ROWS),
    "ffprobe flat": "".join(
        f'packets.packet.{row}.dts_time="{row / 25}"\npackets.packet.{row}.size="{n}"\n' for row, n in ROWS
    ),
    "rrdtool fetch": "  in\n\n" + "".join(f"{files.EPOCH + 60 * row}: {n:e}\n" for row, n in ROWS),
    "column of units": timed([f"{amount} kB" for amount in AMOUNTS], header="", mark=" "),
    "json with names": json.dumps({"unit": "bps", "columns": ["t", "value"], "data": ROWS[:5]}),
    "summer time": table("time,if,bytes", [(f"2024-10-27 02:{row % 6}0", "a", n) for row, n in ROWS]),
    "no year": table("time,bytes", [(f"Dec 31 23:{row:02}:00", n) for row, n in ROWS]),
    "in turn": table("t,if,bps", [(30 * (row // 2) + row % 2, "ab"[row % 2], n) for row, n in ROWS[:5]]),
}
SEEDS |= {
    name: SAMPLES[name].content for name in ("iperf 3", "cloudwatch count", "graphite", "elasticsearch")
}
SEEDS["flows"] = table("ts,duration,sampling_rate,bytes", [(row**2, row, 8, n) for row, n in ROWS])
SPLICES = [
    *b'\n , ; " \t \r - . : # [ ] { } 0 e999 1e308 e-320 nan null 2024-01-01 Total'.split(b" "),
    *(
        b" ",
        b"9" * 20,
        b"\0\0\0\0",
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"\\ud800",
        "²٣\u2028".encode(),
    ),
]
OPTIONS = [
    {},
    {"bin": 1},
    {"bin": "2min"},
    {"bin": 1e-12},
    {"bin": 1e18},
    {"bin": 90, "gaps": "zero", "repeats": "sum"},
    {"layout": "counter", "gaps": "skip"},
    {"layout": "packets", "time_column": 1, "value_column": 2},
    {"layout": "series", "time_unit": "d", "decimal": "comma"},
    {"series": "all", "unit": "pps", "packet_size": 100},
    {"times": "until_next", "outliers": "drop", "sampling": 10},
    {"bin": 1, "time_column": "none", "delimiter": "space", "date_order": "ymd"},
]


def mutated(content, dice):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(dice.choice([0, 1, 1, 2, 4])):
        at, other = (dice.randrange(len(data) + 1) for _ in range(2))
        splice = dice.choice(
            [dice.choice(SPLICES), dice.choice(SPLICES), dice.randbytes(1), data[other : other + 20], b""]
        )
        data[at : at + dice.choice([0, len(splice), len(splice), 3, 40, len(data)])] = splice
    return bytes(data)


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::UserWarning")
@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_never_crashes_the_reader(read, name):
    dice, outcomes = random.Random(name), set()
    for _ in range(int(os.environ.get("BURSTGATE_FUZZ_ROUNDS", "60"))):
        content, options = mutated(SEEDS[name], dice), dice.choice(OPTIONS)
        try:
            reading = read(content, ReadLimits(2**22, 2**16), **options)
            outcomes.add("read")
            reading.read_as.model_dump_json()
            assert len(reading.trace) <= 2**16
        except BurstgateError as error:
            outcomes.add("refused")
            error.detail.encode()
    assert outcomes == {"read", "refused"}
