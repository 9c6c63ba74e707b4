"""Recognises every format that is not a capture and makes a table of it. This module imports pyarrow."""

import re

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.intake import Intake
from burstgate.traffic.readers.parse import documents
from burstgate.traffic.readers.parse.npy import npy_table
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.parse.text.decoding import decode
from burstgate.traffic.readers.parse.text.delimited import text_table
from burstgate.traffic.readers.recognise.source import PARQUET_MAGIC, Source
from burstgate.traffic.readers.tools import (
    cloudwatch,
    dstat,
    ffprobe,
    iperf,
    monitors,
    mrtg,
    nfdump,
    prtg,
    rrdtool,
    sysstat,
    tshark,
    vnstat,
)
from burstgate.traffic.readers.tools.video import recognise_frames

# Files that people may well send, with what to do about each.
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file: save it as xlsx or CSV",
    rb"(?s).{257}ustar": "a tar archive: send the file inside it",
    rb"7z\xbc\xaf|Rar!|\x04\x22\x4d\x18": "packed with 7-Zip, RAR or LZ4: use gzip, bzip2, xz, zstd or zip",
    rb"RRD\x00": "a round-robin database: send the output of rrdtool xport",
    rb"(?s)<\?xml.{0,300}<rrd>": "the dump of a round-robin database: send the output of rrdtool xport",
    rb"snoop\x00|GMBU|XCP\x00|TRSNIFF": "a capture in another format: convert it with editcap -F pcapng",
    rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8": "a document or a picture: export the numbers behind it as CSV",
    rb"(?s).{4}ftyp|\x1aE\xdf\xa3": "a video: send the output of ffprobe -show_packets",
    rb"(?i)\s*<(?:!doctype html|html)": "a web page, perhaps of a login or an error: fetch the data again",
}


_SIGNATURE_BYTES = 2**14
# Tools whose text is no plain table, and tools that are known by the columns of their tables.
_REPORTS = (iperf, mrtg, nfdump, sysstat)
_TOOLS = (cloudwatch, dstat, iperf, monitors, prtg, sysstat, tshark, vnstat)


def table_in(source: Source, intake: Intake) -> Table:
    """The table that the file holds, with what is known of the tool that wrote it."""
    table = _parsed(source, intake)
    if table.facts["format"] != "json":
        intake.refuse_options("a file that is not JSON", "path")
    return next(filter(None, (tool.recognise(table) for tool in _TOOLS)), table)


def _parsed(source: Source, intake: Intake) -> Table:
    if source.head.startswith(b"PK\x03\x04"):
        from burstgate.traffic.readers.parse.workbook import workbook_table

        return recognise_frames(workbook_table(source, intake))
    intake.refuse_options("a file that is not a workbook", "sheet")
    if source.head.startswith(b"\x93NUMPY"):
        return npy_table(source)
    if source.head.startswith(PARQUET_MAGIC):
        from burstgate.traffic.readers.parse.parquet import parquet_table

        return parquet_table(source)
    for signature, what in _NOT_READ.items():
        if re.match(signature, source.head):
            raise UnreadableTraceError(f"The file is {what}.")
    return _in_text(source, intake)


def _in_text(source: Source, intake: Intake) -> Table:
    text = decode(source, intake.options.encoding)
    if not text.head.strip():
        raise UnreadableTraceError("The file is empty: send one with traffic in it.")
    if text.is_binary:
        raise UnreadableTraceError(
            "The file is in no known format: send pcap, pcapng, a text table, xlsx, Parquet, JSON or .npy."
        )
    if start := documents.STARTS.match(text.head):
        return documents.json_table(text.after(start.end("comments")), intake)
    if rrdtool.XPORT.match(text.head):
        return rrdtool.xml_table(text, intake)
    if rrdtool.FETCH.match(text.head):
        return rrdtool.fetch_table(text, intake)
    if ffprobe.is_text_listing(text.head):
        return ffprobe.text_table(text, intake)
    for tool in _REPORTS:
        if tool.SIGNATURE.search(
            text.head if text.head.startswith(b"Linux ") else text.head[:_SIGNATURE_BYTES]
        ):
            report: Table = tool.text_table(text, intake)
            return report
    return recognise_frames(text_table(text, intake))
