"""Recognises a file's format from its content and hands it to that format's reader."""

from pathlib import Path

from burstgate.errors import InvalidRequestError
from burstgate.schemas.reading import ReadOptions
from burstgate.traffic.readers.intake import Intake, ReadLimits
from burstgate.traffic.readers.parse.captures import pcap, pcapng
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source, opened

_NO_OPTIONS, _USUAL_LIMITS = ReadOptions(), ReadLimits()
_FOR_TABLES = (
    "time_column",
    "value_column",
    "packets_column",
    "packet_size",
    "series",
    "sheet",
    "counter_bits",
)


def read_trace(path: Path, options: ReadOptions = _NO_OPTIONS, limits: ReadLimits = _USUAL_LIMITS) -> Reading:
    """Read the traffic in a file, whatever its name."""
    intake = Intake(options, limits)
    with opened(path, limits.max_bytes) as source:
        is_capture = source.head.startswith((*pcap.MAGICS, pcapng.MAGIC))
        reading = _read_capture(source, intake) if is_capture else _read_table(source, intake)
    read_as = reading.read_as.model_copy(
        update={"compression": source.compression, "peak_bps": reading.trace.peak_bps}
    )
    return Reading(reading.trace, read_as, tuple(intake.warnings.values()))


def _read_capture(source: Source, intake: Intake) -> Reading:
    intake.refuse_options("a capture", *_FOR_TABLES)
    if intake.options.layout not in (None, "packets") or intake.options.unit not in (None, "bytes"):
        raise InvalidRequestError("A capture is always packets, in bytes: leave layout and unit out.")
    return (pcapng.read if source.head.startswith(pcapng.MAGIC) else pcap.read)(source, intake)


def _read_table(source: Source, intake: Intake) -> Reading:
    from burstgate.traffic.readers.read_table import read_table
    from burstgate.traffic.readers.recognise.formats import table_in

    return read_table(table_in(source, intake), intake)
