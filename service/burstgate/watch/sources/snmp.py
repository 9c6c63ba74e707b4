"""An interface of a router or switch, over SNMP v2c or v3. The credentials come from the environment."""

import os
import socket
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar
from urllib.parse import urlsplit

from gufo import snmp
from gufo.snmp.sync import SnmpSession

from burstgate.errors import InvalidRequestError, NotFoundError, UnavailableError
from burstgate.watch.counters import Arrivals, Counters, SlowRefresh
from burstgate.watch.sources.interface import Direction
from burstgate.watch.spans import COARSE_BIN_SECONDS, Clock, Span

Key = TypeVar("Key")

_DEFAULT_BIN_SECONDS = 10.0
_TIMEOUT_SECONDS = 2.0
_UPTIME = "1.3.6.1.2.1.1.3.0"
_IF, _IFX = "1.3.6.1.2.1.2.2.1", "1.3.6.1.2.1.31.1.1.1"
_NAME_COLUMNS = (f"{_IFX}.1", f"{_IF}.2")
_DISCONTINUITY = f"{_IFX}.19"
# Octets in 64 bits, octets in 32 bits, discards, and unicast, multicast and broadcast packets.
_COLUMNS = {
    "in": (f"{_IFX}.6", f"{_IF}.10", f"{_IF}.13", f"{_IFX}.7", f"{_IFX}.8", f"{_IFX}.9"),
    "out": (f"{_IFX}.10", f"{_IF}.16", f"{_IF}.19", f"{_IFX}.11", f"{_IFX}.12", f"{_IFX}.13"),
}
_AUTH = {
    "SHA": snmp.Sha1Key,
    "SHA-224": snmp.Sha224Key,
    "SHA-256": snmp.Sha256Key,
    "SHA-384": snmp.Sha384Key,
    "SHA-512": snmp.Sha512Key,
    "MD5": snmp.Md5Key,
}
_PRIVACY = {"AES": snmp.Aes128Key, "AES-192": snmp.Aes192Key, "AES-256": snmp.Aes256Key, "DES": snmp.DesKey}


