"""How a window grows and shrinks: Reno (RFC 5681), and CUBIC (RFC 9438) with HyStart's test (RFC 9406)."""

from burstgate.experiments.tcp.state import NEVER, Record
from burstgate.numeric.compiled import compilable

INITIAL_WINDOW = 10.0
_CUBIC_C = 0.4
_CUBIC_BETA = 0.7
_HYSTART_LEAST_WINDOW = 16
_HYSTART_SAMPLES = 8


@compilable
def restart(tcp: Record) -> None:
    """Begin as a new connection does."""
    tcp.window, tcp.threshold, tcp.peak_window, tcp.epoch_start = INITIAL_WINDOW, NEVER, 0.0, NEVER


@compilable
def grow(tcp: Record, acked: int, rtt: float, now: float) -> None:
    """Widen the window for so many packets, newly acknowledged after a round trip of ``rtt``."""
    if tcp.window < tcp.threshold:
        tcp.window = min(tcp.window + min(acked, 2), tcp.threshold)
        if tcp.cubic and tcp.threshold == NEVER and _queue_is_building(tcp, rtt):
            tcp.threshold = tcp.window
    elif tcp.cubic:
        _grow_cubic(tcp, acked, now)
    else:
        tcp.window += acked / tcp.window
    tcp.window = min(tcp.window, tcp.receive_window)


@compilable
def back_off(tcp: Record) -> None:
    """Set the threshold that the window falls to after a loss."""
    # A flow whose peaks are falling gives way to newcomers sooner (fast convergence).
    tcp.peak_window = tcp.window * ((1 + _CUBIC_BETA) / 2 if tcp.window < tcp.peak_window else 1.0)
    tcp.threshold = max(int(tcp.window * (_CUBIC_BETA if tcp.cubic else 0.5)), 2)
    tcp.epoch_start = NEVER


@compilable
def _grow_cubic(tcp: Record, acked: int, now: float) -> None:
    """Follow a cubic that is flat at the last peak, but never grow more slowly than Reno would."""
    if tcp.epoch_start == NEVER:
        tcp.peak_window, tcp.reno_window = max(tcp.peak_window, tcp.window), tcp.window
        tcp.epoch_start, tcp.time_to_peak = now, ((tcp.peak_window - tcp.window) / _CUBIC_C) ** (1 / 3)
    tcp.reno_window += 3 * (1 - _CUBIC_BETA) / (1 + _CUBIC_BETA) * acked / tcp.window
    cubic = _CUBIC_C * (now + tcp.smooth_rtt - tcp.epoch_start - tcp.time_to_peak) ** 3 + tcp.peak_window
    goal = min(max(cubic, tcp.window), 1.5 * tcp.window)
    tcp.window = max(tcp.window + (goal - tcp.window) * acked / tcp.window, tcp.reno_window)


@compilable
def _queue_is_building(tcp: Record, rtt: float) -> bool:
    """Whether even the quickest of this round's first packets was late by an eighth: 4 to 16 ms."""
    if tcp.unacked > tcp.round_end:
        tcp.round_end, tcp.round_samples, tcp.round_least_rtt = tcp.next, 0, NEVER
    tcp.round_samples += 1
    tcp.round_least_rtt = min(tcp.round_least_rtt, rtt)
    late = tcp.round_least_rtt >= tcp.least_rtt + min(max(tcp.least_rtt / 8, 0.004), 0.016)
    return bool(late and tcp.round_samples >= _HYSTART_SAMPLES and tcp.window >= _HYSTART_LEAST_WINDOW)
