"""The unit of a column of values, from an option, a header or the cells themselves."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from burstgate import units
from burstgate.errors import InvalidRequestError
from burstgate.traffic.readers.intake import ambiguous

_SPANS = {
    word: span
    for span, words in {
        "us": "us",
        "ms": "ms msec",
        "s": "s sec secs second seconds sek sekunde seconde seg segundo secondo",
        "min": "m min mins minute minutes minuto",
        "h": "h hr hour hours std stunde heure hora",
        "day": "d day",
    }.items()
    for word in words.split()
}
_EACH = r"(?:/|\b(?:per|pro|par|por|each|every)(?![a-z]))"
_PREFIX = r"(?P<prefix>kilo|mega|giga|tera|[kmgt]i?)"
_WORD = r"(?P<word>bits?|bytes?|octets?|packets?|pkts?|pck|frames|[bp])"
_PERIOD = rf"(?P<count>\d{{1,9}}(?:\.\d{{1,9}})?)? ?(?P<span>{'|'.join(_SPANS)})"
_UNIT = re.compile(rf"{_PREFIX}? ?{_WORD}(?:(?P<ps>ps)| ?(?:/|per ) ?{_PERIOD})?", re.IGNORECASE)
_IN_HEADER = re.compile(
    rf"(?<![^\W\d])(?:{_PREFIX} ?)?{_WORD}(?P<ps> ?ps| s(?:ec)?)?(?![a-zà-ÿ])", re.IGNORECASE
)
_PER = re.compile(rf"{_EACH} ?{_PERIOD}(?![a-z])", re.IGNORECASE)
_PER_UNKNOWN = re.compile(
    rf" ?{_EACH} ?(?!interval|bin|tick|step|slot|sample|frame|packet|pkt|row|poll|period|window|time)\w",
    re.IGNORECASE,
)
_INCREASE = re.compile(rf"\b(?:increase|delta)\([^\[\]]*\[{_PERIOD}\]", re.IGNORECASE)
# Arithmetic in a query, a derivative over an unknown time, or a multiplier.
_RESCALED = re.compile(
    r"[)\]] ?(?:\* ?8 ?)?(?:/ ?[\d(]|\* ?(?!8(?![\d.]))\d)|deriv"
    r"|\b(?:thousand|million|billion)s?\b|[(\[](?:[kmg]|'?000s?)[)\]]|(?:\bx|[×*]) ?1(?:000|024|e\d|0\^)",
    re.IGNORECASE,
)
# Where a word starts inside a name such as ifHCInOctets, rxbytes or BitsPerSecond.
_JOINT = re.compile(
    r"_|(?<=[a-z])(?=Per|Sec|Bits|[KMG][bB]|Bps)|(?<=[a-zA-Z]{2})(?=(?i:bytes|octets|p(?:ac)?ke?ts))"
    r"|(?<=[a-z]s)(?=[A-Z])|(?<=ctet|cket)(?=[A-Z])"
    r"|(?i:(?<=per)(?=sec|min|hour)|(?<=[a-z])(?=per(?:sec|min|hour))|(?<=byte)(?=rate))"
)
_GLUED = re.compile(
    r"(?<![a-z])(rx|tx|in|out|up|down|sent|recv|total|avg|average|mean|max|min|peak)"
    r"(?=(?:[kmgt]i?)?(?:bits?|bytes?|[bp]ps)(?![a-z])|[kmg]i?b(?![a-z])|pck|b/s)",
    re.IGNORECASE,
)
_RATE_WORD = re.compile(r"(?<![a-z])i?rate|bitrate|datarate|throughput|bandwidth|speed", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Unit:
    """``size`` bytes, or that many packets, in each ``period`` seconds if it is a rate."""

    name: str = "bytes"
    size: float = 1.0
    period: float | None = None
    packets: bool = False

    def per_second(self) -> "Unit":
        """This unit as a rate, if it is not one already."""
        return self if self.period else replace(self, name=f"{self.name}/s", period=1.0)

    def base(self) -> "Unit":
        """The unit of the same kind that has no prefix."""
        amount = Unit("packets", packets=True) if self.packets else Unit()
        return amount.per_second() if self.period else amount


@lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    """The unit that ``text`` spells, or None.

    >>> parse_unit("Mbit/s")
    Unit(name='Mbit/s', size=125000.0, period=1.0, packets=False)
    """
    found = _UNIT.fullmatch(text.strip()) if text.isascii() else None
    if not found:
        return None
    prefix, word = found["prefix"] or "", found["word"]
    prefix = prefix[0] if len(prefix) > 2 else prefix
    period = 1.0 if found["ps"] else _period(found)
    packets = word[0] in "pPfF"
    try:
        if period and not packets:
            size = units.parse_capacity(f"1{prefix}{word}{found['ps'] or '/s'}") / 8
        else:
            size = units.parse_bytes(f"1{prefix}{'B' if packets else word}")
    except InvalidRequestError:
        return None
    return Unit(text.strip(), size, period, packets)


def unit_of_option(text: str) -> Unit:
    """The unit that a caller gave."""
    if unit := parse_unit(text):
        return unit
    raise InvalidRequestError(
        f"unit {text!r:.60} is not known: give an amount (bytes, bits, kB, Mbit, packets) "
        "or a rate (bps, Mbps, B/s, pps).",
        option="unit",
    )


def unit_of_header(name: str) -> Unit | None:
    """The unit that a column's name states, or None. The name may be a Prometheus query.

    >>> unit_of_header("Bytes Received/sec").name, unit_of_header("rate(if_octets[5m]) * 8").name
    ('Bytes/sec', 'bits/s')
    """
    text = _plain(name)
    found = _unit_word(text)
    if not found:
        return None
    per = _PER.search(text) or _INCREASE.search(text)
    spelling = f"{found['prefix'] or ''}{found['word']}"
    if re.search(r"\* ?8(?![\d.])|(?<![\d.])8 ?\*", text):
        spelling = f"{found['prefix'] or ''}bits"
    if found["ps"]:
        spelling += "/s" if found["ps"][0] == " " else found["ps"]
    elif per:
        spelling += f"/{per['count'] or ''}{per['span']}"
    elif _RATE_WORD.search(text):
        spelling += "/s"
    unit = parse_unit(spelling)
    if unit is None or _RESCALED.search(text) or (not unit.period and _PER_UNKNOWN.match(text, found.end())):
        raise ambiguous(
            f"The header {name!r:.200} leaves the unit in doubt: set unit, such as MB or Mbps.", "unit"
        )
    return unit


def names_unit(name: str) -> str | None:
    """``packets`` or ``bytes`` if the name has a word for such a unit."""
    found = _unit_word(_plain(name))
    return found and ("packets" if found["word"][0] in "pPfF" else "bytes")


def is_share(text: str) -> bool:
    """Whether a header or a unit says that the values are per cent of something."""
    return bool(re.search(r"(?i)(?<![\d.])(?<!\d )%(?!\w)|percent(?!ile)", _plain(text)))


def mentions_other_unit(text: str) -> bool:
    """Whether a title or a comment speaks of a unit other than plain bytes."""
    return bool(
        re.search(r"(?i)(?<![a-z])(?:[kmg]i?(?:b|bits?|bytes?)|bits|bit/s|bytes/s)(?![a-z])|bps|b/s\b", text)
        or re.search(r"(?i)бит|[кмг]байт|/с", text)
    )


def names_rate(name: str) -> bool:
    """Whether the name speaks of a rate, with or without a unit."""
    return bool(_RATE_WORD.search(_plain(name)) or _PER.search(_plain(name)))


def _plain(name: str) -> str:
    text = _JOINT.sub(" ", _GLUED.sub(r"\1 ", re.sub(r"\{.*\}", "", name[:300])))
    text = re.sub(r"\b([kKMGT]i?)o(?=/|[)\]]|$)", r"\1B", text)  # French: Mo is MB.
    # Columns called bit rate hold bit/s, kbit/s or bytes, so the words state no unit.
    return re.sub(r"(?i)bit rate", "bitrate", text)


def _unit_word(text: str) -> re.Match[str] | None:
    def is_unit(found: re.Match[str]) -> bool:
        # "100 Mbps link" gives the link's speed, and "packet trace" counts nothing.
        if found["prefix"] and re.search(r"(?<![\w/])\d+ ?$", text[: found.start()]):
            return False
        if found["word"].lower() in ("packets", "pkts") and re.search(r"(?i)(len|length|size)\b", text):
            return False
        if found["word"].lower() in ("packet", "pkt"):
            return bool(re.match(r"(?i) ?(delta |total )?(count|cnt|rate|/|per\b|$)", text[found.end() :]))
        if len(found["word"]) > 1 or found["ps"] or _PER.match(text, found.end()):
            return True
        bracketed = text[max(found.start() - 1, 0)] in "[("
        return found["word"] in "bB" and bool(found["prefix"] or bracketed)

    words = [found for found in _IN_HEADER.finditer(text) if is_unit(found)]
    # In "packet bytes" the unit is bytes, and in "octets (Mbps)" the last word decides.
    return max(reversed(words), key=lambda found: found["word"][0] not in "pPfF", default=None)


def _period(found: re.Match[str]) -> float | None:
    if not found["span"] or not float(found["count"] or 1):
        return None
    return units.parse_seconds(f"{found['count'] or 1}{_SPANS[found['span'].lower()]}")
