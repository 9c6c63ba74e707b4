"""A bounded view of a stored array of bytes per bin."""

from contextlib import closing

from burstgate.errors import InvalidRequestError
from burstgate.schemas.traces import View, ViewHistogram, ViewQuery
from burstgate.store.arrays import StoredArray
from burstgate.traffic.view import aggregate, histogram

_BLOCK_BINS = 2**18


def view(array: StoredArray, bin_seconds: float, query: ViewQuery) -> View:
    """The stretch that the query asks for, from the array's first column. The array is closed."""
    with closing(array):
        rest = array.rows - query.start
        if rest <= 0:
            raise InvalidRequestError(f"The trace has {array.rows} bins: give a start below that.")
        each = query.bins_per_point or -(-rest // query.points)
        bins = min(rest, each * query.points)
        blocks = array.blocks(_BLOCK_BINS, query.start, query.start + bins)
        points = aggregate((block[:, 0] for block in blocks), bins, each)
    rates = points.means * 8 / bin_seconds
    edges, counts = histogram(rates, query.classes)
    return View(
        start=query.start,
        bins=bins,
        total_bins=array.rows,
        bins_per_point=each,
        start_seconds=query.start * bin_seconds,
        step_seconds=each * bin_seconds,
        mean_bps=rates.tolist(),
        peak_bps=(points.peaks * 8 / bin_seconds).tolist(),
        histogram=ViewHistogram(edges_bps=edges.tolist(), counts=counts),
    )
