"""Sampled traffic: one packet in so many was recorded, and stands for them all."""

import re

from burstgate.schemas.reading import Layout
from burstgate.traffic.readers.columns.choice import Columns
from burstgate.traffic.readers.columns.names import Role, words_of
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse.cells import Kind
from burstgate.traffic.readers.parse.table import Table

_AUDIO_RATES = (11025, 22050, 44100, 48000, 96000)
_IN_TITLE = re.compile(
    r"(?i)sampl\w+(?:[ _](?:rate|ratio))?\W{1,4}1 ?(?::|in|/|out of) ?\d+|sampling[ _]rate\W{1,4}\d{2,}\W*$",
    re.MULTILINE,
)


def sampling_column(table: Table, columns: Columns, layout: Layout, intake: Intake) -> int | None:
    """The column to multiply the amounts by. Beside a series, a sample interval is that of its polls."""
    if intake.options.sampling or layout == "counter":
        return None
    for each in columns.spare:
        if (each.role, each.kind) != (Role.SAMPLING, Kind.NUMBER) or each.numbers.max(initial=0) <= 1:
            continue
        name, words = table.label(each.at), words_of(table.names[each.at])
        if "sample" in words and each.numbers.max() in _AUDIO_RATES:
            continue
        if layout != "series" or ("sampling" in words and "interval" not in words):
            intake.warn(
                "sampled",
                f"The amounts are multiplied by the sampling rate in column {name!r}: set sampling=1 if they "
                "already were. Bins with few samples show bursts that are not real.",
            )
            return each.at
        if "interval" not in words:
            _doubt(f"Column {name!r}", intake)
    if found := _IN_TITLE.search(table.notes):
        _doubt(f"The title's {found[0].strip()!r}", intake)
    return None


def _doubt(subject: str, intake: Intake) -> None:
    intake.warn(
        "sampled",
        f"{subject} speaks of sampling, but the amounts are read as they stand: "
        "set sampling to N if they count only one packet in N, else to 1.",
        "unreliable",
    )
