"""Synthesis down binary trees, in chunks, so that memory does not grow with the length."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from burstgate.numeric.arrays import Floats

Roots = Callable[[int, np.random.Generator], Floats]
"""Draws that many roots."""

Split = Callable[[int, Floats, np.random.Generator], Floats]
"""Given a level and parents that span 2^(level + 1) bins, draws their children, twice as many, in order."""

_CHUNK_DEPTH = 18
_MOST_THREADS = 4


def tree_chunks(
    length: int, seed: int, depth: int, roots: Roots, split: Split, into: Floats | None = None
) -> Iterator[Floats]:
    """Yield the first ``length`` leaves of a row of independent trees of 2^depth leaves each.

    A node is a number, or a row of numbers. Every chunk has a random stream of its own, so the
    result does not depend on the number of threads. With ``into``, the chunks are parts of that array.
    """
    chunk_bins = 1 << _CHUNK_DEPTH
    below = min(depth, _CHUNK_DEPTH)
    rng = _stream(seed, 0)
    tops = (
        _descend(roots(-(-length >> depth), rng), depth, below, length, split, rng) if depth > below else None
    )

    def chunk(index: int) -> Floats:
        own, bins = _stream(seed, index + 1), min(chunk_bins, length - index * chunk_bins)
        nodes = roots(-(-bins >> depth), own) if tops is None else tops[index : index + 1]
        leaves = _descend(nodes, below, 0, bins, split, own)
        if into is None:
            return leaves
        # A thread that frees its own chunk gets the same memory again, and spares the kernel's page faults.
        place = into[index * chunk_bins :][:bins]
        place[:] = leaves
        return place

    return in_order(partial(chunk, index) for index in range(-(-length // chunk_bins)))


def interleave(left: Floats, right: Floats) -> Floats:
    """Children in order of time: left[0], right[0], left[1], …"""
    children = np.empty((2 * len(left), *left.shape[1:]))
    children[0::2], children[1::2] = left, right
    return children


def share_out(parents: Floats, left_shares: Floats) -> Floats:
    """The children of a conservative cascade: the left gets a share of its parent, the right the rest."""
    children = np.empty(2 * len(parents))
    np.multiply(parents, left_shares, out=children[0::2])
    np.subtract(parents, children[0::2], out=children[1::2])
    return children


def in_order(work: Iterator[Callable[[], Floats]]) -> Iterator[Floats]:
    """Do the work on a few threads, a little ahead of the reader, and yield the results in order."""
    threads = min(_MOST_THREADS, os.cpu_count() or 1)
    with ThreadPoolExecutor(threads) as pool:
        pending: deque[Future[Floats]] = deque()
        for step in work:
            pending.append(pool.submit(step))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _descend(
    nodes: Floats, top: int, bottom: int, bins: int, split: Split, rng: np.random.Generator
) -> Floats:
    """From nodes of 2^top bins to those of 2^bottom, keeping only what the first ``bins`` bins need."""
    for level in range(top - 1, bottom - 1, -1):
        nodes = split(level, nodes, rng)[: -(-bins >> level)]
    return nodes


def _stream(seed: int, index: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(index,))))
