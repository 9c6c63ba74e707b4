"""One connection: its receiver, and its sender's recovery from loss.

The receiver delays acknowledgements (RFC 5681) and acknowledges selectively. The sender keeps a scoreboard
(RFC 6675), reduces its rate in proportion (RFC 6937), and has a retransmission timer (RFC 6298). No
acknowledgement is lost or queued, so the whole round trip is placed before the receiver, and the sender hears
from it at once.
"""

import math

import numpy as np

from burstgate.experiments.tcp.congestion import back_off, grow, restart
from burstgate.experiments.tcp.state import NEVER, Marks, Record
from burstgate.numeric.compiled import compilable

NOTHING = -1

_IN_FLIGHT, _LOST, _RESENT, _SACKED = range(4)
_ENDLESS = 2**62
_ACK_DELAY = 0.04
_LEAST_TIMEOUT, _MOST_TIMEOUT = 1.0, 60.0
_TIMER_SLACK = 0.2


@compilable
def receive(tcp: Record, marks: Marks, number: int, sent_at: float, now: float) -> None:
    """A packet reaches the receiver."""
    if not tcp.held_acks:
        tcp.echo = sent_at
    is_new = number >= tcp.expected and marks[number % len(marks)] != _SACKED
    tcp.received += is_new
    if is_new and number == tcp.expected and tcp.sacked_1 < number:
        tcp.expected += 1
        tcp.held_acks += 1
        if tcp.held_acks < tcp.packets_per_ack and tcp.expected < tcp.end:
            tcp.ack_at = now + _ACK_DELAY
            return
    elif is_new:
        _settle(tcp, marks, number)
        _note_sacked(tcp, number)
        while tcp.expected < tcp.next and marks[tcp.expected % len(marks)] == _SACKED:
            tcp.expected += 1
    _acknowledge(tcp, marks, now)


@compilable
def run_timers(tcp: Record, marks: Marks, now: float, rng: np.random.Generator) -> None:
    """Do whatever is due."""
    if tcp.ack_at <= now:
        _acknowledge(tcp, marks, now)
    if tcp.resend_at <= now:
        _time_out(tcp, marks, now)
    if tcp.start_at <= now:
        size = tcp.least_file_packets * (1 - rng.random()) ** (-1 / tcp.shape)
        tcp.end = tcp.next + math.ceil(min(size, 2.0**50)) if tcp.pause else _ENDLESS
        tcp.started_at, tcp.start_at, tcp.timeout, tcp.smooth_rtt = now, NEVER, _LEAST_TIMEOUT, 0.0
        restart(tcp)
    if tcp.unacked == tcp.end and tcp.start_at == NEVER:
        tcp.transfers += 1
        tcp.transfer_seconds += now - tcp.started_at
        tcp.window, tcp.start_at = 0.0, now - tcp.pause * math.log(1 - rng.random())


@compilable
def next_to_send(tcp: Record, marks: Marks, now: float) -> int:
    """The number of a packet that may be sent now, lost ones first; or ``NOTHING``."""
    if tcp.in_flight + 1 > tcp.window:
        return NOTHING
    if tcp.lost:
        number: int = max(tcp.resend_from, tcp.unacked)
        while marks[number % len(marks)] != _LOST:
            number += 1
        marks[number % len(marks)] = _RESENT
        tcp.resend_from = number + 1
        tcp.lost -= 1
    elif tcp.next < min(tcp.end, tcp.unacked + tcp.receive_window):
        number = tcp.next
        marks[number % len(marks)] = _IN_FLIGHT
        tcp.next += 1
    else:
        return NOTHING
    tcp.in_flight += 1
    tcp.recovery_sent += 1
    if tcp.resend_at == NEVER or number == tcp.unacked:
        tcp.resend_at = now + tcp.timeout
    return number


