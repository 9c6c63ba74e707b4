"""The reply of Prometheus's HTTP API to ``query_range``: a matrix of series, each with labels and samples."""

from typing import Any

from burstgate.errors import UnreadableTraceError
from burstgate.traffic.readers.columns.names import names_counter, names_snmp_counter
from burstgate.traffic.readers.intake import Intake, ambiguous, listed, misfit
from burstgate.traffic.readers.parse.table import Hints, Table, table_of


def is_reply(document: dict[str, Any]) -> bool:
    """Whether this is the API's envelope, or the data from inside it."""
    data = document.get("data", document)
    return (isinstance(data, dict) and "resultType" in data) or "errorType" in document


def reply_table(document: dict[str, Any], intake: Intake) -> Table:
    """The chosen series. A metric keeps its name only where no function, such as ``rate``, was applied."""
    chosen = _choose(_matrix(document), intake.options.series)
    samples = [sample for series in chosen for sample in series["values"]]
    if not all(isinstance(sample, list) and len(sample) == 2 for sample in samples):
        raise UnreadableTraceError(
            "A sample in the Prometheus reply is not a time and a value: send it unchanged."
        )
    name = str(chosen[0]["metric"].get("__name__", "value"))
    hints = Hints(
        layout="counter" if name.endswith("_total") and ":" not in name else None,
        time_column=0,
        value_column=1,
        decimal="point",
        stepwise=True,
        rates=True,
        wraps=names_snmp_counter(name),
    )
    facts = {"format": "prometheus", "series": _label(chosen[0]) if len(chosen) == 1 else "all"}
    return table_of(["time [s]", name], [[sample[at] for sample in samples] for at in (0, 1)], facts, hints)


def _matrix(document: dict[str, Any]) -> list[dict[str, Any]]:
    if "errorType" in document:
        raise UnreadableTraceError(
            f"Prometheus answered with an error, {document.get('error')!r:.200}: query again."
        )
    data = document.get("data", document)
    result = data.get("result")
    if data["resultType"] != "matrix" or not isinstance(result, list):
        raise UnreadableTraceError(
            "The Prometheus reply is for one instant: use query_range, which gives a matrix."
        )
    if not result:
        raise UnreadableTraceError(
            "The Prometheus reply holds no series: check the query and its time range."
        )
    for series in result:
        if not (
            isinstance(series, dict)
            and isinstance(series.setdefault("metric", {}), dict)
            and isinstance(series.get("values"), list)
        ):
            raise UnreadableTraceError(
                "A series in the Prometheus reply has no values: query a counter or a rate."
            )
    return result


def _choose(result: list[dict[str, Any]], wanted: str | None) -> list[dict[str, Any]]:
    if wanted == "all":
        return result
    found = [series for series in result if wanted is None or _matches(series["metric"], wanted)]
    if len(found) == 1:
        return found
    first = (found or result)[0]["metric"]
    shared = {
        key for key in first if all(series["metric"].get(key) == first[key] for series in found or result)
    }
    choices = [_label(series, shared if len(result) > 1 else set()) for series in found or result]
    if not found:
        raise misfit(f"series {wanted!r} is not in the reply: it has {listed(choices)}.", "series", choices)
    total = [] if names_counter(str(first.get("__name__", ""))) else ["all"]
    remedy = f"set series to one of {listed(choices)}{', or to all for their sum' * len(total)}"
    detail = f"The reply holds {len(found)} series: {remedy}."
    raise ambiguous(detail, "series", choices + total)


def _matches(labels: dict[str, Any], wanted: str) -> bool:
    spellings = {text for key, value in labels.items() for text in (str(value), f"{key}={value}")}
    return wanted in spellings or all(
        part.strip() in spellings for part in wanted.strip("{}").replace('"', "").split(",")
    )


def _label(series: dict[str, Any], hidden: set[str] | None = None) -> str:
    text = ",".join(f"{key}={value}" for key, value in series["metric"].items() if key not in (hidden or ()))
    return text[:500].encode(errors="replace").decode()
