"""From a question about a model to its answer. Nothing here needs a server."""

from typing import Any

import numpy as np
from pydantic_core import to_json

from burstgate import queueing
from burstgate.queueing import Load, Sizing
from burstgate.queueing.warnings import about_method
from burstgate.schemas.answers import (
    Answer,
    BufferQuery,
    CapacityQuery,
    Curves,
    CurvesAnswer,
    CurvesBody,
    TailQuery,
)
from burstgate.units import Target
from burstgate.warnings import gravest_first


def tail(load: Load, query: TailQuery, version: int | None = None) -> Answer:
    """P(Q > buffer), or the loss."""
    return Answer(**_tail_fields(load, query, version))


def tail_json(load: Load, query: TailQuery, version: int | None = None) -> bytes:
    """The same as JSON, without the cost of checking an ``Answer``."""
    return to_json(_tail_fields(load, query, version))


def capacity(load: Load, query: CapacityQuery, version: int | None = None) -> Answer:
    """The least capacity that meets the target."""
    found = queueing.least_capacity(load, query.buffer, Target(query.target, query.measure), query.method)
    return Answer(**_fields(load, found, query, version))


def buffer(load: Load, query: BufferQuery, version: int | None = None) -> Answer:
    """The least buffer that meets the target."""
    found = queueing.least_buffer(load, query.capacity, Target(query.target, query.measure), query.method)
    return Answer(**_fields(load, found, query, version))


def curves(load: Load, body: CurvesBody, version: int | None = None) -> CurvesAnswer:
    """P(Q > buffer) at every capacity and buffer, by each method."""
    capacities = np.array(body.capacities)[:, None]
    sizes, delays = np.array([(each.bytes, each.seconds) for each in body.buffers]).T
    buffers = sizes + delays * capacities / 8
    found = {
        method: queueing.curve(load, capacities, buffers, method, body.measure) for method in body.methods
    }
    return CurvesAnswer(
        measure=body.measure,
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
    found = queueing.tail(load, query.capacity, size, query.method, query.measure)
    return _fields(load, Sizing(query.capacity, size, found), query, version)


def _fields(
    load: Load, link: Sizing, query: TailQuery | CapacityQuery | BufferQuery, version: int | None
) -> dict[str, Any]:
    found, method, measure = link.tail, query.method, query.measure
    notes = () if isinstance(query, TailQuery) else about_method(method)
    return {
        "probability": found.probability,
        "log10_probability": found.log10_probability,
        "stable": found.stable,
        "utilization": found.utilization,
        "critical_time_scale_seconds": found.critical_time_scale_seconds,
        "capacity_bps": link.capacity_bps,
        "buffer_bytes": link.buffer_bytes,
        "method": method,
        "measure": measure,
        "at_least": link.at_least,
        "version": version,
        "terms": queueing.terms(load, link.capacity_bps, link.buffer_bytes, method, measure)
        if query.terms
        else None,
        "warnings": gravest_first(found.warnings + notes),
    }
