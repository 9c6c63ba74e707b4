"""Links that carry mixes of real videos: the capacity that a method asks for, against replay."""

import numpy as np

from benchmarks.traces import Trial, describe, public_traces
from burstgate import models, queueing
from burstgate.numeric.arrays import Floats
from burstgate.traffic import Trace

_BIN_SECONDS = 0.04
_SIZES = (2, 5, 10, 20, 30)
_MIXES_OF_A_SIZE = 8
_METHODS: tuple[tuple[str, queueing.Method], ...] = (
    ("wig", "msq"),
    ("measured", "msq"),
    ("measured", "safe"),
)


def superpose(videos: list[Trace], shifts: int, rng: np.random.Generator) -> Trace:
    """The videos looped and added up, at so many random shifts, one after the other."""
    bins = np.arange(max(map(len, videos)))
    rounds = [
        sum(video.bytes.take(bins + rng.integers(len(video)), mode="wrap") for video in videos)
        for _ in range(shifts)
    ]
    return Trace(np.concatenate(rounds), _BIN_SECONDS)


def judge(seen: list[Trace], played: list[Trace], shifts: int) -> Floats:
    """The outcomes by method, size of mix, mix and case."""
    rng = np.random.default_rng(0)
    loads = {kind: [models.fit(kind, video).model.load for video in seen] for kind, _ in _METHODS}
    judged = []
    for size in np.repeat(_SIZES, _MIXES_OF_A_SIZE):
        chosen = rng.integers(len(seen), size=size)
        total = superpose([played[k] for k in chosen], shifts, rng)
        trial = Trial(total, total)
        mixes = {kind: queueing.combine((each[k], 1) for k in chosen) for kind, each in loads.items()}
        judged.append([trial.judge_load(mixes[kind], method) for kind, method in _METHODS])
    return np.swapaxes(judged, 0, 1).reshape(len(_METHODS), len(_SIZES), -1, 2)


def main() -> None:
    videos = [trace for trace in public_traces().values() if trace.bin_seconds == _BIN_SECONDS]
    first, second = [v[: len(v) // 2] for v in videos], [v[len(v) // 2 :] for v in videos]
    print("| replay | method | kept | ratio | error | ratio by number of flows |")
    for label, outcomes in (
        ("fitted, one shift", judge(videos, videos, 1)),
        ("fitted, 16 shifts", judge(videos, videos, 16)),
        ("following, one shift", judge(first, second, 1)),
    ):
        for method, outcome in zip(_METHODS, outcomes, strict=True):
            by_size = ", ".join(f"{ratio:.2f}" for ratio in np.median(outcome[..., 0], axis=1))
            print(f"| {label} | {':'.join(method)} | {describe(outcome)} | {by_size} |")


if __name__ == "__main__":
    main()