class SnmpInterface:
    """Polls several times a bin, to see when the device refreshes its counters."""

    def __init__(self, address: str, name: str, direction: Direction, bin_seconds: float | None) -> None:
        self.bin_seconds = bin_seconds or _DEFAULT_BIN_SECONDS
        if self.bin_seconds < COARSE_BIN_SECONDS:
            raise InvalidRequestError(
                f"SNMP counters refresh too slowly for bins of {self.bin_seconds:g} s, which would hide "
                "bursts: use a bin of 1s or more, such as 10s."
            )
        self.poll_seconds = min(max(self.bin_seconds / 20, 0.2), 5.0)
        self._host, self._port = _host_and_port(address)
        self._name, self._columns, self._credentials = name, _COLUMNS[direction], _credentials()
        self._session: SnmpSession | None = None
        self._name_column, self._index, self._uptime, self._boots = "", "", 0, 0
        self._clock, self._arrivals = Clock(), Arrivals(self.poll_seconds)
        self._refresh = SlowRefresh(self.bin_seconds)
        self.counts_packets = self._read().packets > 0

    def poll(self) -> Iterable[Span]:
        if self._clock.follow_step():
            self._arrivals = Arrivals(self.poll_seconds)
        span = self._arrivals.up_to(self._read())
        return self._refresh.join(span) if span else []

    def close(self) -> None:
        self._session = None

    def _read(self) -> Counters:
        # After any failure the session starts anew: a reboot changes v3's clock, and may renumber interfaces.
        session, self._session = self._session, None
        try:
            session = session or self._connect()
            counters = self._counters(session)
        except (OSError, snmp.SnmpError) as error:
            cause = "no reply" if isinstance(error, TimeoutError) else str(error) or type(error).__name__
            raise UnavailableError(
                f"Cannot read {self._host} port {self._port} over SNMP ({cause}): check the address, "
                "the credentials, and that the device lets this host read IF-MIB."
            ) from None
        self._session = session
        return counters

    def _connect(self) -> SnmpSession:
        address = str(socket.getaddrinfo(self._host, self._port, type=socket.SOCK_DGRAM)[0][4][0])
        session = SnmpSession(address, self._port, timeout=_TIMEOUT_SECONDS, **self._credentials)
        session.refresh()
        names: list[str] = []
        for column in _NAME_COLUMNS:
            for oid, value in session.fetch(column):
                names.append(_text(value))
                if names[-1] == self._name:
                    self._name_column, self._index = column, oid.rpartition(".")[2]
                    return session
        known = ", ".join(list(dict.fromkeys(names))[:20]) or "none to these credentials"
        raise NotFoundError(f"{self._host} has no interface {self._name!r:.60}: it shows {known}.")

    def _counters(self, session: SnmpSession) -> Counters:
        oids = [f"{column}.{self._index}" for column in (self._name_column, _DISCONTINUITY, *self._columns)]
        asked = self._clock.now()
        found: Mapping[str, Any] = session.get_many([_UPTIME, *oids])
        now = (asked + self._clock.now()) / 2
        name, discontinuity, wide, narrow, discards, *packets = map(found.get, oids)
        if _text(name) != self._name or not isinstance(octets := narrow if wide is None else wide, int):
            raise NotFoundError(f"{self._host} shows no counters for the interface {self._name!r:.60}.")
        self._boots += found.get(_UPTIME, 0) < self._uptime
        self._uptime = found.get(_UPTIME, 0)
        return Counters(
            now,
            octets,
            sum(each or 0 for each in packets),
            discards or 0,
            identity=(self._boots, self._index, discontinuity, wide is None),
            byte_bits=32 if wide is None else 64,
        )


def _text(value: object) -> str:
    return value.decode(errors="replace").rstrip("\0") if isinstance(value, bytes) else str(value)


def _host_and_port(address: str) -> tuple[str, int]:
    if "@" not in address:
        try:
            parts = urlsplit(f"//{address}")
            if parts.hostname and parts.hostname.encode("idna") and not parts.path:
                return parts.hostname, parts.port or 161
        except ValueError:
            pass
    raise InvalidRequestError("Give the device as HOST, HOST:PORT or [IPV6]:PORT, with no credentials.")


def _credentials() -> dict[str, Any]:
    if name := os.environ.get("BURSTGATE_SNMP_USER"):
        auth, privacy = _key("AUTH", _AUTH), _key("PRIVACY", _PRIVACY)
        if privacy and not auth:
            raise InvalidRequestError("SNMP privacy needs authentication: set BURSTGATE_SNMP_AUTH_PASSWORD.")
        return {"user": snmp.User(name, auth_key=auth, priv_key=privacy)}
    if community := os.environ.get("BURSTGATE_SNMP_COMMUNITY"):
        return {"community": community}
    raise InvalidRequestError(
        "SNMP needs credentials: set BURSTGATE_SNMP_COMMUNITY for v2c, or for v3 BURSTGATE_SNMP_USER, "
        "BURSTGATE_SNMP_AUTH_PASSWORD and BURSTGATE_SNMP_PRIVACY_PASSWORD."
    )


def _key(purpose: str, protocols: Mapping[str, Callable[[bytes], Key]]) -> Key | None:
    """The first of the protocols is the default."""
    variable = f"BURSTGATE_SNMP_{purpose}"
    protocol = os.environ.get(f"{variable}_PROTOCOL", next(iter(protocols))).upper()
    if protocol not in protocols:
        raise InvalidRequestError(f"{variable}_PROTOCOL must be one of {', '.join(protocols)}.")
    password = os.environ.get(f"{variable}_PASSWORD")
    return protocols[protocol](os.fsencode(password)) if password else None
