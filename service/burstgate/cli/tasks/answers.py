"""Tails and sizes."""

from pydantic import BaseModel

from burstgate.cli.plots import Canvas
from burstgate.cli.plots import answers as plots
from burstgate.cli.shell import words
from burstgate.cli.shell.progress import progress
from burstgate.cli.shell.report import Report, Status, Table
from burstgate.cli.sources.checks import checked, exactly_one
from burstgate.cli.sources.finding import Subject
from burstgate.cli.tasks.evidence import Evidence
from burstgate.errors import UnreachableTargetError
from burstgate.schemas.answers import Answer, BufferQuery, CapacityQuery, TailQuery
from burstgate.schemas.fields import Target

_PACKET_BYTES = 1500


class _Goal(BaseModel):
    target: Target | None = None


def tail_query(capacity: str, buffer: str, target: float | None, method: str | None) -> TailQuery:
    """With a target the answer is a yes or a no, and a yes is a promise."""
    checked(_Goal, target=target)
    usual = "msq" if target is None else "safe"
    return checked(TailQuery, capacity=capacity, buffer=buffer, method=usual if method is None else method)


def size_query(
    buffer: str | None, capacity: str | None, target: float, method: str
) -> CapacityQuery | BufferQuery:
    exactly_one(buffer=buffer, capacity=capacity)
    if buffer is None:
        return checked(BufferQuery, capacity=capacity, target=target, method=method)
    return checked(CapacityQuery, buffer=buffer, target=target, method=method)


def delay_of(query: TailQuery | CapacityQuery | BufferQuery) -> float:
    """The buffer in seconds; 0 if only the answer can tell."""
    if isinstance(query, TailQuery):
        return _delay(query.buffer.size(query.capacity), query.capacity)
    return query.buffer.seconds if isinstance(query, CapacityQuery) else 0.0


def tail(subject: Subject, query: TailQuery, target: float | None, canvas: Canvas | None) -> Report:
    with progress("Computing"):
        answer = subject.model.tail(query)
    evidence = Evidence(subject, answer, target)
    buffer = words.buffer(answer.buffer_bytes, answer.capacity_bps)
    link = f"{words.rate(answer.capacity_bps)} with a buffer of {buffer}"
    headline, fits = f"P(Q > buffer) is {words.chance(answer.probability)} on {link}.", None
    if target is not None:
        fits = answer.probability <= target and not evidence.replay_misses
        headline = (
            f"The traffic {'fits' if fits else 'does not fit'} {link}, at a target of {words.chance(target)}."
        )
    if canvas:
        plots.draw_tail(canvas, subject, answer, target, headline)
    return Report(
        evidence.document | {"fits": fits},
        headline,
        [Table([*evidence.link, ("", ""), *evidence.traffic])],
        evidence.warnings,
        Status.REFUSED if fits is False else Status.DONE,
    )


def size(subject: Subject, query: CapacityQuery | BufferQuery, canvas: Canvas | None) -> Report:
    answer = _least(subject, query)
    while finer := subject.narrowed(delay_of(query) or _delay(answer.buffer_bytes, answer.capacity_bps)):
        subject, answer = finer, _least(finer, query)
    evidence, goal = Evidence(subject, answer, query.target), f"P(Q > buffer) <= {words.chance(query.target)}"
    if isinstance(query, CapacityQuery):
        given = words.time(query.buffer.seconds) if query.buffer.seconds else words.size(query.buffer.bytes)
        headline = f"This traffic needs {_needed(answer, query)} for {goal} with a buffer of {given}."
        rows = [("Buffer", words.buffer(answer.buffer_bytes, answer.capacity_bps)), *evidence.link]
    else:
        link = words.rate(query.capacity)
        headline = f"This traffic needs a buffer of {_needed(answer, query)} for {goal} on {link}."
        rows = [*evidence.link]
    estimate = _estimate(subject, query)
    if estimate:
        rows.append(("Without margin", f"{_needed(estimate, query)} by msq: an estimate, not a promise"))
    if canvas:
        plots.draw_size(canvas, subject, answer, query.target, headline)
    figures = estimate and estimate.model_dump(include={"method", "capacity_bps", "buffer_bytes"})
    table = Table([*rows, ("", ""), *evidence.traffic])
    return Report(evidence.document | {"estimate": figures}, headline, [table], evidence.warnings)


def _least(subject: Subject, query: CapacityQuery | BufferQuery) -> Answer:
    with progress("Sizing"):
        return (
            subject.model.capacity(query) if isinstance(query, CapacityQuery) else subject.model.buffer(query)
        )


def _delay(buffer_bytes: float, capacity_bps: float) -> float:
    """The delay that the bins must suit. No bin suits a buffer of nothing, so that counts as one packet."""
    return (buffer_bytes or _PACKET_BYTES) * 8 / capacity_bps


def _estimate(subject: Subject, query: CapacityQuery | BufferQuery) -> Answer | None:
    """Beside a promise, what the plain formula says: the gap is the price of the promise."""
    try:
        return _least(subject, query.model_copy(update={"method": "msq"})) if query.method == "safe" else None
    except UnreachableTargetError:
        return None


def _needed(answer: Answer, query: CapacityQuery | BufferQuery) -> str:
    """Rounded up, so that the figure as printed keeps the promise too."""
    if isinstance(query, CapacityQuery):
        return words.rate(answer.capacity_bps, up=True)
    return words.buffer(answer.buffer_bytes, answer.capacity_bps, up=True)
