"""What the scores of a backtest come to, and how far to trust it."""

import math
from typing import Any

from burstgate.schemas.backtest import Case, Score
from burstgate.traffic import Trace
from burstgate.units import Measure
from burstgate.warnings import BurstgateWarning

_LEAST_OVERFLOWS = 10
_MOST_DRIFT = 0.1
_MOST_USEFUL_ERROR = 0.25
_WEAKNESSES = {
    "not_held_out": "the models had seen the replayed traffic",
    "beyond_data": "the replay is too short for a target",
    "short_run": "the replay ends before a buffer has filled for long",
    "bin_wider_than_buffer": "the bins hide bursts that would fill a buffer",
}


def verdict(scores: list[Score], warnings: list[BurstgateWarning]) -> dict[str, Any]:
    """What to use and whether it held, then the closest estimate. The scores have the least error first."""
    best = next((score for score in scores if score.method != "safe"), scores[0])
    cautious = {score.kind: score for score in scores if score.method == "safe"}
    safe = cautious.get("measured") or cautious.get(best.kind)
    sentences = [_about_safe(safe) if safe else "Use the method safe for a promise: it was not tested here."]
    if best.method != "safe":
        sentences.append(_about_best(best))
    if flaws := [_WEAKNESSES[warning.code] for warning in warnings if warning.code in _WEAKNESSES]:
        sentences.append(f"This is a weak test: {', and '.join(flaws)}.")
    return {
        "best_kind": best.kind,
        "best_method": best.method,
        "safe_kind": safe.kind if safe else None,
        "safe_held": safe.target_kept == 1 if safe else None,
        "summary": " ".join(sentences),
    }


def split_warnings(
    seen: Trace, played: Trace, cases: list[Case], measure: Measure, *, held_out: bool
) -> list[BurstgateWarning]:
    """Why the verdict may not carry over to other traffic."""
    warnings, target = [], min(case.target for case in cases)
    if not held_out:
        detail = (
            "The fitted traffic was replayed, which flatters every model: "
            "set fit_share below 1 to test on traffic that they have not seen."
        )
        warnings.append(BurstgateWarning("not_held_out", detail))
    if target * len(played) < _LEAST_OVERFLOWS:
        detail = (
            f"{len(played)} replayed bins cannot test a target of {target:g}, which allows fewer than "
            f"{_LEAST_OVERFLOWS} of them to overflow: use a longer trace, or a higher target."
        )
        warnings.append(BurstgateWarning("beyond_data", detail))
    if abs(change := played.mean_bps / seen.mean_bps - 1) > _MOST_DRIFT:
        detail = f"The mean rate changes by {change:+.0%} after the fitted part, which no model foresees."
        warnings.append(BurstgateWarning("traffic_changed", detail))
    # A link that may lose a share of the traffic need only carry the rest.
    if any(case.capacity_bps < played.mean_bps * (1 - case.target * (measure == "loss")) for case in cases):
        detail = (
            "In some cases the replay needs less than its mean rate, because it ends before the buffer "
            "has filled for long: use a longer trace, or smaller buffers."
        )
        warnings.append(BurstgateWarning("short_run", detail))
    return warnings


def _about_best(best: Score) -> str:
    poorly = ", though a poor one," if best.median_error > _MOST_USEFUL_ERROR else ""
    return (
        f"The closest estimate{poorly} is {best.name}: it is off by {best.median_error:.1%} in the median, "
        f"has no margin, and kept {_kept(best)}."
    )


def _about_safe(safe: Score) -> str:
    """A success is told by its usual cost, and a failure by its worst case, which a median would hide."""
    if safe.target_kept == 1:
        return (
            f"Use the kind {safe.kind} with the method safe: it kept {_kept(safe)}, "
            f"with {safe.median_capacity_ratio:.2f} times the capacity needed."
        )
    least = min(found.capacity_ratio for found in safe.predictions)
    added = max(math.ceil(100 / least - 100), 1)
    return (
        f"Use the kind {safe.kind} with the method safe, and add {added}% to its capacity: "
        f"without that it kept only {_kept(safe)}, "
        f"and at worst gave {max(1 - least, 0):.1%} less than the capacity needed."
    )


def _kept(score: Score) -> str:
    return f"{sum(found.target_kept for found in score.predictions)} of {len(score.predictions)} targets"
