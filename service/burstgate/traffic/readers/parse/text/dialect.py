"""What separates the cells of a text table."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from burstgate.traffic.readers.columns.names import Role, role_of
from burstgate.traffic.readers.parse.cells import NARROW, NUMBERS, PADDING, Kind, kind_of

MARKS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " "}
COMMENT = r"[ \t\"]*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|[-=+_*]{3}[-=+_*| \t]*\r?$)"
"""The start of a comment, or a rule drawn under a header. A spreadsheet's #N/A is neither."""
_LINES_JUDGED = 40


@dataclass(frozen=True)
class Dialect:
    """``name`` is a key of ``MARKS``, or ``none`` for one column. With ``padded``, a run of marks is one."""

    name: str
    padded: bool = False

    @property
    def mark(self) -> str:
        return MARKS.get(self.name, "\x1f")

    def split(self, line: str) -> list[str]:
        """The cells of one line, without their padding."""
        line = line if line.isascii() else line.translate(NARROW)
        if self.padded:
            line = re.sub("[ \t]+" if self.name == "space" else "\t+", self.mark, line.strip(" \t"))
        cells = line.split(self.mark)
        if '"' in line:
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=self.mark, skipinitialspace=True))
        return [cell.strip(PADDING) for cell in cells]

    def unpad(self, block: bytes) -> bytes:
        """Whole lines with one mark between cells and none at either end."""
        if not self.padded:
            return block
        data = np.frombuffer(block, np.uint8)
        blank = (data == 9) | (data == 13) | (data == (32 if self.name == "space" else 9))
        # Of each run keep the last blank, unless it ends the line; then drop it if it starts the line.
        data = data[~(blank & np.append(blank[1:] | (data[1:] == 10), True))]
        blank = (data == 9) | (data == (32 if self.name == "space" else 9))
        data[blank] = ord(self.mark)
        blank[1:] &= data[:-1] == 10
        return bytes(data[~blank] if blank.any() else data)


def find_dialect(lines: list[str], stated: str | None, decimal: str | None) -> Dialect:
    """The dialect that best turns the last of these lines, which are surely data, into numbers and dates."""
    body = [line for line in lines if re.search(r"\d", line) and not re.match(COMMENT, line)]
    judged = body[-_LINES_JUDGED:]
    name = stated or _find_mark(judged, lines, decimal)
    return Dialect(name, name == "space" or (name == "tab" and _is_tab_padded(judged, lines)))


def _find_mark(judged: list[str], lines: list[str], decimal: str | None) -> str:
    scores = {name: _score(Dialect(name, name == "space"), judged) for name in MARKS}
    for name in ("tab", "semicolon", "pipe"):
        if scores[name] and scores[name] >= min(2, scores["comma"]):
            return name
    cells = [line.strip(PADDING) for line in judged]
    whole = [
        any(pattern.match(cell) for pattern in NUMBERS.values()) and kind_of(cell) is Kind.NUMBER
        for cell in cells
    ]
    if sum(whole) * 10 >= len(cells) * 7 and not _has_columns(judged, lines, scores, decimal):
        return "none"
    # In "0,5 1500" the commas are decimal marks: splitting there leaves a cell that is no number.
    if (
        scores["space"] > scores["comma"]
        and (not scores["comma"] or _is_all_data(Dialect("space", True), judged))
        and not _has_comma_header(judged[-1], lines)
    ):
        return "space"
    return "comma" if scores["comma"] else "none"


def _has_comma_header(row: str, lines: list[str]) -> bool:
    """Whether a line names the cells between the row's commas, so that its spaces are inside those."""
    by_comma, by_space = Dialect("comma").split, Dialect("space", True).split
    return any(
        len(names := by_comma(line)) == len(by_comma(row)) > 1
        and role_of(names[0]) is Role.TIME
        and (", " not in line or len(by_space(line)) != len(by_space(row)))
        for line in lines[:_LINES_JUDGED]
        if not re.match(COMMENT, line)
    )


def _score(dialect: Dialect, lines: list[str]) -> float:
    """The usual number of cells with data in a line; 0 if lines do not split."""
    rows = [
        dialect.split(line)[:64]
        for line in lines
        if dialect.mark in line or (dialect.padded and "\t" in line)
    ]
    rows = [row for row in rows if len(row) > 1]
    if len(rows) * 2 < len(lines) or not rows:
        return 0.0
    kinds = [[kind_of(cell) for cell in row] for row in rows[-12:]]
    data = [row.count(Kind.NUMBER) + row.count(Kind.DATE) for row in kinds]
    return float(np.percentile(data, 60, method="higher"))


def _is_all_data(dialect: Dialect, lines: list[str]) -> bool:
    cells = [cell for line in lines[-12:] for cell in dialect.split(line)[:64]]
    commas = Dialect("comma").split(lines[-1])
    return not any(cell.endswith(",") for cell in cells) and (
        sum(kind_of(cell) is Kind.TEXT for cell in cells) * 3 <= len(cells)
        and any(kind_of(cell) is Kind.TEXT or re.fullmatch(r"\d+ \d+", cell) for cell in commas)
    )


def _has_columns(judged: list[str], lines: list[str], scores: dict[str, float], decimal: str | None) -> bool:
    """Each line reads as one number, such as 1,5 or 12 345. It is two if every line splits alike."""
    for name in ("comma", "space"):
        dialect = Dialect(name, name == "space")
        widths = Counter(len(dialect.split(line)) for line in judged)
        width, count = widths.most_common(1)[0] if widths else (1, 0)
        if scores[name] < 2 or (name == "comma" and decimal == "comma"):
            continue
        above = [line for line in lines if re.search(r"[^\W\d]{2}", line) and not re.match(COMMENT, line)]
        if above and name == "comma":
            return len(dialect.split(above[-1])) >= width or any(
                len(dialect.split(line)) == width for line in above
            )
        firsts = [dialect.split(line)[0] for line in judged]
        if count >= len(judged) - 1 and len(set(firsts)) > 1:
            return True
    return False


def _is_tab_padded(judged: list[str], lines: list[str]) -> bool:
    """Whether runs of tabs line the columns up, as opposed to marking empty cells."""
    if not any("\t\t" in line.strip() or line.startswith("\t") for line in judged):
        return False
    plain, padded = Dialect("tab"), Dialect("tab", True)
    widths = {len(padded.split(line)) for line in judged if "\t" in line.strip()}
    headers = [line for line in lines if "\t" in line and not re.search(r"(^|\t)[-\d.]+(\t|$)", line)]
    filled = max((sum(map(bool, plain.split(line))) for line in headers), default=0)
    return len(widths) == 1 and filled <= widths.pop()
