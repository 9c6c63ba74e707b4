"""Links with many models, which may not all fit in the caches."""

import numpy as np
import pytest

from burstgate import models, queueing
from burstgate.admission.deciding import Request
from burstgate.admission.records import Demand
from burstgate.catalog import versions
from burstgate.catalog.models import NotBuiltError, only_built
from burstgate.numeric.cache import DEFAULT_BUDGET, set_budget
from burstgate.queueing.spectrum import Summand
from burstgate.schemas.links import LinkBody
from burstgate.traffic import Trace
from tests.support.service import sqlite_only


@pytest.fixture(autouse=True)
def _usual_budget_afterwards():
    yield
    set_budget(DEFAULT_BUDGET)


def stored(services, seed):
    model = models.fit("measured", Trace(np.random.default_rng(seed).gamma(2, 500, 256), 0.01)).model
    return model, services.models.put(f"m{seed}", model).version


def filled(services, link, seeds):
    """Put a link with three flows of a new model for each seed, and give the models' names."""
    names = [stored(services, seed)[1].name for seed in seeds]
    services.links.put(link, LinkBody(capacity=3e6 * len(names) + 1e7, buffer="20ms", target=1e-3))
    services.flows.put_group(link, "m", {name: Demand(name, count=3) for name in names}, None)
    return names


def recorded(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(given) or function(*given))
    return calls


@pytest.mark.slow
@sqlite_only
def test_three_links_of_100_models_take_turns_without_making_anything_again(services, monkeypatch):
    first = {link: filled(services, link, range(100 * k, 100 * k + 100))[0] for k, link in enumerate("abc")}
    read, made = recorded(monkeypatch, versions, "document"), recorded(monkeypatch, Summand, "__init__")
    for flow in range(3):
        for link, model in first.items():
            services.flows.admit(Request(f"new-{flow}", (link,), Demand(model)))
    assert read == made == []


def test_a_link_decides_from_its_tables_when_its_models_have_left_the_memory(services, monkeypatch):
    names = filled(services, "lan", range(4))
    for name in names:
        services.models._built.discard(services.models.find(name).id)
    read = recorded(monkeypatch, versions, "document")
    assert services.flows.admit(Request("new", ("lan",), Demand(names[0]))).outcome == "admitted"
    assert not read


def test_with_too_little_memory_a_decision_reads_each_model_once_and_is_the_same(services, monkeypatch):
    names = filled(services, "lan", range(4))
    trial = Request("new", ("lan",), Demand(names[0]), dry_run=True)
    expected = services.flows.admit(trial).hops[0].link.status
    set_budget(0)
    set_budget(500_000)
    read = recorded(monkeypatch, versions, "document")
    assert services.flows.admit(trial).hops[0].link.status == expected
    assert len(read) == len(names)


def test_a_load_outlives_its_model_and_fetches_it_only_where_that_may_take_time(services):
    model, version = stored(services, 0)
    load = services.models.load(version.id)
    set_budget(0)
    set_budget(DEFAULT_BUDGET)
    with pytest.raises(NotBuiltError), only_built():
        queueing.tail(load, 2e6, 5000, "safe")
    for method in ("safe", "msq", "msq-fan"):
        assert queueing.tail(load, 2e6, 5000, method) == queueing.tail(model.load, 2e6, 5000, method)
