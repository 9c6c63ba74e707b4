"""Which source the user asked for. Each is imported only when it is chosen."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from burstgate.errors import InvalidRequestError, UnavailableError
from burstgate.watch.sources.interface import Direction, Interface
from burstgate.watch.spans import Source

# For each source: the options that it needs, and the others that it takes.
_OPTIONS = {
    "file": ({"file"}, {"speed", "interface", "unit", "reading"}),
    "prometheus": ({"prometheus", "query"}, {"unit"}),
    "snmp": ({"snmp", "interface"}, {"direction"}),
    "interface": ({"interface"}, {"direction"}),
}


@dataclass(frozen=True)
class SourceChoice:
    """The fields are the command's options. ``reading`` holds further ones about the file."""

    interface: str | None = None
    direction: Direction | None = None
    snmp: str | None = None
    prometheus: str | None = None
    query: str | None = None
    unit: str | None = None
    file: Path | None = None
    speed: float | None = None
    bin: float | None = None
    reading: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        given = {name for name, value in vars(self).items() if value not in (None, "", {})} - {"bin"}
        if not (source := next((name for name in _OPTIONS if name in given), None)):
            raise InvalidRequestError("Say what to watch: give --interface, --snmp, --prometheus or --file.")
        needed, optional = _OPTIONS[source]
        if missing := needed - given:
            raise InvalidRequestError(f"--{source} needs --{min(missing)} too.")
        if extra := given - needed - optional:
            name = min(self.reading if extra == {"reading"} else extra - {"reading"}).replace("_", "-")
            raise InvalidRequestError(f"--{name} does not go with --{source}: leave one of them out.")

    def open(self, link_bin_seconds: float | None) -> Source:
        """The source, in the link's bins if there is a link. A file may have finer ones of its own."""
        width, direction = link_bin_seconds or self.bin, self.direction or "out"
        if self.file:
            from burstgate.watch.sources.recording import Recording

            options = self.reading | {
                "bin": self.bin or width,
                "unit": self.unit,
                "interface": self.interface,
            }
            return Recording(self.file, options, 1.0 if self.speed is None else self.speed, width)
        if self.bin and self.bin != width:
            raise InvalidRequestError(f"The link takes bins of {width:g} s: leave --bin out.")
        if self.prometheus:
            from burstgate.watch.sources.prometheus import PrometheusQuery

            return PrometheusQuery(self.prometheus, self.query or "", self.unit, width)
        if self.snmp:
            try:
                from burstgate.watch.sources.snmp import SnmpInterface
            except ModuleNotFoundError:
                raise UnavailableError("SNMP needs an extra: pip install 'burstgate[snmp]'.") from None
            return SnmpInterface(self.snmp, self.interface or "", direction, width)
        return Interface(self.interface or "", direction, width)
