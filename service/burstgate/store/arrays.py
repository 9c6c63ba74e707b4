"""Stored arrays: ``.npy`` files of float64, read a block at a time."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from burstgate.numeric.arrays import Floats


class StoredArray:
    """An open ``.npy`` file with one number a row, or several in C order. Closing it closes the file."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        first_version = npy.read_magic(file) == (1, 0)
        shape, _, _ = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(file)
        self.rows = shape[0]
        self.columns = shape[1] if len(shape) > 1 else 1
        self._data_start = file.tell()

    def blocks(self, rows: int, start: int = 0, stop: int | None = None) -> Iterator[Floats]:
        """The rows from ``start`` to ``stop``, ``rows`` at a time, always with two dimensions."""
        stop = self.rows if stop is None else min(stop, self.rows)
        self._file.seek(self._data_start + start * self.columns * 8)
        for first in range(start, stop, rows):
            data = self._file.read(min(rows, stop - first) * self.columns * 8)
            yield np.frombuffer(data, "<f8").reshape(-1, self.columns)

    def close(self) -> None:
        """Close the file."""
        self._file.close()
