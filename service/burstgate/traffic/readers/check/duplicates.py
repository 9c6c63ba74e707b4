"""One packet that was recorded several times: on two interfaces, or at several events on its way."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import combinations, pairwise

from burstgate.traffic.readers.columns.names import words_of
from burstgate.traffic.readers.intake import Intake, listed
from burstgate.traffic.readers.parse.cells import number_in

_EVENT = re.compile(r"(?i)[-+]|(en|de)q(ueued?)?")
_EVENT_COLUMNS = {"event", "evt", "action", "stage", "hook", "tracepoint"}
_IDENTIFIERS = {"id", "uid", "seq", "sequence", "seqno"}
_MOST_PLACES = 6
_FEWEST_PACKETS = 8


def doubt_rows(
    names: list[str], sample: list[list[str]], value: int, labels: Iterable[int], intake: Intake
) -> None:
    """Rows are copies if two labels have the same run of packets, or name a queue's events."""
    identifiers = [at for at, name in enumerate(names) if _IDENTIFIERS & set(words_of(name))]
    sizes = [number_in(cell, "point") or 0 for cell in sample[value]]
    for column in labels:
        marks = [sample[at] for at in identifiers[-1:] if at != column]
        packets = defaultdict(list)
        for label, *packet in zip(sample[column], sizes, *marks, strict=True):
            packets[label].append(packet)
        # A tag or a tunnel adds the same bytes to every copy, so the changes of size are compared.
        long = {
            label: [(size - before, *mark) for (before, *_), (size, *mark) in pairwise(run)]
            for label, run in packets.items()
            if label and len(run) >= _FEWEST_PACKETS
        }
        if not 1 < len(long) <= _MOST_PLACES:
            continue
        are_events = _EVENT_COLUMNS & set(words_of(names[column]))
        if sum(bool(_EVENT.fullmatch(label)) for label in long) > 1 or any(
            (are_events or len(set(one)) > 5)
            and SequenceMatcher(None, one, other, autojunk=False).ratio() > 0.8
            for one, other in combinations(long.values(), 2)
        ):
            intake.warn(
                "duplicate_packets",
                f"The same packets seem to be logged twice or more, once for each label in column "
                f"{names[column][:200] or column + 1!r}, and every copy is counted: set series to one of "
                f"{listed(long)}, or to all if they are different packets.",
            )
            return
