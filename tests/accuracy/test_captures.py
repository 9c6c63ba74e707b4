"""The benchmark for a folder of captures reads them, and judges them, as it says."""

import struct

import numpy as np
import pytest

from benchmarks.captures import captures, judge, trials


def write_capture(path, times, order="<", magic=0xA1B2C3D4, ticks=10**6):
    head = struct.pack(f"{order}I2H4I", magic, 2, 4, 0, 0, 64, 1)
    stamps = (divmod(round((1e9 + time) * ticks), ticks) for time in times)
    path.write_bytes(head + b"".join(struct.pack(f"{order}4I14x", *stamp, 14, 1000) for stamp in stamps))


@pytest.mark.parametrize("form", [("<", 0xA1B2C3D4, 10**6), (">", 0xA1B23C4D, 10**9)])
def test_only_captures_with_enough_packets_and_time_count(tmp_path, form):
    write_capture(tmp_path / "good.pcap", np.linspace(0, 4, 600), *form)
    write_capture(tmp_path / "few.pcap", np.linspace(0, 4, 100), *form)
    write_capture(tmp_path / "brief.pcap", np.linspace(0, 0.5, 600), *form)
    (tmp_path / "README").write_text("Not a capture.")
    [(name, trace, packets)] = captures(tmp_path)
    assert (name, packets.seconds) == ("good.pcap", pytest.approx(4))
    assert trace.bytes.sum() == packets.sizes.sum() == 600_000


def test_a_quiet_half_fails_on_the_busy_half_and_not_the_other_way(tmp_path):
    write_capture(tmp_path / "grows.pcap", np.append(np.linspace(0, 1.9, 100), np.linspace(2.1, 4, 8000)))
    [(_, trace, packets)] = captures(tmp_path)
    kept = [
        {is_kept for name, _, is_kept in judge(seen, played) if name == "safe"}
        for _, seen, played in trials(trace, packets)
    ]
    assert kept == [{True}, {False}, {True}]
