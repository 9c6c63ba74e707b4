"""How much of a file may be read."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ReadLimits:
    """The most that one file may take: bytes, also after decompression, and bins.

    ``max_document_bytes`` is for the formats that are held in memory whole: workbooks, XML, and JSON other
    than an array of numbers.
    """

    max_bytes: int = 2 * 2**30
    max_bins: int = 2**26
    max_document_bytes: int = 2**27
