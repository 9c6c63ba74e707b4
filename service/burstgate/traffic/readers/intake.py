"""One reading in progress: what the caller asked for, and the warnings that have come up."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from burstgate.errors import AmbiguousTraceError, InvalidRequestError, LimitExceededError
from burstgate.schemas.reading import ReadOptions
from burstgate.warnings import BurstgateWarning, Severity


@dataclass(frozen=True, slots=True)
class ReadLimits:
    """The most that one file may take: bytes, also after decompression, and bins.

    ``max_document_bytes`` is for the formats that are held in memory whole: workbooks, XML, and JSON other
    than an array of numbers.
    """

    max_bytes: int = 2 * 2**30
    max_bins: int = 2**26
    max_document_bytes: int = 2**27


_MOST_LISTED = 12
_SPANS = (("years", 365.25 * 86400), ("days", 86400.0), ("h", 3600.0), ("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))


@dataclass
class Intake:
    """Passed to every step of a reading."""

    options: ReadOptions
    limits: ReadLimits
    warnings: dict[str, BurstgateWarning] = field(default_factory=dict)

    def warn(self, code: str, detail: str, severity: Severity | None = None) -> None:
        """Note a warning. A second pass over the file replaces the note of the first."""
        self.warnings[code] = (
            BurstgateWarning(code, detail, severity) if severity else BurstgateWarning(code, detail)
        )

    def quiet(self) -> "Intake":
        """For a look at the file whose warnings do not count."""
        return Intake(self.options, self.limits)

    def check_bins(self, bins: float, cause: str, remedy: str = "Send a shorter stretch.") -> None:
        """Refuse a trace of this many bins if that is past the limit."""
        if bins > self.limits.max_bins:
            raise LimitExceededError(
                f"{cause}: that is more than the limit of {self.limits.max_bins} bins. {remedy}",
                limit=self.limits.max_bins,
            )

    def refuse_options(self, subject: str, *names: str) -> None:
        """An option that would be ignored is an error: the caller expects something else of the file."""
        for name in names:
            if getattr(self.options, name) is not None:
                raise InvalidRequestError(f"{name} does not apply to {subject}: leave it out.", option=name)


def ambiguous(detail: str, option: str, choices: Sequence[str] = ()) -> AmbiguousTraceError:
    """The error for a file that ``option`` would settle."""
    return AmbiguousTraceError(detail, option=option, choices=_offered(choices))


def misfit(detail: str, option: str, choices: Sequence[str]) -> InvalidRequestError:
    """The error for a value of ``option`` that the file does not have."""
    return InvalidRequestError(detail, option=option, choices=_offered(choices))


def _offered(choices: Sequence[str]) -> list[str]:
    return [choice[:500] for choice in choices[:100]]


def listed(names: Iterable[str]) -> str:
    """Names from a file, quoted and kept short, for a message."""
    shown = [f"{name[:80]!r}" for name in names]
    more = len(shown) - _MOST_LISTED
    return ", ".join(shown[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "gap"), counted(2, "gap")
    ('1 gap', '2 gaps')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"


def spoken(seconds: float) -> str:
    """A time in a unit that suits it.

    >>> spoken(300), spoken(0.04), spoken(1e9)
    ('300 s', '40 ms', '31.688 years')
    """
    fits = (span for span in _SPANS if seconds >= span[1] * (2 if span[1] > 1 else 1))
    name, length = next(fits, _SPANS[-1])
    return f"{seconds / length:.5g} {name}"
