"""The unit of a table's values, and what to say when the table does not state one."""

import re
from contextlib import suppress
from dataclasses import replace

from burstgate.errors import AmbiguousTraceError, InvalidRequestError
from burstgate.traffic.readers.columns.names import Role, names_snmp_counter, role_of, words_of
from burstgate.traffic.readers.columns.rows import RowReader
from burstgate.traffic.readers.intake import Intake, ambiguous, spoken
from burstgate.traffic.readers.parse.table import Table
from burstgate.traffic.readers.tools.monitors import known_column
from burstgate.traffic.readers.units.spelling import (
    Unit,
    is_share,
    mentions_other_unit,
    names_rate,
    names_unit,
    parse_unit,
    unit_of_header,
    unit_of_option,
)

_MOST_TITLE_LINES = 100
_METRIC = {"metric", "field", "measurement", "name", "item", "key", "variable", "label"}
_NAMES_UNIT = re.compile(
    r"(?i)\W*(?:\w+[ _.-]?)?(?:units?|einheit|unité|vertical[ _-]?label|y[ _-]?(?:axis|label))\b"
)
# Such as "Total (GB): 12.5", "8 bits" and "Gigabit 0/1".
_OTHER_FACT = re.compile(
    r"(?i)(?:bps|b/s|bit/s|bits?|bytes?|\b[kmg]i?b)\W+\d[\d.,]*\W*$"
    r"|gigabit\b(?! ?(?:/|per))|\d[ -]?bits?\b"
)
_GIVES_UNIT = re.compile(
    r"(?i)(?:\bin |[(\[_]|[:,] ?)(?:kilo|mega|giga|[kmg]i?)?(?:bits?|bytes?|octets|bps|b)\b| per sec"
)


def stated_unit(reader: RowReader) -> Unit | None:
    """The unit in the cells, else the caller's, else the tool's, the header's, the label's or the title's."""
    table, column, intake = reader.table, reader.columns.value, reader.intake
    in_cells = reader.units.unit if reader.units else reader.values.unit
    given = unit_of_option(intake.options.unit) if intake.options.unit else None
    name = table.names[column]
    unit = _of_cells(in_cells, given, name) if in_cells else given or _of_tool(table, column, intake)
    unit = (
        unit
        or unit_of_header(name)
        or (None if is_share(name) else _of_label(reader) or _of_title(table, intake))
    )
    if unit is None and is_share(name):
        raise ambiguous(
            f"Column {name!r:.200} is in per cent: multiply it by the link's speed, and set unit.", "unit"
        )
    if intake.options.packet_size is None:
        if unit and unit.packets:
            raise ambiguous(
                f"Column {table.label(column)!r} counts packets: set packet_size to the bytes in a packet, "
                "or set unit if the values are bytes or bits after all.",
                "packet_size",
            )
        return unit
    if unit and not unit.packets:
        raise InvalidRequestError(
            f"packet_size is for counts of packets, but the values are in {unit.name}: "
            "leave it out, or set unit to packets or pps.",
            option="packet_size",
        )
    unit = unit or Unit("packets", packets=True)
    return unit.per_second() if not given and names_rate(name) else unit


def _of_tool(table: Table, column: int, intake: Intake) -> Unit | None:
    if column not in table.hints.units:
        return None
    if table.hints.unit_doubt:
        intake.warn("unit_assumed", table.hints.unit_doubt)
    return parse_unit(table.hints.units[column])


def _of_label(reader: RowReader) -> Unit | None:
    """In a table of metrics and values, the metric's name is a label. Plain bytes there may be a rate's."""
    names = reader.table.names
    metrics = [
        each.cells[0]
        for each in reader.columns.spare
        if _METRIC & set(words_of(names[each.at])) and len(set(each.cells)) == 1
    ]
    for label in (*reader.only.values(), *metrics):
        with suppress(AmbiguousTraceError):
            known = known_column(label)
            unit = parse_unit(known[1]) if known else unit_of_header(label)
            if (
                unit
                and not unit.packets
                and (unit.size, unit.period) != (1, None)
                and not _OTHER_FACT.search(label)
            ):
                return _assumed(unit, label, reader.intake)
    return None


def _assumed(unit: Unit, source: str, intake: Intake) -> Unit:
    detail = f"The values are read as {unit.name}, after {source!r:.100}: set unit if they are not."
    intake.warn("unit_assumed", detail)
    return unit