@compilable
def _acknowledge(tcp: Record, marks: Marks, now: float) -> None:
    """The sender hears what the receiver has."""
    acked = tcp.expected - tcp.unacked
    tcp.held_acks, tcp.ack_at = 0, NEVER
    for number in range(tcp.unacked, tcp.expected):
        _settle(tcp, marks, number)
    tcp.unacked = tcp.expected
    if acked:
        _measure(tcp, now - tcp.echo)
        tcp.resend_at = now + tcp.timeout if tcp.unacked < tcp.next else NEVER
    if tcp.recovering and tcp.unacked >= tcp.recovery_end:
        tcp.recovering, tcp.window = False, tcp.threshold
    elif acked and not tcp.recovering:
        grow(tcp, acked, now - tcp.echo, now)
    # A packet is lost once three later ones have arrived.
    for number in range(max(tcp.checked_to, tcp.unacked), tcp.sacked_3):
        if marks[number % len(marks)] == _IN_FLIGHT:
            _give_up(tcp, marks, number)
    tcp.checked_to = tcp.sacked_3
    if tcp.lost and not tcp.recovering and tcp.unacked >= tcp.recovery_end:
        back_off(tcp)
        tcp.recovering, tcp.recovery_end, tcp.recovery_flight = True, tcp.next, tcp.window
        tcp.recovery_delivered, tcp.recovery_sent = 1, 0
    if tcp.recovering:
        tcp.window = tcp.in_flight + max(_recovery_allowance(tcp), 0 if tcp.recovery_sent else 1)


@compilable
def _recovery_allowance(tcp: Record) -> int:
    """Send in proportion to what arrives, so that the flight has fallen to the threshold after one round."""
    if tcp.in_flight > tcp.threshold:
        return int(
            math.ceil(tcp.recovery_delivered * tcp.threshold / tcp.recovery_flight) - tcp.recovery_sent
        )
    return int(min(tcp.threshold - tcp.in_flight, max(tcp.recovery_delivered - tcp.recovery_sent, 1)))


@compilable
def _time_out(tcp: Record, marks: Marks, now: float) -> None:
    if tcp.recovering or tcp.unacked >= tcp.recovery_end:
        back_off(tcp)
    for number in range(tcp.unacked, tcp.next):
        if marks[number % len(marks)] in (_IN_FLIGHT, _RESENT):
            _give_up(tcp, marks, number)
    tcp.window, tcp.recovering, tcp.recovery_end = 1.0, False, tcp.next
    tcp.timeout = min(2 * tcp.timeout, _MOST_TIMEOUT)
    tcp.resend_at = now + tcp.timeout
    tcp.timeouts += 1


@compilable
def _measure(tcp: Record, rtt: float) -> None:
    if tcp.smooth_rtt:
        tcp.rtt_variation += (abs(tcp.smooth_rtt - rtt) - tcp.rtt_variation) / 4
        tcp.smooth_rtt += (rtt - tcp.smooth_rtt) / 8
        tcp.least_rtt = min(tcp.least_rtt, rtt)
    else:
        tcp.smooth_rtt, tcp.least_rtt, tcp.rtt_variation = rtt, rtt, rtt / 2
    wanted = tcp.smooth_rtt + max(4 * tcp.rtt_variation, _TIMER_SLACK)
    tcp.timeout = min(max(wanted, _LEAST_TIMEOUT), _MOST_TIMEOUT)


@compilable
def _settle(tcp: Record, marks: Marks, number: int) -> None:
    """The packet is known to have arrived."""
    mark = marks[number % len(marks)]
    tcp.lost -= mark == _LOST
    tcp.in_flight -= mark in (_IN_FLIGHT, _RESENT)
    tcp.recovery_delivered += mark != _SACKED
    marks[number % len(marks)] = _SACKED


@compilable
def _give_up(tcp: Record, marks: Marks, number: int) -> None:
    marks[number % len(marks)] = _LOST
    tcp.resend_from = min(tcp.resend_from, number) if tcp.lost else number
    tcp.in_flight -= 1
    tcp.lost += 1


@compilable
def _note_sacked(tcp: Record, number: int) -> None:
    """Keep the three highest numbers that arrived out of order."""
    tcp.sacked_3 = max(tcp.sacked_3, min(tcp.sacked_2, number))
    tcp.sacked_2 = max(tcp.sacked_2, min(tcp.sacked_1, number))
    tcp.sacked_1 = max(tcp.sacked_1, number)
