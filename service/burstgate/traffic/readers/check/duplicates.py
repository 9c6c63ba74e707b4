"""One packet that was recorded several times: on two interfaces, or at several events on its way."""

import re
from collections import defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import combinations

from burstgate.traffic.readers.columns.names import words_of
from burstgate.traffic.readers.intake import Intake, listed

_EVENT = re.compile(r"(?i)[-+]|(en|de)q(ueued?)?")
_IDENTIFIERS = {"id", "uid", "seq", "sequence", "seqno"}
_MOST_PLACES = 6
_FEWEST_PACKETS = 8


def doubt_rows(
    names: list[str], sample: list[list[str]], value: int, labels: Iterable[int], intake: Intake
) -> None:
    """Rows are copies if two labels have the same run of packets, or name a queue's events."""
    identifiers = [at for at, name in enumerate(names) if _IDENTIFIERS & set(words_of(name))]
    for column in labels:
        packets = zip(*(sample[at] for at in (value, *identifiers[-1:]) if at != column), strict=True)
        runs = defaultdict(list)
        for label, packet in zip(sample[column], packets, strict=True):
            runs[label].append(packet)
        long = {label: run for label, run in runs.items() if label and len(run) >= _FEWEST_PACKETS}
        if not 1 < len(long) <= _MOST_PLACES:
            continue
        if sum(bool(_EVENT.fullmatch(label)) for label in long) > 1 or any(
            len(set(one)) > 5 and SequenceMatcher(None, one, other, autojunk=False).ratio() > 0.8
            for one, other in combinations(long.values(), 2)
        ):
            intake.warn(
                "duplicate_packets",
                f"The same packets seem to be logged twice or more, once for each label in column "
                f"{names[column][:200] or column + 1!r}, and every copy is counted: set series to one of "
                f"{listed(long)}, or to all if they are different packets.",
            )
            return
