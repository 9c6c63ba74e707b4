"""Caches under one budget of bytes."""

import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from burstgate.numeric.cache import (
    DEFAULT_BUDGET,
    Cache,
    NotKeptError,
    making_at_most,
    set_budget,
    used_bytes,
)
from burstgate.queueing import combine, tail
from tests.support.loads import short_form

ENTRY = 10_000


@pytest.fixture(autouse=True)
def budget():
    set_budget(0)
    set_budget(100 * ENTRY)
    yield 100 * ENTRY
    set_budget(DEFAULT_BUDGET)


def misses(cache, keys):
    made = []
    for key in keys:
        cache.get(key, lambda key=key: made.append(key) or "value")
    return len(made)


def test_what_fits_is_made_once():
    assert misses(Cache(lambda _: ENTRY), [*range(80)] * 3) == 80


def test_caches_share_the_budget_between_threads(budget):
    caches = [Cache(lambda _: ENTRY) for _ in range(4)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(misses, caches, [range(500)] * 4))
    assert budget / 2 < sum(cache.bytes for cache in caches) == used_bytes() <= budget


def test_a_cycle_a_little_past_the_budget_mostly_hits():
    cache = Cache(lambda _: ENTRY)
    misses(cache, range(115))
    assert misses(cache, [*range(115)] * 10) < 1150 * 0.35


def test_a_stream_of_new_entries_spares_those_in_use():
    cache, missed = Cache(lambda _: ENTRY), 0
    misses(cache, range(20))
    for turn in range(1, 51):
        missed += misses(cache, range(20))
        misses(cache, range(100 * turn, 100 * turn + 20))
    assert missed < 20


def test_a_value_larger_than_the_budget_is_given_but_evicts_nothing(budget):
    cache = Cache(len)
    cache.put("small", b"x")
    assert len(cache.get("large", lambda: bytes(budget + 1))) == budget + 1
    assert (cache.peek("large"), cache.peek("small")) == (None, b"x")


def test_a_dropped_cache_gives_its_bytes_back():
    cache = Cache(lambda _: ENTRY)
    misses(cache, range(10))
    del cache
    gc.collect()
    assert used_bytes() == 0


def test_answers_do_not_depend_on_the_budget():
    flows = [(short_form("mwm", hurst=hurst, scales=4).load, 5) for hurst in np.linspace(0.6, 0.8, 3)]
    answers = set()
    for size in (0, 200_000, DEFAULT_BUDGET):
        set_budget(size)
        answers.add(tail(combine(flows), 170, 100, "safe").probability)
        assert used_bytes() <= size
    assert len(answers) == 1


def test_results_outlast_the_ingredients_that_flood_the_cache():
    ingredients, results, made = Cache(lambda _: ENTRY), Cache(lambda _: ENTRY), []
    for key in [*range(20)] * 3:
        parts = [(key, part) for part in range(60)]
        results.get(key, lambda key=key, parts=parts: made.append(key) or misses(ingredients, parts) + 1)
    assert len(made) <= 22


def test_results_that_nobody_asks_for_give_way_in_the_end():
    stale, wanted = Cache(lambda _: ENTRY), Cache(lambda _: ENTRY)
    for key in range(100):
        stale.put(key, "value", worth=100)
    misses(wanted, [*range(50)] * 40)
    assert misses(wanted, range(50)) == 0


def test_a_cache_with_a_share_drops_its_own_oldest_and_counts_its_keys():
    others, passing = Cache(lambda _: ENTRY), Cache(lambda _: ENTRY // 2, lambda _: ENTRY // 2, share=0.1)
    misses(others, range(80))
    misses(passing, range(500))
    assert list(passing.entries) == [*range(491, 500)]
    assert misses(others, range(80)) == 0


def test_work_that_may_make_only_a_few_values_stops_and_keeps_them():
    cache = Cache(lambda _: ENTRY)
    with pytest.raises(NotKeptError), making_at_most(3):
        misses(cache, range(5))
    with making_at_most(0):
        assert misses(cache, range(3)) == 0
    assert misses(cache, range(5)) == 2