def _of_title(table: Table, intake: Intake) -> Unit | None:
    """The unit that the lines above the header give, if they agree on one."""
    lines = [line[:300].strip(" \t,;") for line in table.notes.splitlines()[:_MOST_TITLE_LINES]]
    lines = lines[:-1] if table.has_header and table.label(0) in "".join(lines[-1:]) else lines
    found: dict[tuple[float, float | None], tuple[Unit, str]] = {}
    for line in [each for each in lines if _NAMES_UNIT.match(each)] or lines:
        with suppress(AmbiguousTraceError):
            unit = unit_of_header(line) if role_of(line) is not Role.OTHER else None
            words = re.findall(r"[^\s,;#\"']+", line)
            is_stated = (
                _NAMES_UNIT.match(line) or _GIVES_UNIT.search(line) or any(map(parse_unit, words[-1:]))
            )
            if unit and not unit.packets and is_stated and not _OTHER_FACT.search(line):
                found[unit.size, unit.period] = unit, line
    if len(found) != 1 or intake.options.packet_size:
        return None
    [(unit, line)] = found.values()
    if _NAMES_UNIT.match(line):
        return unit
    if (unit.size, unit.period) != (1, None):
        return _assumed(unit, line, intake)
    # A metric such as if_octets keeps its name when a graph shows its rate.
    return None if re.search(r"(?i)[_.](bytes|octets)|(bytes|octets)[_.]\w", line) else unit


def _of_cells(in_cells: Unit, given: Unit | None, name: str) -> Unit:
    """Cells such as ``1.5 MB`` are per second if the caller or the header says that they are a rate."""
    if given and (given.packets != in_cells.packets or (in_cells.period and not given.period)):
        raise InvalidRequestError(
            "The cells carry a unit of another kind than unit: leave it out.", option="unit"
        )
    if in_cells.period or not (given or names_rate(name) or names_unit(name)):
        return in_cells
    stated = given or unit_of_header(name) or Unit().per_second()
    if stated.period in (None, 1):
        return in_cells.per_second() if stated.period else in_cells
    return replace(in_cells, name=f"{in_cells.name}/{stated.period:g}s", period=stated.period)


def series_unit(table: Table, column: int, stated: Unit | None, intake: Intake) -> Unit:
    """The unit of a series from a tool that exports rates is a rate, unless the caller says otherwise."""
    unit = stated or Unit()
    if not table.hints.rates or intake.options.unit or unit.period:
        return unit
    intake.warn(
        "unit_assumed",
        f"The export does not state its unit, so the values are read as {unit.name} per second: "
        "set unit if they are not, such as unit=bps.",
    )
    return unit.per_second()


def doubt_bytes(table: Table, column: int, step: float, intake: Intake) -> None:
    """No unit was stated, and the values were taken as bytes in a step. Say so if they may be a rate."""
    name, remedy = table.names[column], "set unit, such as bps, kbps, B/s or bytes"
    if names_rate(name) and step > 1:
        raise ambiguous(f"Column {name!r:.200} is a rate, but does not say in what unit: {remedy}.", "unit")
    # Wireshark's I/O graph counts packets unless it was told otherwise.
    is_graph = table.names[0].casefold() == "interval start"
    if names_rate(name) or is_graph or step >= 1 or mentions_other_unit(f"{table.notes} {name}"):
        intake.warn(
            "unit_assumed",
            f"Column {table.label(column)!r} states no unit, so each value is read as the bytes in "
            f"{spoken(step)}. If that is wrong, {remedy}{', or packet_size' * is_graph}.",
        )


def doubt_amounts(name: str, unit: Unit, step: float, intake: Intake) -> None:
    """Graphing tools keep a counter's name for the rate made from it, and Zabbix says Bits for bit/s."""
    is_statistic = {"avg", "average", "mean", "max", "maximum"} & set(words_of(name))
    if step > 1 and (
        is_statistic or names_snmp_counter(name) or re.search(r"(?i)\bbits (received|sent)", name)
    ):
        intake.warn(
            "unit_assumed",
            f"Each value in column {name!r:.200} is read as the {unit.name} in {spoken(step)}, but such a "
            "name often stands for a rate or an average, not a sum. "
            "If it does, set unit, such as B/s or bps.",
        )
