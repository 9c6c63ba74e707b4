"""Web users, who fetch a page's main object and in-line objects, then read it or go away.

See Dobrescu and Ionescu, "Large Scale Networks", section 3.5.1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pydantic import Field

from burstgate.models.base import Mean
from burstgate.models.sources.lasting import Lasting
from burstgate.models.sources.laws import Law
from burstgate.models.sources.model import SourceModel
from burstgate.models.sources.runs import Runs
from burstgate.numeric.arrays import Floats, Ints

_MOST_OBJECTS_IN_HAND = 200_000
_OBJECTS_A_ROUND = 2**16
_LEAST_DOWNLOAD_BINS = 1e-8


@dataclass(frozen=True)
class _Pages:
    """Pages and their objects, in order, with times in bins from the start of the page."""

    lengths: Floats
    objects: Ints
    starts: Floats
    downloads: Floats

    def play(self, pages: Ints, times: Floats, runs: Runs) -> None:
        """Start the chosen pages at those times."""
        counts = self.objects[pages]
        firsts = (np.cumsum(self.objects) - self.objects)[pages]
        chosen = np.arange(counts.sum()) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
        starts = np.repeat(times, counts) + self.starts[chosen]
        runs.add(starts, starts + self.downloads[chosen])


class Web(SourceModel):
    """Independent users, each of whom downloads one object at a time.

    >>> round(Web(bin_seconds=0.1, users=100).mean_bps / Web(bin_seconds=0.1, users=50).mean_bps, 9)
    2.0
    """

    kind: ClassVar[str] = "web"
    event_name: ClassVar[str] = "objects"

    mean: Mean | None = Field(None, description="Bytes per bin; if given, sizes and speed are scaled to it.")
    users: int = Field(50, ge=1, le=20_000)
    download_bps: float = Field(2e6, ge=1, le=1e12, description="The speed at which one user receives.")
    main_bytes: Law = Field(Law(law="lognormal", mean=10_000, shape=1.4), description="A page's main object.")
    inline_bytes: Law = Field(Law(law="lognormal", mean=8_000, shape=2.0), description="An in-line object.")
    inline_objects: float = Field(5.5, ge=0, le=500, description="The mean number on a page.")
    inline_objects_shape: float = Field(0.25, ge=0.1, le=1e6, description="The shape of their gamma law.")
    gap_seconds: Law = Field(Law(law="gamma", mean=0.2, shape=0.5), description="The pause before each.")
    active_off_seconds: Law = Field(Law(law="weibull", mean=10, shape=0.8), description="Reading a page.")
    idle_off_seconds: Law = Field(Law(law="pareto", mean=120, shape=1.5), description="Being away.")
    idle_share: float = Field(0.1, ge=0, le=1, description="The share of pages after which the user is idle.")

    def _check_parameters(self) -> None:
        if self.users * (1 + self.inline_objects) > _MOST_OBJECTS_IN_HAND:
            raise ValueError(f"users times the objects on a page must be at most {_MOST_OBJECTS_IN_HAND}")
        if self._busy_seconds / (1 + self.inline_objects) < _LEAST_DOWNLOAD_BINS * self.bin_seconds:
            raise ValueError(
                "a download takes under 1e-8 of a bin: lower download_bps, or choose a narrower bin"
            )

    @property
    def bytes_per_bin(self) -> float:
        return self.mean or self._busy_users * self.download_bps / 8 * self.bin_seconds

    @property
    def peak_bytes_per_bin(self) -> float:
        return self.bytes_per_bin * self.users / self._busy_users

    @property
    def events_per_bin(self) -> float:
        return self.users * (1 + self.inline_objects) * self.bin_seconds / sum(self._phase_seconds)

    @property
    def _busy_seconds(self) -> float:
        return (self.main_bytes.mean + self.inline_objects * self.inline_bytes.mean) * 8 / self.download_bps

    @property
    def _phase_seconds(self) -> tuple[float, float, float]:
        """The mean time, for each page, spent fetching, active off and idle."""
        return (
            self._busy_seconds + self.inline_objects * self.gap_seconds.mean,
            (1 - self.idle_share) * self.active_off_seconds.mean,
            self.idle_share * self.idle_off_seconds.mean,
        )

    @property
    def _busy_users(self) -> float:
        return self.users * self._busy_seconds / sum(self._phase_seconds)

    def _lasting(self, bins: float) -> Lasting:
        size = bins * self.bin_seconds * self.download_bps / 8
        laws = self.main_bytes, self.inline_bytes
        share = np.average(
            [law.outlasts(size) for law in laws],
            weights=[self.main_bytes.mean, self.inline_objects * self.inline_bytes.mean],
        )
        return Lasting.of_bursts(self._busy_users, float(share), sources=self.users)

    def _stretches(self, lengths: Iterator[int], rng: np.random.Generator) -> Iterator[Floats]:
        runs = Runs()
        next_pages = self._join(runs, rng)
        for bins in lengths:
            self._advance(next_pages, bins, runs, rng)
            yield self.bytes_per_bin / self._busy_users * runs.take(bins)
            next_pages -= bins

    def _join(self, runs: Runs, rng: np.random.Generator) -> Floats:
        """Find the users as at a random instant, and give the time of each one's next page."""
        phases = np.array(self._phase_seconds)
        fetching, reading, idle = rng.multinomial(self.users, phases / phases.sum())
        pool = self._pages(int(_OBJECTS_A_ROUND / 4 / (1 + self.inline_objects)), rng)
        pages = rng.choice(len(pool.lengths), fetching, p=pool.lengths / pool.lengths.sum())
        elapsed = pool.lengths[pages] * rng.random(fetching)
        pool.play(pages, -elapsed, runs)
        waits = [
            self.active_off_seconds.draw_residual(reading, rng),
            self.idle_off_seconds.draw_residual(idle, rng),
        ]
        after_page = pool.lengths[pages] - elapsed + self._off_bins(fetching, rng)
        return np.concatenate([after_page, np.concatenate(waits) / self.bin_seconds])

    def _advance(self, next_pages: Floats, bins: int, runs: Runs, rng: np.random.Generator) -> None:
        """Play every page that starts within ``bins``, and move each user to the first one after that."""
        wanted = int(bins * self.bin_seconds / sum(self._phase_seconds) / 4) + 1
        most = int(_OBJECTS_A_ROUND / (1 + self.inline_objects))
        while len(behind := np.flatnonzero(next_pages < bins)):
            each = max(1, min(wanted, most // len(behind)))
            pages = self._pages(len(behind) * each, rng)
            cycles = (pages.lengths + self._off_bins(len(pages.lengths), rng)).reshape(-1, each)
            times = np.cumsum(np.column_stack([next_pages[behind], cycles]), axis=1)
            inside = times[:, :-1] < bins
            pages.play(np.flatnonzero(inside), times[:, :-1][inside], runs)
            next_pages[behind] = times[np.arange(len(behind)), inside.sum(axis=1)]
            wanted += wanted // 8 + 1

    def _pages(self, count: int, rng: np.random.Generator) -> _Pages:
        shape = self.inline_objects_shape
        objects = 1 + (rng.gamma(shape, self.inline_objects / shape, count) + rng.random(count)).astype(
            np.int64
        )
        mains, total = np.cumsum(objects) - objects, int(objects.sum())
        sizes, gaps = self.inline_bytes.draw(total, rng), self.gap_seconds.draw(total, rng) / self.bin_seconds
        sizes[mains], gaps[mains] = self.main_bytes.draw(count, rng), 0
        downloads = sizes * (8 / self.download_bps / self.bin_seconds)
        starts = np.cumsum(gaps + downloads) - downloads
        starts -= np.repeat(starts[mains], objects)
        return _Pages(np.add.reduceat(gaps + downloads, mains), objects, starts, downloads)

    def _off_bins(self, count: int, rng: np.random.Generator) -> Floats:
        active, idle = self.active_off_seconds.draw(count, rng), self.idle_off_seconds.draw(count, rng)
        return np.where(rng.random(count) < self.idle_share, idle, active) / self.bin_seconds
