"""Recognises a file's format from its content and hands it to that format's reader."""

from pathlib import Path

from burstgate.errors import InvalidRequestError
from burstgate.schemas.reading import ReadOptions
from burstgate.traffic.readers.intake import Intake, ReadLimits, spoken
from burstgate.traffic.readers.parse.captures import pcap, pcapng
from burstgate.traffic.readers.reading import Reading
from burstgate.traffic.readers.recognise.source import Source, opened
from burstgate.traffic.trace import Trace

_NO_OPTIONS, _USUAL_LIMITS = ReadOptions(), ReadLimits()
_HIGHEST_LIKELY_BPS = 1e12
_FOR_TABLES = (
    "time_column",
    "value_column",
    "packets_column",
    "packet_size",
    "series",
    "sheet",
    "counter_bits",
    "path",
    "duration_column",
    "duration_unit",
)


def read_trace(path: Path, options: ReadOptions = _NO_OPTIONS, limits: ReadLimits = _USUAL_LIMITS) -> Reading:
    """Read the traffic in a file, whatever its name."""
    intake = Intake(options, limits)
    with opened(path, limits.max_bytes) as source:
        is_capture = source.head.startswith((*pcap.MAGICS, pcapng.MAGIC))
        reading = _read_capture(source, intake) if is_capture else _read_table(source, intake)
    trace = reading.trace
    if factor := options.sampling:
        trace = Trace(
            trace.bytes * factor, trace.bin_seconds, None if trace.packets is None else trace.packets * factor
        )
    peak = trace.peak_bps
    if peak > _HIGHEST_LIKELY_BPS and trace.mean_bps > _HIGHEST_LIKELY_BPS:
        intake.warn(
            "implausible_rate",
            f"The mean rate comes to {trace.mean_bps:.3g} bit/s "
            f"over {spoken(len(trace) * trace.bin_seconds)}, more than nearly any link carries: "
            "check unit, time_unit and layout.",
        )
    read_as = reading.read_as.model_copy(update={"compression": source.compression, "peak_bps": peak})
    return Reading(trace, read_as, tuple(intake.warnings.values()))


def _read_capture(source: Source, intake: Intake) -> Reading:
    intake.refuse_options("a capture", *_FOR_TABLES)
    if intake.options.layout not in (None, "packets") or intake.options.unit not in (None, "bytes"):
        raise InvalidRequestError("A capture is always packets, in bytes: leave layout and unit out.")
    if intake.options.times not in (None, "stamps", "joined"):
        raise InvalidRequestError("A capture has time stamps: set times to stamps or joined.", option="times")
    return (pcapng.read if source.head.startswith(pcapng.MAGIC) else pcap.read)(source, intake)


def _read_table(source: Source, intake: Intake) -> Reading:
    from burstgate.traffic.readers.read_table import read_table
    from burstgate.traffic.readers.recognise.formats import table_in

    return read_table(table_in(source, intake), intake)
