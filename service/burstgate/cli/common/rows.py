"""The rows that describe a trace, a model and a link's figures, for the verbs that share them."""

from typing import Any

from burstgate.cli.common import words
from burstgate.cli.common.report import Report, Row, Table
from burstgate.schemas.admission import Figures
from burstgate.schemas.models import ModelBody, Source
from burstgate.schemas.traces import TraceSummary

_SHOWN_ELSEWHERE = ("bins", "fitted_bins")


def trace_rows(trace: TraceSummary) -> list[Row]:
    """How a file was understood and what it holds, so that a wrong guess can be seen."""
    return _read_rows(trace, trace.duration_seconds, trace.peak_bps)


def _read_rows(trace: TraceSummary | Source, seconds: float, peak_bps: float | None) -> list[Row]:
    read_as, width = trace.read_as, words.time(seconds / trace.bins)
    how = [read_as.format, read_as.layout]
    if read_as.time_column:
        how.append(f"times in column {read_as.time_column}")
    how.append(f"{read_as.unit} in column {read_as.value_column}" if read_as.value_column else read_as.unit)
    packets = "" if trace.packets is None else f" in {trace.packets:,.0f} packets"
    span = f"{words.time(seconds)} in {trace.bins:,} bins of {width}"
    return [
        ("Read as", ", ".join(how)),
        ("Trace", f"{span}, {words.size(trace.total_bytes)}{packets}"),
        ("Mean", words.rate(trace.total_bytes * 8 / seconds)),
        *([] if peak_bps is None else [("Peak", f"{words.rate(peak_bps)} over {width}")]),
    ]


def detail_rows(rows: list[Row]) -> list[Row]:
    """The rows of a trace, marked as those of the capture that gave the bursts."""
    return [("", ""), *((f"Detail: {label.lower()}", text) for label, text in rows)]


def model_row(document: dict[str, Any], profile: str | None = None) -> Row:
    """Which model it is."""
    stored = f"{document['name']} version {document['version']}, " if document["name"] else ""
    what = f"the profile {profile}" if profile else document["kind"]
    return "Model", f"{stored}{what}, bins of {words.time(document['bin_seconds'])}"


def model_report(document: dict[str, Any], headline: str = "") -> Report:
    """A model, with those of its parameters that are single values."""
    model, rows = ModelBody.model_validate(document), [model_row(document)]
    if source := model.source:
        rows += _read_rows(source, model.duration_seconds or source.bins * model.width, model.peak_bps)
    if (mean := ("Mean", words.rate(model.mean_bps or 0))) not in rows:
        rows.append(("Model's mean", mean[1]) if source else mean)
    single = [
        f"{name} {value:.6g}" if isinstance(value, float) else f"{name} {value}"
        for name, value in model.parameters.items()
        if isinstance(value, int | float | str) and len(str(value)) < 40 and name not in _SHOWN_ELSEWHERE
    ]
    rows.append(("Parameters", ", ".join(single) or "see --json"))
    if detail := model.detail:
        rows += detail_rows(_read_rows(detail, detail.bins * model.width, detail.read_as.peak_bps))
    return Report(document, headline, [Table(rows)], model.warnings)


def figure_rows(figures: Figures, measure: str) -> list[Row]:
    """How a link fares."""
    return [
        (
            words.capital(words.measured(measure)),
            f"{words.chance(figures.probability)}; the target is {words.chance(figures.target)}",
        ),
        ("Utilization", words.share(figures.utilization)),
        ("Critical time scale", words.time(figures.critical_time_scale_seconds)),
    ]
