"""What the compiled simulation keeps between its events, as NumPy records. Windows are counted in packets."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from burstgate.numeric.arrays import Floats

Record = Any
"""One row of an array of records, whose fields compiled code reads as attributes."""

Marks = NDArray[np.uint8]
"""A sender's ring with the state of each unacknowledged packet."""

NEVER = np.inf


def _record(floats: str, integers: str) -> np.dtype[np.void]:
    return np.dtype([(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()])


CONNECTION = _record(
    # The group's settings
    "rtt least_file_packets shape pause "
    # Congestion control
    "window threshold peak_window reno_window epoch_start time_to_peak round_least_rtt "
    # The round trip, as measured, and the timers
    "jitter last_left least_rtt smooth_rtt rtt_variation timeout resend_at ack_at start_at wake_at "
    # The receiver, and the totals
    "echo started_at transfer_seconds",
    "group cubic packets_per_ack receive_window first_mark "
    "round_end round_samples "
    # Sequence numbers, and the scoreboard's counts
    "unacked next end in_flight lost resend_from checked_to sacked_1 sacked_2 sacked_3 "
    "recovering recovery_end recovery_flight recovery_delivered recovery_sent "
    "expected held_acks received timeouts transfers",
)

LINK = _record(
    "bytes_per_second buffer_bytes busy_until random_loss warm_up bin_seconds sample_seconds "
    "red_min red_max red_probability red_weight red_average red_updated_at",
    "priority red_count next_open_loop next_sample first_waiting waiting",
)

TALLY = _record("offered_bytes dropped_bytes delay_seconds longest_delay", "packets")


class Bottleneck(NamedTuple):
    """The link, the open-loop packets that will come to it, and what it has counted."""

    links: NDArray[np.void]
    """One ``LINK``."""
    open_loop_times: Floats
    open_loop_sizes: Floats
    start_times: Floats
    """With priority: a ring of the times at which TCP's waiting packets will go on the wire."""
    tallies: NDArray[np.void]
    """A ``TALLY`` for each group, and last one for the open-loop traffic."""
    delay_classes: Floats
    """For each tally, its delivered packets by class of delay."""
    arrivals: Floats
    """The bytes and the packets that arrive in each bin."""
