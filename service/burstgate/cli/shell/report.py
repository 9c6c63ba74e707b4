"""What a verb has to say, and how it is printed. Every piece of text passes through ``words.plain``."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import typer

from burstgate.cli.shell.words import plain
from burstgate.warnings import BurstgateWarning

Row = Sequence[str]


class Status(IntEnum):
    """The command's exit statuses. After a signal it is 128 plus the signal's number."""

    DONE = 0
    FAILED = 1
    MISUSE = 2
    REFUSED = 3


@dataclass(frozen=True)
class Table:
    """Rows under a header; with no header, a list of labels and values. Nothing is ever cut short."""

    rows: Sequence[Row]
    header: Row = ()
    text_columns: int = 1
    """So many columns, from the first, are set left under a header. The others hold figures."""

    def lines(self) -> Iterator[str]:
        from rich.cells import cell_len

        rows = [[plain(cell) for cell in row] for row in (self.header, *self.rows) if row]
        widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
        for number, row in enumerate(rows):
            cells = []
            for place, (cell, width) in enumerate(zip(row, widths, strict=True)):
                padding = " " * (width - cell_len(cell))
                cells.append(padding + cell if self.header and place >= self.text_columns else cell + padding)
            line = "  ".join(cells).rstrip()
            yield typer.style(line, bold=True) if self.header and number == 0 else line


@dataclass(frozen=True)
class Report:
    """A verb's result: ``document`` for scripts, and the rest for people."""

    document: Any
    headline: str = ""
    parts: Sequence[Table | str] = ()
    warnings: Iterable[BurstgateWarning] = field(default=())
    status: Status = Status.DONE

    def show(self, as_json: bool, err: bool = False) -> None:
        """Print it. Styles are dropped unless it goes to a terminal."""
        if as_json:
            from pydantic_core import to_jsonable_python

            typer.echo(json.dumps(to_jsonable_python(self.document), indent=2, allow_nan=False))
            return
        label = typer.style("Warning", fg="yellow")
        blocks = [
            [typer.style(plain(self.headline), bold=True)] if self.headline else [],
            *([plain(part)] if isinstance(part, str) else list(part.lines()) for part in self.parts),
            [f"{label} ({plain(each.code)}): {plain(each.detail)}" for each in dict.fromkeys(self.warnings)],
        ]
        typer.echo("\n\n".join("\n".join(block) for block in blocks if block), err=err)


def note(text: str) -> None:
    """Tell the user something that is no part of the result."""
    typer.echo(f"burstgate: {plain(text)}", err=True)
