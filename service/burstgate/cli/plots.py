"""The picture that ``--plot`` writes. matplotlib is an extra, and is imported only then."""

import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from burstgate.cli.common.run import Run
from burstgate.cli.common.words import plain
from burstgate.errors import InvalidRequestError, UnavailableError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FORMATS = ("png", "svg", "pdf")
_STYLE = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.3,
    "legend.fontsize": 9,
}


@dataclass(frozen=True)
class Canvas:
    file: BinaryIO
    format: str
    source: str

    @classmethod
    def open(cls, run: Run, path: Path | None, source: str | None) -> "Canvas | None":
        """None if no picture is wanted. Call it before the work, so that it fails before it."""
        if path is None:
            return None
        if (form := path.suffix[1:].lower()) not in _FORMATS:
            raise InvalidRequestError("--plot needs a file that ends in .png, .svg or .pdf.")
        try:
            import matplotlib.figure  # noqa: F401
        except ImportError:
            raise UnavailableError("--plot needs matplotlib: pip install 'burstgate[plot]'.") from None
        return cls(run.output(path), form, "standard input" if source == "-" else Path(source or "").name)

    @contextmanager
    def panels(self, title: str, columns: int, rows: int = 1) -> Iterator[list["Axes"]]:
        """Axes to draw on. The picture is written when the block ends."""
        import matplotlib
        from matplotlib.figure import Figure

        # Its warnings are about letters that the font lacks, and about curves with nothing above zero.
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings(action="ignore", category=UserWarning):  # type: ignore[arg-type]
            figure = Figure(figsize=(max(6 * columns, 9), 4 * rows + 1), layout="constrained")
            figure.suptitle(
                f"{plain(self.source):.80}\n{textwrap.fill(title, 110)}".strip(),
                parse_math=False,
                fontsize=11,
            )
            yield list(figure.subplots(rows, columns, squeeze=False).flat)
            for axes in figure.axes:
                if axes.get_legend_handles_labels()[0]:
                    axes.legend()
            figure.savefig(self.file, format=self.format, dpi=120)


def say_empty(axes: "Axes", text: str) -> None:
    """In place of a curve that there is not."""
    axes.text(0.5, 0.5, text, ha="center", va="center", color="grey", transform=axes.transAxes)
    axes.set(xticks=[], yticks=[])


def mega(rates_bps: Iterable[float]) -> list[float]:
    """Rates in Mbit/s."""
    return [rate / 1e6 for rate in rates_bps]
