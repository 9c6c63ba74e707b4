"""The ledger against a plain model in memory. The traffic is steady, so the model only has to add rates."""

from dataclasses import dataclass

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test
from sqlalchemy import delete

from burstgate import models
from burstgate.admission.deciding import Request
from burstgate.admission.records import Demand
from burstgate.errors import AdmissionDeniedError, InUseError, NotFoundError
from burstgate.schemas.links import LinkBody
from burstgate.store.tables.admission import links
from tests.support.admission import Clock, room_for

LINKS, MODELS = ("east", "west"), ("small", "large")
a_link, a_model = st.sampled_from(LINKS), st.sampled_from(MODELS)
a_count, a_ttl = st.integers(1, 4), st.sampled_from([None, 2, 5])
a_route = st.lists(a_link, min_size=1, unique=True)


@dataclass
class Booking:
    route: list
    model: str
    version: int
    rate: int
    count: int
    ends: float


class Ledgers(RuleBasedStateMachine):
    def __init__(self, services):
        super().__init__()
        self.services = services
        services.ledger.clock = self.clock = Clock()
        with services.database.write() as connection:
            connection.execute(delete(links))
        self.booked, self.latest, self.room, self.background = {}, {}, {}, {}
        for rate, model in enumerate(MODELS, start=1):
            self.refit(model, rate)
        for link in LINKS:
            self.resize(link, 8, None)

    def load(self, link, leaving_out=None):
        flows = (each for key, each in self.booked.items() if link in each.route and key != leaving_out)
        background = self.latest[self.background[link]][1] if self.background[link] else 0
        return background + sum(each.rate * each.count for each in flows)

    @rule(model=a_model, rate=st.integers(1, 3))
    def refit(self, model, rate):
        stored = self.services.models.put(model, models.build("constant", 1, {"mean": rate}))
        self.latest[model] = stored.version.version, rate

    @rule(link=a_link, room=st.integers(1, 14), background=st.none() | a_model)
    def resize(self, link, room, background):
        self.services.links.put(link, LinkBody(**room_for(room), background=background))
        self.room[link], self.background[link] = room, background

    @rule(link=a_link, name=st.sampled_from("ab"), model=a_model, count=a_count, ttl=a_ttl)
    def admit(self, link, name, model, count, ttl):
        self.ask((name, link), [link], model, count, ttl)

    @rule(route=a_route, name=st.sampled_from("pq"), model=a_model, count=a_count, ttl=a_ttl)
    def admit_path(self, route, name, model, count, ttl):
        self.ask((name, None), route, model, count, ttl)

    @rule(data=st.data(), ttl=a_ttl)
    def renew(self, data, ttl):
        if self.booked:
            key, old = data.draw(st.sampled_from(list(self.booked.items())))
            assert self.ask(key, old.route, old.model, old.count, ttl).outcome == "renewed"

    def ask(self, key, route, model, count, ttl):
        old = self.booked.get(key)
        covered = old.route if old and old.model == model and count <= old.count else []
        version, rate = (old.version, old.rate) if set(route) <= set(covered) else self.latest[model]
        untested = covered if old and old.version == version else []
        full = [x for x in route if x not in untested and self.load(x, key) + rate * count > self.room[x]]
        request = Request(key[0], tuple(route), Demand(model, None, count), ttl, is_path=key[1] is None)
        if full:
            with pytest.raises(AdmissionDeniedError) as refusal:
                self.services.flows.admit(request)
            assert refusal.value.facts["refused_by"] == full
            return None
        verdict = self.services.flows.admit(request)
        assert (verdict.outcome == "admitted") == (old is None)
        self.booked[key] = Booking(route, model, version, rate, count, self.clock.now + (ttl or 1e9))
        return verdict

    @rule(key=st.tuples(st.sampled_from("ab"), a_link) | st.tuples(st.sampled_from("pq"), st.none()))
    def release(self, key):
        if self.booked.pop(key, None):
            self.services.flows.release(*key)
        else:
            with pytest.raises(NotFoundError):
                self.services.flows.release(*key)

    @rule(seconds=st.integers(1, 3))
    def wait(self, seconds):
        self.clock.now += seconds
        self.booked = {key: each for key, each in self.booked.items() if each.ends > self.clock.now}

    @rule(model=a_model)
    def delete_model(self, model):
        if model in {*self.background.values(), *(each.model for each in self.booked.values())}:
            with pytest.raises(InUseError):
                self.services.models.delete(model)
        else:
            self.services.models.delete(model)
            self.refit(model, 1)

    # A rule and no invariant: reading a link brings it up to date, and decisions must not rely on that.
    @rule(model=a_model)
    def read_links(self, model):
        for link in (view.link for view in self.services.links.page()):
            load, room = self.load(link.name), self.room[link.name]
            assert link.flow_count == sum(x.count for x in self.booked.values() if link.name in x.route)
            assert link.status.utilization == pytest.approx(load / (room + 0.5))
            assert link.overcommitted == (load > room)
            headroom = self.services.links.headroom(link.name, model, None)
            assert headroom.flows == max(room - load, 0) // self.latest[model][1]

    @invariant()
    def flows_are_those_booked(self):
        for link in LINKS:
            found = self.services.flows.page(link, None, 100)
            assert {x.id: (x.ref.model, x.ref.version, x.count) for x in found} == {
                name: (x.model, x.version, x.count) for (name, _), x in self.booked.items() if link in x.route
            }

    def teardown(self):
        self.read_links(MODELS[0])


def test_the_ledger_behaves_like_a_plain_model(services):
    run_state_machine_as_test(
        lambda: Ledgers(services), settings=settings(max_examples=20, stateful_step_count=40)
    )
