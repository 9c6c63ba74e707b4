"""What a verb has to say, and how it is printed. Every piece of text passes through ``words.plain``."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import click

from burstgate.cli.common.words import plain
from burstgate.warnings import BurstgateWarning, gravest_first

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
            yield click.style(line, bold=True) if self.header and number == 0 else line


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

            click.echo(json.dumps(to_jsonable_python(self.document), indent=2, allow_nan=False))
            return
        blocks = [
            [click.style(plain(self.headline), bold=True)] if self.headline else [],
            *([plain(part)] if isinstance(part, str) else list(part.lines()) for part in self.parts),
            [_line(each) for each in ordered(self.warnings)],
        ]
        click.echo("\n\n".join("\n".join(block) for block in blocks if block), err=err)


def ordered(warnings: Iterable[BurstgateWarning]) -> list[BurstgateWarning]:
    """Each once, gravest first."""
    return gravest_first(dict.fromkeys(warnings))


def _line(warning: BurstgateWarning) -> str:
    text = f"({plain(warning.code)}): {plain(warning.detail)}"
    if warning.severity == "note":
        return click.style(f"Note {text}", dim=True)
    if warning.severity == "caution":
        return f"{click.style('Warning', fg='yellow')} {text}"
    return f"{click.style('Warning', fg='red')} {text} {click.style('[unreliable]', fg='red')}"


def note(text: str) -> None:
    """Tell the user something that is no part of the result."""
    click.echo(f"burstgate: {plain(text)}", err=True)


@contextmanager
def progress(doing: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal. It pulses until it is told the share that is done."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda _share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=None)
        # Work can go on after its measured part, as reading does after an upload: never look finished.
        yield lambda share: bar.update(task, total=1, completed=min(share, 0.99))
