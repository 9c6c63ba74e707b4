"""What a column's name says about its role."""

import re
from enum import Enum, auto
from functools import lru_cache

from burstgate.traffic.readers.units.spelling import names_rate, names_unit


class Role(Enum):
    UNKNOWN = auto()
    TIME = auto()
    INTERVAL = auto()
    """The time since the row before."""
    INDEX = auto()
    AMOUNT = auto()
    SIZE = auto()
    """The size of one packet or frame."""
    PART_SIZE = auto()
    """The size of a packet's captured part or of an inner layer: second best."""
    PACKETS = auto()
    SAMPLING = auto()
    """One packet in this many was recorded."""
    OTHER = auto()
    """A number that is not traffic, such as a port."""


TRAFFIC = (Role.AMOUNT, Role.SIZE, Role.PART_SIZE)
SIZES = (Role.SIZE, Role.PART_SIZE)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SECONDS_IN = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "d": 86400.0,
    "cs": 0.01,
    "100ns": 1e-7,
}
_TIME_UNITS = {
    word: unit
    for unit, words in {
        "s": "s sec secs second seconds",
        "ms": "ms msec millis millisecond milliseconds",
        "us": "us μs usec micros microsecond microseconds",
        "ns": "ns nsec nanos nanosecond nanoseconds",
        "min": "min minute minutes",
        "h": "h hour hours",
        "d": "day days",
    }.items()
    for word in words.split()
}
_TIME = _words(
    "time times timestamp timestamps ts t date datetime epoch unixtime clock elapsed arrival "
    "zeit zeitstempel datum temps heure tiempo fecha hora tempo tijd tid czas время 时间"
)
_INTERVAL = _words("delta interarrival iat inter dt ipg ipd")
_NEIGHBOUR = _words("next prev previous between gap diff")
_DURATION = _words("duration dur td dauer durée acctsessiontime sessiontime")
_START = _words("start started first begin stime starttime acctstarttime")
_END = _words("end ended last stop te etime ltime endtime acctstoptime")
_OF_FLOW = _words("flow rel abs seen switched") | _TIME_UNITS.keys()
_INDEX = _words("no nr n num number index idx id row seq frame packet pkt bin slot sample step unnamed 0")
_SIZE = _words("length len size framesize pktsize pktlen packetsize packetlength länge größe longueur taille")
_PART = _words("cap caplen captured incl ip ipv6 tcp udp data payload")
_OTHER = _words(
    "port srcport dstport sport dport ttl proto protocol flags vlan id ifindex stream psnr ssim qp "
    "error errors errs loss duration rtt latency delay jitter window hdr header "
    "dur td pos pts dts queue percent pct utilization utilisation status cpu uptime"
)
# These may be in bytes or bit/s, and still are not the traffic.
_NEVER_TRAFFIC = _words("capacity limit buffer drop drops dropped discards discarded mem memory")
_DIRECTION = _words(
    "in out rx tx inbound outbound ingress egress up down upload download ul dl "
    "sent received recv send trans transmit"
)
_SOURCE = _words(
    "if iface ifname ifindex ifdescr interface port device host hostname link direction series metric "
    "sensor item itemid oid instance node target site circuit vlan name agent router switch exporter"
)
_SAMPLING = re.compile(r"(?:sampl(?:ing|er|e) ?(?:packet )?(?:rate|ratio|factor|interval)|^sampling)$")
_GLUED_GAP = re.compile(r"time(to|since)(next|last|previous|prev)(frame|packet|)")
_SILK = {"sTime": "start time", "eTime": "end time"}
_SNMP = r"if(hc)?(in|out)(octets|\w*pkts)"
_AMOUNT = _DIRECTION | _words("value values traffic amount volume load usage counter ibyt obyt")


