"""The same traffic as tools write it. Each sample has what its user wants, to answer refusals with."""

import json
from datetime import UTC, datetime
from typing import NamedTuple

from tests.support.traffic_files import EPOCH, table

KIB = [310, 95, 4531, 72, 18, 880, 1500, 3021, 64, 999, 1234, 410, 77, 2048]
BYTES = [60 * 1024 * n for n in KIB]
"""In each minute."""
TIMES = [EPOCH + 60 * row for row in range(len(KIB))]
ROWS = list(zip(TIMES, BYTES, strict=True))
SPANS = [*((60 * row, 60 * row + 60, n) for row, n in enumerate(BYTES)), (0, 60 * len(BYTES), sum(BYTES))]
"""Each minute, and the summary."""


class Sample(NamedTuple):
    """``wanted`` holds words that the right choice has, for each option that a refusal may name."""

    content: str
    wanted: dict[str, str] = {}  # noqa: RUF012


def at(time, form="%Y-%m-%dT%H:%M:%SZ"):
    return datetime.fromtimestamp(time, UTC).strftime(form)


def sar(form):
    lines = ["Linux 6.1.0 (gate) \t03/09/24 \t_x86_64_\t(2 CPU)", "", f"{at(EPOCH, form)}  CPU  %user"]
    lines.append(f"{at(EPOCH, form)}  all  1.00")
    for time, n in ROWS:
        clock = at(time - 4 * 3600 - 300, form)
        lines += [
            "",
            f"{clock}  IFACE  rxpck/s  txpck/s  rxkB/s  txkB/s",
            f"{clock}  lo  1.00  1.00  0.50  0.50",
        ]
        lines.append(f"{clock}  eth0  9.00  8.00  {n / 61440:.2f}  3.00")
    return "\n".join([*lines, "Average:  eth0  9.00  8.00  1000.00  3.00", ""])


def iperf(streams, summary):
    lines = [
        f"[{name:>3}] {start:6.2f}-{end:<6.2f} sec  {n // 1024 if name == streams[-1] else 7} KBytes 1 Mb/s"
        + summary * (end - start > 60)
        for start, end, n in SPANS
        for name in streams
    ]
    return "Connecting to host 192.0.2.1, port 5201\n" + "\n".join(lines) + "\n"


def iperf_json():
    sums = [
        {"start": 60 * row, "end": 60 * row + 60, "bytes": n, "bits_per_second": n / 7.5}
        for row, n in enumerate(BYTES)
    ]
    intervals = [
        {"streams": [each | {"socket": n, "bytes": 1} for n in range(20)], "sum": each} for each in sums
    ]
    return json.dumps(
        {"start": {"version": "iperf 3.16"}, "intervals": intervals, "end": {"streams": sums[:2]}}
    )


def vnstat():
    def rows(pairs):
        stamps = ((datetime.fromtimestamp(time, UTC), n) for time, n in pairs)
        return [
            {
                "id": t.minute,
                "date": {"year": t.year, "month": t.month, "day": t.day},
                "time": {"hour": t.hour, "minute": t.minute},
                "rx": n,
                "tx": 5,
            }
            for t, n in stamps
        ]

    interfaces = [
        {
            "name": name,
            "created": {"date": {"year": 2020, "month": 1, "day": 2}},
            "traffic": {"total": {"rx": 9, "tx": 9}, "fiveminute": rows(pairs), "hour": rows(ROWS[:3])},
        }
        for name, pairs in (("lo", [(time, 1) for time in TIMES]), ("eth0", ROWS))
    ]
    return json.dumps({"vnstatversion": "2.6", "jsonversion": "2", "interfaces": interfaces})


def sadf_json():
    def devices(n):
        return [
            {"iface": name, "rxpck": 1.5, "rxkB": rate, "txkB": 2.5}
            for name, rate in (("lo", 1), ("eth0", n / 61440))
        ]

    statistics = [
        {
            "timestamp": {"date": at(t, "%Y-%m-%d"), "time": at(t, "%H:%M:%S"), "interval": 60},
            "network": {"net-dev": devices(n)},
        }
        for t, n in ROWS
    ]
    return json.dumps({"sysstat": {"hosts": [{"nodename": "gate", "statistics": statistics}]}})


