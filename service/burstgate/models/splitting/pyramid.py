"""A series seen as trees: the two children of every parent, scale by scale."""

from collections.abc import Iterator

from burstgate.numeric.arrays import Floats


def sibling_rates(series: Floats, depth: int) -> Iterator[tuple[Floats, Floats]]:
    """For parents of 2^1 to 2^depth bins, the amounts per bin of their left and their right children."""
    rates = series
    for _ in range(depth):
        paired = len(rates) // 2 * 2
        left, right = rates[0:paired:2], rates[1:paired:2]
        yield left, right
        rates = (left + right) / 2
