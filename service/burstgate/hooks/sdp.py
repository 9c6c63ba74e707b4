"""Reads from an SDP offer (RFC 8866) what bears on traffic. Of lines that disagree, the costlier holds."""

import re
from collections import defaultdict
from dataclasses import dataclass

from burstgate.errors import InvalidRequestError, LimitExceededError

_MOST_CHARACTERS = 65536
_MOST_STREAMS = 16
_STATIC_CODECS = {
    "0": "pcmu/8000",
    "3": "gsm/8000",
    "4": "g723/8000",
    "8": "pcma/8000",
    "9": "g722/8000",
    "13": "cn/8000",
    "15": "g728/8000",
    "18": "g729/8000",
    "31": "h261/90000",
    "34": "h263/90000",
}
_MEDIA = re.compile(r"(\S+)\s+([0-9]+)(?:/[0-9]+)?\s+(\S+)\s+(\S.*)")
_NUMBER = re.compile(r"[0-9]{1,12}(\.[0-9]{1,12})?")

Lines = defaultdict[str, list[str]]
"""A section's values in lower case, by what precedes them, such as ``c``, ``b=as`` or ``a=ptime``."""


@dataclass(frozen=True, slots=True)
class Codec:
    """An offered format, such as ``pcmu/8000``, with the parameters of its ``a=fmtp`` lines."""

    encoding: str
    parameters: str

    @property
    def name(self) -> str:
        return self.encoding.partition("/")[0]


@dataclass(frozen=True, slots=True)
class Stream:
    """An active stream. ``number`` is its place in the offer, which later offers keep."""

    number: int
    media: str
    codecs: frozenset[Codec]
    ptime_ms: float
    bandwidth_bps: float | None
    srtp: bool
    ipv6: bool


def active_streams(offer: str) -> list[Stream]:
    """The streams that may carry traffic, in either direction."""
    session, *sections = _sections(offer)
    streams = (_stream(number, own, session, len(sections)) for number, own in enumerate(sections, 1))
    return [stream for stream in streams if stream]


def _sections(offer: str) -> list[Lines]:
    if len(offer) > _MOST_CHARACTERS:
        raise LimitExceededError(
            f"The SDP is longer than {_MOST_CHARACTERS} characters: send the offer alone.",
            limit=_MOST_CHARACTERS,
        )
    sections: list[Lines] = [defaultdict(list)]
    for line in re.split(r"[\r\n]+", offer.lower()):
        key, _, value = line.strip().partition("=")
        if key == "m":
            sections.append(defaultdict(list))
        elif key in ("a", "b"):
            name, _, value = value.partition(":")
            key = f"{key}={name.strip()}"
        sections[-1][key].append(value.strip())
    if len(sections) == 1:
        raise InvalidRequestError("The SDP has no m= line: send the whole offer, with its line breaks.")
    if len(sections) - 1 > _MOST_STREAMS:
        raise LimitExceededError(
            f"The SDP has more than {_MOST_STREAMS} m= lines: offer fewer streams.", limit=_MOST_STREAMS
        )
    return sections


def _stream(number: int, own: Lines, session: Lines, stream_count: int) -> Stream | None:
    if not (found := _MEDIA.fullmatch(line := own["m"][0])):
        raise InvalidRequestError(
            f"The SDP's line m={line!r:.60} is not valid: it takes a type, a port, a protocol and formats."
        )
    media, port, protocol, formats = found.groups()
    is_closed = not port.strip("0") and not own["a=bundle-only"]
    if is_closed or (_directions(own) or _directions(session)) == {"inactive"}:
        return None
    # The session's bandwidth is that of all streams together, and video takes nearly all of it.
    shared = _bandwidth(session) if media == "video" or stream_count == 1 else None
    ptimes = _numbers(own, "a=ptime", 1) or _numbers(session, "a=ptime", 1) or [20]
    return Stream(
        number,
        media,
        _codecs(set(formats.split()), own) if "rtp" in protocol else frozenset({Codec(protocol, "")}),
        min(ptimes + _numbers(own, "a=maxptime", 1) + _numbers(session, "a=maxptime", 1)),
        _bandwidth(own) or shared,
        srtp="savp" in protocol or bool(own["a=crypto"]),
        ipv6=any("ip6" in address.split() for address in own["c"] or session["c"]),
    )


def _codecs(formats: set[str], own: Lines) -> frozenset[Codec]:
    mapped, parameters = _by_format(own["a=rtpmap"]), _by_format(own["a=fmtp"])
    codecs = set()
    for number in formats:
        # A static number counts as its own codec too, since the other side may not read the a=rtpmap.
        encodings = mapped[number] + ([_STATIC_CODECS[number]] if number in _STATIC_CODECS else [])
        joined = ";".join(parameters[number])
        codecs |= {Codec(each.removesuffix("/1"), joined) for each in encodings or [f"format {number}"]}
    return frozenset(codecs)


def _by_format(values: list[str]) -> Lines:
    found: Lines = defaultdict(list)
    for value in values:
        number, _, rest = value.partition(" ")
        found[number].append(rest.strip())
    return found


def _directions(lines: Lines) -> set[str]:
    return {each for each in ("sendrecv", "sendonly", "recvonly", "inactive") if lines[f"a={each}"]}


def _bandwidth(lines: Lines) -> float | None:
    """In bit/s. A zero is no limit, as many phones take it."""
    own = [1000 * kilobits for kilobits in _numbers(lines, "b=as")] + _numbers(lines, "b=tias")
    return max(own, default=0) or 1000 * max(_numbers(lines, "b=ct"), default=0) or None


def _numbers(lines: Lines, key: str, least: float = 0) -> list[float]:
    for value in lines[key]:
        if not _NUMBER.fullmatch(value) or float(value) < least:
            raise InvalidRequestError(
                f"The SDP's {key} is {value!r:.60}: it takes a number, {least} or more."
            )
    return [float(value) for value in lines[key]]