def cloudwatch(**statistics):
    points = [
        {"Timestamp": at(t), "Unit": "Bytes"} | {k: make(n) for k, make in statistics.items()}
        for t, n in ROWS
    ]
    return json.dumps({"Label": "NetworkIn", "Datapoints": points})


def prtg():
    rows = [
        (
            f'"{at(t, "%m/%d/%Y %I:%M:%S %p")} - {at(t + 60, "%I:%M:%S %p")}"',
            f"{t / 86400 + 25569:.10f}",
            f'"{n // 1024:,} KByte"',
            n,
            n / 60,
        )
        for t, n in ROWS
    ]
    return table("Date Time,Date Time(RAW),In (volume),In (volume)(RAW),In (speed)(RAW)", rows)


ETH0 = {"series": "eth0", "value_column": "rx"}
BITS = [(at(time), n / 7.5) for time, n in ROWS]
SAMPLES = {
    "sar": Sample(sar("%H:%M:%S"), ETH0),
    "sar over noon": Sample(sar("%I:%M:%S %p"), ETH0),
    "sadf -d": Sample(
        table(
            "# hostname,interval,timestamp,IFACE,rxkB/s,txkB/s",
            [("gate", 60, t, "eth0", n // 61440, 1) for t, n in ROWS],
            ";",
        ),
        ETH0,
    ),
    "sadf -j": Sample(sadf_json(), ETH0),
    "header with a time": Sample(
        table("15:59:00,Int,rx_bytes,tx_bytes", [(at(t, "%H:%M:%S"), "eth0", n, 1) for t, n in ROWS], "  "),
        ETH0,
    ),
    "iperf 2": Sample(iperf(["3"], "")),
    "iperf 3": Sample(iperf(["5", "7", "SUM"], "   sender")),
    "iperf -y C": Sample(
        table("", [("20240309160000,a,1,b,2,3", f"{start}.0-{end}.0", n, 1) for start, end, n in SPANS])
    ),
    "ifstat": Sample(
        table("HH:MM:SS,KB/s in,KB/s out", [(at(t, "%H:%M:%S"), n // 61440, 1) for t, n in ROWS], "   "),
        {"value_column": "in"},
    ),
    "collectl": Sample(
        table(
            "#Date Time [NET]RxKBTot [NET]TxKBTot",
            [(at(t, "%Y%m%d %H:%M:%S"), n // 61440, 1) for t, n in ROWS],
            " ",
        ),
        {"value_column": "Rx"},
    ),
    "prtg in German": Sample(
        table(
            "Datum Zeit,Datum Zeit(RAW),Ein (Volumen)",
            [
                (
                    at(t, "%d.%m.%Y %H:%M:%S"),
                    f"{t / 86400 + 25569:.10f}",
                    f"{n // 1024:_} KByte".replace("_", "."),
                )
                for t, n in ROWS
            ],
        )
    ),
    "unit in a label": Sample(
        table("time,metric,value", [(t, name, n / 7500) for t, n in ROWS for name in ("rx_kbps", "tx_kbps")]),
        {"series": "rx"},
    ),
    "lists as columns": Sample(json.dumps({"frames": [{"data": {"values": [TIMES, BYTES]}}]})),
    "lengths of steps": Sample(
        table("interval,bytes", [(60, n) for n in BYTES]), {"time_column": "interval", "times": "until_next"}
    ),
    "fractions of a day": Sample(
        table("t,bytes", [(f"{t % 86400 / 86400:.10f}", n) for t, n in ROWS]), {"time_unit": "d"}
    ),
    "series of two steps": Sample(
        table(
            "time,port,bytes",
            sorted([*((t, "a", n) for t, n in ROWS), *((t + 7, "b", 5) for t in TIMES[::3])]),
        ),
        {"series": "a"},
    ),
    "iperf 3 -J": Sample(iperf_json()),
    "vnstat": Sample(vnstat(), ETH0 | {"path": "fiveminute"}),
    "cloudwatch sum": Sample(cloudwatch(Sum=float, Average=lambda n: n / 9)),
    "cloudwatch count": Sample(cloudwatch(Average=lambda n: n / 4, SampleCount=lambda n: 4)),
    "cloudwatch results": Sample(
        json.dumps(
            {
                "MetricDataResults": [
                    {
                        "Id": name,
                        "Label": f"Network{name}",
                        "Timestamps": [at(t) for t in TIMES[::-1]],
                        "Values": values,
                    }
                    for name, values in (("Out", KIB), ("In", BYTES[::-1]))
                ]
            }
        ),
        {"series": "In"},
    ),
    "prtg": Sample(prtg(), {"value_column": "volume"}),
    "prtg raw": Sample(prtg(), {"value_column": "speed"}),
    "dstat": Sample(
        '"Dstat 0.7.4 CSV output"\n\n"system","net/total",\n'
        + table('"time","recv","send"', [(at(t, "%d-%m %H:%M:%S"), n / 60, 0.5) for t, n in ROWS]),
        {"value_column": "recv"},
    ),
    "mrtg": Sample(
        f"{TIMES[-1]} 9 8\n"
        + table("", [(t, n // 60, 4, n, 6) for t, n in [*ROWS[::-1], (EPOCH - 60, 0)]], " ").replace(
            " 0 4 ", " 0 0 "
        ),
        {"value_column": "in"},
    ),
    "fields line": Sample(
        "#separator \\x09\n#fields\tts\tpeer\tbytes_recv\n#types\ttime\tstring\tcount\n"
        + table("", [(t, "zeek", n) for t, n in ROWS], "\t")
    ),
    "label above": Sample(
        '"Title:","Uplink 100 Mbps"\n"Vertical Label:","bits per second"\n\n' + table("Date,In", BITS)
    ),
    "comment above": Sample("# all values in bit/s\n" + table("Date,eth0", BITS)),
    "row above": Sample(",bps\n" + table("Date,eth0", BITS)),
    "influxdb": Sample(
        json.dumps(
            {
                "results": [
                    {
                        "statement_id": 0,
                        "series": [
                            {
                                "name": "net",
                                "tags": {"interface": name},
                                "columns": ["time", "bps"],
                                "values": rows,
                            }
                            for name, rows in (("eth0", BITS), ("eth1", [(t, 1) for t, _ in BITS]))
                        ],
                    }
                ]
            }
        ),
        ETH0,
    ),
    "graphite": Sample(
        json.dumps([{"target": name, "datapoints": [(n, t) for t, n in ROWS]} for name in ("eth1", "eth0")]),
        ETH0,
    ),
    "elasticsearch": Sample(
        json.dumps(
            {
                "took": 3,
                "hits": {"hits": []},
                "aggregations": {
                    "t": {
                        "buckets": [{"key": t * 1000, "doc_count": 4, "bytes": {"value": n}} for t, n in ROWS]
                    }
                },
            }
        )
    ),
    "keyed by time": Sample(
        json.dumps({"rx_bytes": dict(ROWS), "tx_bytes": dict.fromkeys(TIMES, 1)}), {"path": "rx"}
    ),
    "keyed by name": Sample(json.dumps({"eth1": [(t, 1) for t in TIMES], "eth0": ROWS}), {"path": "eth0"}),
    "numeric labels": Sample(
        table("time,unit_no,rx_bytes", [(t, port, n // port) for t, n in ROWS for port in (1, 2)]),
        {"series": "1"},
    ),
    "two labels": Sample(
        table(
            "time,host,if,bytes",
            [
                (t, host, name, n if host + name == "beth0" else 1)
                for t, n in ROWS
                for host in "ab"
                for name in ("eth0", "eth1")
            ],
        ),
        {"series": "b eth0"},
    ),
    "counters in turn": Sample(
        table(
            "time,ifIndex,octets",
            [
                (EPOCH + 60 * row + 7 * port, port, 10**11 * port + sum(BYTES[:row]) // port)
                for row in range(len(BYTES) + 1)
                for port in (1, 2)
            ],
        ),
        {"series": "1"},
    ),
    "gaps as times": Sample(table("time,bytes", [(60, n) for n in BYTES]), {"times": "until_next"}),
    "day numbers": Sample(
        table("t,bytes", [(f"{t / 86400 + 25569:.10f}", n) for t, n in ROWS]), {"time_unit": "d"}
    ),
}