def words_of(name: str) -> list[str]:
    """
    >>> words_of("frame.timeEpoch [ms]")
    ['frame', 'time', 'epoch', 'ms']
    """
    name = _SILK.get(name, name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\{.*\}", "", name[:300]))
    return re.findall(r"[^\W_]+", _GLUED_GAP.sub(r" time \1 \2 \3 ", spaced.casefold()))


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role:
    """The role that this name suggests."""
    words, unit = set(words_of(name)), names_unit(name)
    if _SAMPLING.search(" ".join(words_of(name))):
        return Role.SAMPLING
    if words & _NEVER_TRAFFIC or re.search(r"(?i)if(high)?speed|if[ _]?index$|^(in|out)_if$", name):
        return Role.OTHER
    if words & _OTHER and not words <= _INDEX and not words & _TIME and unit != "bytes":
        return Role.OTHER
    # The length of many packets, and a counter's rise in one direction.
    if (words & _SIZE and words & {"packets", "pkts"}) or (words - _DIRECTION == {"delta"} != words):
        return Role.AMOUNT
    if words & _SIZE or (unit == "bytes" and words & {"packet", "pkt", "frame"}):
        return Role.PART_SIZE if words & _PART else Role.SIZE
    if unit == "bytes" or (unit is None and names_rate(name)):
        return Role.AMOUNT
    is_of_neighbour = words & _NEIGHBOUR or {"since", "last"} <= words
    if words & _INTERVAL or words == {"gap"} or (is_of_neighbour and words & (_TIME | _TIME_UNITS.keys())):
        return Role.INTERVAL
    is_start = len(words) > 1 and words & _START and words <= _START | _OF_FLOW | {"interval"}
    if words & _TIME or is_start or (words and words <= _TIME_UNITS.keys()):
        return Role.OTHER if words & (_OTHER - {"pts", "dts"}) else Role.TIME
    if (words and words <= _INDEX) or name.strip() == "#":
        return Role.INDEX
    return Role.PACKETS if unit else Role.AMOUNT if words & _AMOUNT else Role.UNKNOWN


def is_only_direction(name: str) -> bool:
    """Whether only a word such as ``in`` marks this column as traffic, so its neighbours may be too."""
    return bool(_DIRECTION & set(words_of(name))) and not names_unit(name) and role_of(name) is Role.AMOUNT


def names_duration(name: str) -> bool:
    """Whether this is what flow records call the time that a flow lasted."""
    return bool(_DURATION & set(words_of(name)))


def names_start(name: str) -> bool:
    """Whether a time of this name is when something began."""
    return bool(_START & set(words_of(name)))


def names_end(name: str) -> bool:
    """Whether a time of this name is when something ended."""
    return bool(_END & set(words_of(name)))


def time_unit_of(name: str) -> str | None:
    """The unit of time in a name such as ``Time [ms]``. SNMP's clock ticks in hundredths of a second."""
    ticks = "cs" if re.search(r"(?i)sysuptime|timeticks", name) else None
    return next((_TIME_UNITS[word] for word in reversed(words_of(name)) if word in _TIME_UNITS), ticks)


def names_span(name: str) -> bool:
    """Whether numbers of this name are lengths of time."""
    return bool(time_unit_of(name) or set(words_of(name)) & (_DURATION | {"interval", "wait", "sleep"}))


def names_counter(name: str) -> bool:
    """Whether this is what SNMP, Prometheus or people call a counter."""
    return bool(re.search(rf"(?i){_SNMP}|counter|cumul|_total\b", name)) and not (
        names_rate(name) or re.search(r"(?i)delta|diff|increase", name)
    )


def names_snmp_counter(name: str) -> bool:
    """Whether this is a counter of the interfaces MIB, such as ``ifInOctets``."""
    return names_counter(name) and bool(re.search(f"(?i){_SNMP}", name))


def names_source(name: str) -> bool:
    """Whether a column of this name tells where traffic was measured."""
    return bool(_SOURCE & set(words_of(name)))


def least_counter_bits(name: str) -> int:
    """64 for SNMP's high-capacity counters, however low they stand; any other may have 32."""
    return 64 if re.search(r"(?i)ifhc(in|out)", name) else 32
