"""The synthesis job: a model's trace, written to an npy file piece by piece."""

import math
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, ClassVar

import numpy as np

from burstgate.errors import InvalidModelError, StorageFullError
from burstgate.jobs.work.plan import ModelCopy, Outcome, Plan, Workplace
from burstgate.models import SynthesisOptions
from burstgate.numeric.arrays import Floats
from burstgate.processes.child_process import report_progress
from burstgate.schemas.jobs import JobType
from burstgate.warnings import BurstgateWarning

_ITEM = np.dtype("<f8")


class SynthesisPlan(Plan):
    """Draw ``length`` bins of a model."""

    type: ClassVar[JobType] = "synthesis"
    seed: int
    model: ModelCopy
    length: int
    options: SynthesisOptions

    def check(self) -> list[BurstgateWarning]:
        return self.model.build().check_synthesis(self.length, self.options)

    def perform(self, place: Workplace) -> Outcome:
        model, path = self.model.build(), place.folder / "trace.npy"
        columns = model.columns(self.options)
        if self.options.records != "packet-list":
            _check_room(place.folder, self.length * len(columns) * _ITEM.itemsize)
        tally = _Tally(columns.index("bytes"), running_total=bool(self.options.cumulative))
        _write(path, len(columns), self._watched(model.chunks(self.length, self.seed, self.options), tally))
        size = path.stat().st_size
        place.files.put(path, place.result_key)
        seconds = self.length * model.bin_seconds
        summary: dict[str, Any] = {
            "bins": self.length,
            "bin_seconds": model.bin_seconds,
            "columns": columns,
            "rows": tally.rows,
            "total_bytes": tally.total,
            "mean_bps": tally.total * 8 / seconds,
            "negative_bins": tally.negative,
            "npy_bytes": size,
        }
        return Outcome(summary, warnings=tally.warnings())

    def _watched(self, chunks: Iterator[Floats], tally: "_Tally") -> Iterator[Floats]:
        for chunk in filter(len, chunks):
            tally.add(chunk)
            # A packet list has any number of rows; its first column is the time.
            is_list = self.options.records == "packet-list"
            report_progress((chunk[-1, 0] / self.model.bin_seconds if is_list else tally.rows) / self.length)
            yield chunk


class _Tally:
    """The sum of a trace's bytes and the count of its negative bins, taken as it goes by."""

    def __init__(self, column: int, running_total: bool) -> None:
        self._column = column
        self._running_total = running_total
        self.rows, self.total, self.negative = 0, 0.0, 0

    def add(self, chunk: Floats) -> None:
        amounts = chunk if chunk.ndim == 1 else chunk[:, self._column]
        if self._running_total:
            amounts = np.diff(amounts, prepend=self.total)
        self.rows += len(amounts)
        self.total = float(chunk[-1]) if self._running_total else self.total + float(amounts.sum())
        self.negative += int(np.count_nonzero(amounts < 0))
        if not math.isfinite(self.total):
            raise InvalidModelError("The model gives amounts too large to hold: use less extreme parameters.")

    def warnings(self) -> tuple[BurstgateWarning, ...]:
        detail = (
            f"{self.negative} of the {self.rows} bins ({100 * self.negative / max(self.rows, 1):.2g} %) are "
            "negative, as Gaussian traffic can be. They are kept, since clipping would raise the mean; "
            "the kinds measured and mwm are never negative."
        )
        return (BurstgateWarning("negative_values", detail),) if self.negative else ()


def _check_room(folder: Path, size: int) -> None:
    """Refuse at once rather than fill the disk, which the database may be on too."""
    if size > (free := shutil.disk_usage(folder).free):
        raise StorageFullError(
            f"The trace needs {size} bytes and the server's disk has {free} free: "
            "ask for fewer bins, delete traces or jobs, or give it more space."
        )


def _write(path: Path, columns: int, chunks: Iterator[Floats]) -> None:
    with path.open("wb") as file:
        _write_header(file, 0, columns)
        rows = 0
        for chunk in chunks:
            start = file.tell()
            file.write(np.ascontiguousarray(chunk, _ITEM).data)
            rows += len(chunk)
            if hasattr(os, "posix_fadvise"):
                # Starts the disk's work now, beside the drawing, so that little is left for the last fsync.
                os.posix_fadvise(file.fileno(), start, 0, os.POSIX_FADV_DONTNEED)
        _write_header(file, rows, columns)


def _write_header(file: BinaryIO, rows: int, columns: int) -> None:
    """NumPy pads the header so that its length does not depend on the number of rows."""
    shape = (rows,) if columns == 1 else (rows, columns)
    file.seek(0)
    np.lib.format.write_array_header_1_0(file, {"descr": _ITEM.str, "fortran_order": False, "shape": shape})
