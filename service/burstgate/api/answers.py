"""From a question about a model to its answer. Nothing here needs a server."""

from typing import Any

import numpy as np
from pydantic_core import to_json

from burstgate import queueing
from burstgate.queueing import Load, Sizing
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    Curves,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)


def tail(load: Load, query: TailQuery, version: int | None = None) -> Answer:
    """P(Q > buffer)."""
    return Answer(**_tail_fields(load, query, version))


def tail_json(load: Load, query: TailQuery, version: int | None = None) -> bytes:
    """The same as JSON, without the cost of checking an ``Answer``."""
    return to_json(_tail_fields(load, query, version))


def capacity(load: Load, query: CapacityQuery, version: int | None = None) -> Answer:
    """The least capacity that meets the target."""
    found = queueing.least_capacity(load, query.buffer, query.target, query.method)
    return Answer(**_fields(load, found, query, version))


def buffer(load: Load, query: BufferQuery, version: int | None = None) -> Answer:
    """The least buffer that meets the target."""
    found = queueing.least_buffer(load, query.capacity, query.target, query.method)
    return Answer(**_fields(load, found, query, version))


def curves(load: Load, body: CurvesBody, version: int | None = None) -> CurvesAnswer:
    """P(Q > buffer) at every capacity and buffer, by each method."""
    capacities = np.array(body.capacities)[:, None]
    sizes, delays = np.array([(each.bytes, each.seconds) for each in body.buffers]).T
    buffers = sizes + delays * capacities / 8
    found = {method: queueing.curve(load, capacities, buffers, method) for method in body.methods}
    return CurvesAnswer(
        version=version,
        capacities_bps=body.capacities,
        utilization=(load.mean_bps / capacities[:, 0]).tolist(),
        stable=found[body.methods[0]].stable[:, 0].tolist(),
        buffers_bytes=buffers.tolist(),
        curves=[
            Curves(
                method=method,
                probability=curve.probability.tolist(),
                log10_probability=curve.log10_probability.tolist(),
                critical_time_scale_seconds=np.where(
                    curve.stable, curve.critical_time_scale_seconds, np.array(None)
                ).tolist(),
                warnings=list(curve.warnings),
            )
            for method, curve in found.items()
        ],
    )


def _tail_fields(load: Load, query: TailQuery, version: int | None) -> dict[str, Any]:
    size = query.buffer.size(query.capacity)
    found = queueing.tail(load, query.capacity, size, query.method)
    return _fields(load, Sizing(query.capacity, size, found), query, version)


def _fields(
    load: Load, link: Sizing, query: TailQuery | CapacityQuery | BufferQuery, version: int | None
) -> dict[str, Any]:
    found, method = link.tail, query.method
    return {
        "probability": found.probability,
        "log10_probability": found.log10_probability,
        "stable": found.stable,
        "utilization": found.utilization,
        "critical_time_scale_seconds": found.critical_time_scale_seconds,
        "capacity_bps": link.capacity_bps,
        "buffer_bytes": link.buffer_bytes,
        "method": method,
        "version": version,
        "terms": queueing.terms(load, link.capacity_bps, link.buffer_bytes, method) if query.terms else None,
        "warnings": list(found.warnings),
    }
