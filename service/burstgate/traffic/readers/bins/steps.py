"""From rows that each cover some time to bins of equal width, keeping every byte."""

import math

import numpy as np

from burstgate.errors import InvalidRequestError, UnreadableTraceError
from burstgate.numeric.arrays import Floats
from burstgate.traffic.readers.intake import Intake, ReadLimits, ambiguous, counted, spoken

_SAME_WIDTH = 0.015


def width_and_ratio(step: float, intake: Intake) -> tuple[float, float]:
    """The bin width, and the steps of ``step`` seconds in a bin."""
    width = intake.options.bin or step
    ratio = width / step
    if ratio < 1 - _SAME_WIDTH:
        raise InvalidRequestError(
            f"bin is {spoken(width)}, but the rows are {spoken(step)} apart and cannot show finer detail. "
            "Leave bin out or widen it; or set time_unit if the times are not what they seem, "
            "or layout=packets if each row is a packet.",
            option="bin",
        )
    return width, round(ratio) if is_whole(ratio) else ratio


def is_whole(steps: float) -> bool:
    """Whether a bin of this many steps is meant to be a whole number of them, as 33ms is one frame in 30."""
    return round(steps) >= 1 and abs(steps - round(steps)) <= _SAME_WIDTH


def check_steps(steps: float, ratio: float, intake: Intake) -> None:
    """Refuse a series with too many bins, or too many steps to hold while they are added into bins."""
    cause = f"The series has {steps:.0f} steps or more"
    intake.check_bins(
        math.ceil(steps / ratio), cause, "Remove any stray time stamp, or send a shorter stretch."
    )
    if steps > ReadLimits().max_bins:
        intake.check_bins(steps, cause)


def apply_gap_rule(
    missing: int, holes: Floats | None, step: float, intake: Intake, fate: str | None = None
) -> None:
    """Count the values and the steps that are absent, and say what becomes of them."""
    rule = intake.options.gaps
    fate = fate or ("counted as idle time" if rule == "zero" else "left out, not counted as idle (see gaps)")
    found = {"missing_values": counted(missing, "missing value")} if missing else {}
    if holes is not None and (gaps := int(np.count_nonzero(holes))):
        steps = round(float(holes.sum()))
        found["gaps"] = f"{counted(gaps, 'gap')} in time, {counted(steps, 'step')} of {spoken(step)} in all"
    if found and rule == "refuse":
        detail = f"The series has {' and '.join(found.values())}: set gaps to skip or zero to read it."
        raise ambiguous(detail, "gaps", ["skip", "zero"])
    for code, what in found.items():
        intake.warn(code, f"The series has {what}: {fate}.")


def per_step(
    amounts: Floats, lengths: Floats | None, holes: Floats | None, ratio: float, intake: Intake
) -> Floats:
    """The amount in each step. Row i lasts ``lengths[i]`` steps, and ``holes[i]`` idle ones follow it."""
    if not len(amounts):
        raise UnreadableTraceError("Every value in the file is missing: send one with traffic in it.")
    if lengths is None and holes is None:
        check_steps(len(amounts), ratio, intake)
        return amounts
    lengths = np.ones(len(amounts)) if lengths is None else lengths
    if holes is not None:
        after = np.flatnonzero(holes)
        amounts, lengths = np.insert(amounts, after + 1, 0.0), np.insert(lengths, after + 1, holes[after])
    check_steps(float(lengths.sum()), ratio, intake)
    if (lengths == np.rint(lengths)).all():
        return np.repeat(amounts / lengths, lengths.astype(np.int64))
    return _shared_out(amounts, lengths)


def per_bin(amounts: Floats, ratio: float, intake: Intake) -> Floats:
    """Steps added into bins of ``ratio`` steps. The last bin may be partly filled."""
    if ratio == 1:
        return amounts
    if ratio == int(ratio):
        return np.add.reduceat(amounts, np.arange(0, len(amounts), min(int(ratio), len(amounts))))
    intake.warn(
        "bin_not_multiple",
        f"A bin is {ratio:.4g} steps, so a step on the edge of two bins is shared between them, which "
        "smooths bursts a little. A bin of a whole number of steps avoids that.",
    )
    return _shared_out(amounts, np.full(len(amounts), 1 / ratio))


def _shared_out(amounts: Floats, lengths: Floats) -> Floats:
    """Each amount spread evenly over its length, then cut into pieces of length 1."""
    ends, totals = (np.concatenate([[0.0], np.cumsum(each)]) for each in (lengths, amounts))
    edges = np.arange(max(1, math.ceil(ends[-1] - 1e-6)) + 1.0)
    edges[-1] = ends[-1]
    return np.asarray(np.maximum(np.diff(np.interp(edges, ends, totals)), 0.0))
