"""Where on a host packets were seen, and whether one packet was seen in several places."""

import struct
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Ints
from burstgate.traffic.readers.intake import Intake, listed, misfit

Bytes = NDArray[np.uint8]

COOKED_V2 = 276
"""The link type of ``tcpdump -i any``, whose header has the index of each packet's interface."""
_LINK_HEADERS = {0: 4, 1: 14, 101: 0, 113: 16, 228: 0, 229: 0, COOKED_V2: 20}
_VLAN = b"\x81\x00"
_PACKETS_JUDGED, _LEAST_SHARE = 256, 0.1
_SOON = 2 * 10**6


class Places:
    """Follows one pass over a capture. Copies are looked for among its first packets."""

    def __init__(self, intake: Intake) -> None:
        self.intake = intake
        self.indexes: set[int] = set()
        self._sightings: dict[bytes, list[tuple[int, str]]] = defaultdict(list)
        self._judged: Counter[str] = Counter()

    def chosen(
        self, link: int, name: str, data: Bytes, starts: Ints, order: str, times: Ints, wanted: str | None
    ) -> NDArray[np.bool_] | slice:
        """Take note of these packets, and tell which are on the interface with the index ``wanted``."""
        own: NDArray[np.bool_] | slice = slice(None)
        indexes = None
        if link == COOKED_V2:
            words = data[np.minimum(starts[:, None] + np.arange(4, 8), len(data) - 1)]
            indexes = words.view(">u4")[:, 0]
            self.indexes.update(np.unique(indexes)[:1000].tolist())
            if wanted is not None:
                own = indexes == (int(wanted) if wanted.isdecimal() and len(wanted) < 10 else -1)
        if link in _LINK_HEADERS and (room := _PACKETS_JUDGED - self._judged[name]):
            for at in np.arange(len(starts))[own][:room]:
                place = name if indexes is None else str(indexes[at])
                self._judged[name] += 1
                (captured,) = struct.unpack_from(f"{order}I", data.data, starts[at] - 8)
                if mark := _fingerprint(link, bytes(data[starts[at] : starts[at] + min(captured, 80)])):
                    self._sightings[mark].append((int(times[at]), place))
        return own

    def refuse_unknown(self, wanted: str) -> None:
        labels = [str(index) for index in sorted(self.indexes)]
        if labels and wanted not in labels:
            raise misfit(
                f"The capture has no interface {wanted!r}: give one of {listed(labels)}.", "interface", labels
            )

    def warn(self) -> None:
        """Say so if interfaces were added, or if packets came twice."""
        if self.intake.options.interface == "all":
            return
        if len(self.indexes) > 1 and self.intake.options.interface is None:
            labels = listed(map(str, sorted(self.indexes)))
            detail = f"The packets of the interfaces {labels} are added together: set interface to read one."
            self.intake.warn("several_interfaces", detail)
        copies = [
            (one[1], other[1])
            for seen in self._sightings.values()
            for one, other in pairwise(seen)
            # In one place, a long run of equal packets is a generator's.
            if abs(other[0] - one[0]) < _SOON and (one[1] != other[1] or len(seen) <= 3)
        ]
        if len(copies) < max(4, _LEAST_SHARE * self._judged.total()):
            return
        places = sorted({place for pair in copies for place in pair})
        remedy = (
            f"set interface to one of {listed(places)}"
            if len(places) > 1
            else "capture on one interface and in one direction of a mirror port"
        )
        self.intake.warn(
            "duplicate_packets",
            f"{len(copies)} of the first {self._judged.total()} packets are duplicates, "
            f"as when a packet is seen on two interfaces. Each is counted twice: {remedy}.",
        )


def _fingerprint(link: int, frame: bytes) -> bytes | None:
    """The fields of an IP packet that forwarding leaves alone."""
    packet = frame[_LINK_HEADERS[link] + 4 * (link == 1 and frame[12:14] == _VLAN) :]
    if packet[:1] == b"\x45":
        return packet[2:8] + packet[12:40]
    if packet[:1] and packet[0] >> 4 == 6:
        return packet[4:6] + packet[8:60]
    return None
