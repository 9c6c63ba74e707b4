"""Every warning that a reply can carry, with its severity and its remedy. The codes are public."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

Severity = Literal["unreliable", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""Gravest first: do not act on the answer; check something before you do; for information."""


class Advice(NamedTuple):
    """How grave a warning usually is, and what to do about it."""

    severity: Severity
    remedy: str


_TABLE: dict[str, dict[str, tuple[Severity, str]]] = {
    "Queue answers": {
        "overload": ("unreliable", "add capacity: the mean rate reaches it"),
        "bin_wider_than_buffer": ("unreliable", "watch the link in finer bins, or add a capture"),
        "replay_misses_target": ("unreliable", "use the kind `measured` with the method `safe`"),
        "finest_scale": ("caution", "fit with a narrower bin"),
        "coarsest_scale": ("caution", "fit a longer trace, or more `scales`"),
        "beyond_data": ("caution", "use a longer trace: this one cannot show so rare an event"),
        "mean_uncertain": ("caution", "fit a longer trace, or leave more spare"),
        "parametric_model": ("caution", "fit the kind `measured`"),
        "estimate": ("note", "size with `method=safe` to keep the target"),
        "packet_size_assumed": ("note", "give the model `packet_bytes`"),
        "beyond_precision": ("note", "take the answer as an upper limit"),
    },
    "Links": {
        "overcommitted": ("unreliable", "release flows, or add capacity"),
        "link_saturated": ("unreliable", "shed traffic, or check that `capacity` is the link's real rate"),
        "measurements_stale": ("caution", "restart what reports the link's traffic"),
        "traffic_drifted": ("note", "refit the models, or name a `background`"),
        "figures_outdated": ("note", "read the link for its present figures"),
        "limit_exceeded": ("caution", "let flows share a model"),
    },
    "Reading files": {
        "looks_like_counter": ("unreliable", "set `layout`"),
        "duplicate_packets": ("unreliable", "set `interface` or `series`"),
        "clock_steps_back": ("caution", "set `times`"),
        "implausible_values": ("caution", "check the rows, or set `outliers`"),
        "implausible_rate": ("caution", "check the unit and the times"),
        "counter_stuck": ("caution", "poll a 64-bit counter"),
        "counter_cached": ("caution", "poll as often as the device refreshes"),
        "flow_records": ("caution", "add a capture: records hide bursts"),
        "sampled": ("caution", "set `sampling`, or a wider `bin`"),
        "mixed_steps": ("caution", "send only the finer rows"),
        "dropped_packets": ("caution", "capture with a larger buffer"),
        "layout_guessed": ("caution", "set `layout`"),
        "unit_assumed": ("caution", "set `unit`"),
        "time_unit_assumed": ("caution", "set `time_unit`"),
        "no_time_column": ("caution", "set `time_column`"),
        "decimal_guessed": ("caution", "set `decimal`"),
        "several_interfaces": ("caution", "set `interface`"),
        "long_capture": ("caution", "send a shorter capture, or set `bin`"),
        "coarse_times": ("caution", "set a wider `bin`"),
        "gaps": ("caution", "set `gaps`"),
        "repeated_times": ("caution", "set `repeats`"),
        "partial_sums": ("caution", "choose one `series`"),
        "hidden_wraps": ("caution", "poll more often, or use 64-bit counters"),
        "counter_resets": ("caution", "set `counter_bits`, if these were wraps"),
        "missing_values": ("caution", "fill in the rows"),
        "missing_times": ("caution", "fill in the rows"),
        "unordered_times": ("caution", "check the clock"),
        "uneven_times": ("caution", "check the polling"),
        "untimed_packets": ("caution", "capture with time stamps"),
        "truncated_capture": ("caution", "copy the whole file"),
        "bin_chosen": ("note", "set `bin` for another width"),
        "bin_not_multiple": ("note", "set `bin` to a multiple of the step"),
        "read_as_counter": ("note", "set `layout`, if it is no counter"),
        "counter_wraps": ("note", "set `counter_bits`, if the width is wrong"),
        "repeated_hour": ("note", "export times in UTC"),
        "negative_amounts": ("note", "none"),
        "footer_skipped": ("note", "none"),
    },
    "Fits and synthesis": {
        "bursts_ignored": ("unreliable", "fit the kind `measured`"),
        "poor_fit": ("unreliable", "fit the kind `measured`"),
        "short_trace": ("caution", "measure for longer"),
        "sparse_trace": ("caution", "measure for longer"),
        "unlike_detail": ("caution", "capture the same link at a busy time"),
        "frames_merged": ("caution", "leave `bin` out"),
        "unlike_frames": ("caution", "leave `frames` out"),
        "few_roots": ("caution", "fit fewer `scales`"),
        "not_gaussian": ("caution", "fit the kind `measured`"),
        "not_self_similar": ("caution", "fit the kind `measured`"),
        "hurst_at_limit": ("caution", "fit the kind `measured`"),
        "negative_values": ("caution", "use a kind that is not Gaussian"),
        "extreme_shapes": ("caution", "set `point_mass`, or a wider bin"),
        "coarse_alphabet": ("caution", "raise `alphabet`"),
        "generator_too_narrow": ("caution", "use another `generator` or kind"),
        "dependent_sizes": ("caution", "set `double=false`"),
        "approximate_algorithm": ("note", "use `davies-harte` for exact noise"),
        "beyond_correlation": ("note", "fit more `scales`, if longer bursts matter"),
        "short_detail": ("note", "capture for a whole step of the counters"),
        "typical_profile": ("note", "fit your own traffic"),
        "constant_trace": ("note", "check that the right column was read"),
        "periodic_trace": ("note", "none"),
        "no_energy": ("note", "none"),
    },
    "Simulations and backtests": {
        "not_held_out": ("caution", "set `fit_share` below 1"),
        "traffic_changed": ("caution", "refit often, or make the link live"),
        "short_run": ("caution", "play more traffic"),
        "few_overflows": ("caution", "play more traffic"),
        "small_windows": ("caution", "use fewer senders, or a larger buffer"),
        "trace_repeated": ("note", "use a longer trace"),
    },
    "Analysis": {
        "cumulative_input": ("unreliable", "read the file with `layout=counter`"),
        "nonstationary": ("caution", "analyse a steadier stretch"),
        "trend": ("caution", "analyse a steadier stretch"),
        "cycle": ("caution", "analyse less than one period"),
        "no_scaling": ("caution", "do not quote one H"),
        "estimators_disagree": ("caution", "do not quote one H"),
        "memory_fades": ("caution", "do not infer long memory"),
        "no_estimate": ("note", "none"),
        "flat_stretch": ("note", "none"),
        "no_negative_orders": ("note", "none"),
    },
}

BY_TOPIC = {topic: {code: Advice(*row) for code, row in rows.items()} for topic, rows in _TABLE.items()}
ADVICE = {code: advice for rows in BY_TOPIC.values() for code, advice in rows.items()}


def _unset() -> Any:
    return None


@dataclass(frozen=True, slots=True)
class BurstgateWarning:
    """A stable ``code`` for programs, a ``detail`` for people, and a ``severity``: by default, the code's."""

    code: str
    detail: str
    severity: Severity = field(default_factory=_unset)

    def __post_init__(self) -> None:
        if self.severity is None:
            known = ADVICE.get(self.code)
            object.__setattr__(self, "severity", known.severity if known else "caution")


def gravest_first(warnings: Iterable[BurstgateWarning]) -> list[BurstgateWarning]:
    """The warnings in the order in which they are shown."""
    return sorted(warnings, key=lambda warning: SEVERITIES.index(warning.severity))
