"""Nearly full links for benchmarks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from burstgate import models, queueing
from burstgate.admission.records import Demand, Flow
from burstgate.admission.rows import flows
from burstgate.admission.transaction import LinkTransaction
from burstgate.runtime.services import Services
from burstgate.schemas.links import LinkBody
from burstgate.traffic import Trace
from burstgate.units import Buffer

_BUFFER, _TARGET, _TTL = Buffer(seconds=0.02), 1e-6, 3600.0


class Network:
    """Writes straight to a server's database, which is quicker than HTTP and warms none of its caches."""

    def __init__(self, services: Services) -> None:
        self._services, self._made = services, 0

    def model(self, kind: str, bins: int = 2**16) -> str:
        """Store an ``mwm`` or ``measured`` model that differs from all earlier ones."""
        self._made += 1
        draw = np.random.default_rng(self._made).uniform
        shape = {"mean": draw(900, 1100), "std": draw(600, 1000), "hurst": draw(0.7, 0.85), "scales": 15}
        model = models.build("mwm", 0.01, shape)
        if kind == "measured":
            model = models.fit(kind, Trace(model.synthesize(bins, seed=self._made), 0.01)).model
        return self._services.models.put(f"{kind}-{self._made}", model).version.name

    def empty_link(self, link: str, capacity_bps: float) -> None:
        """Store a link that decides by ``safe``."""
        body = {"capacity": capacity_bps, "buffer": f"{_BUFFER.seconds}s", "target": _TARGET}
        self._services.links.put(link, LinkBody.model_validate(body))

    def link(self, names: Sequence[str], count: int, room: int) -> str:
        """A link with ``count`` leased flows of the models, a row each, and just ``room`` for more."""
        link, each = f"{names[0]}-{count}", count // len(names)
        full = [Demand(name, count=each + room // len(names) + 2) for name in names]
        load, _ = self._services.planner.combine(full)
        self.empty_link(link, queueing.least_capacity(load, _BUFFER, _TARGET, "safe").capacity_bps)

        def fill(transaction: LinkTransaction) -> None:
            refs = [transaction.hold_version(name, None) for name in names] * each
            locked, ends_at = transaction.lock_one(link), transaction.now + _TTL
            transaction.save(replace(locked, counts=Counter(refs), first_expiry=ends_at, status_is="unknown"))
            for number, ref in enumerate(refs):
                flow = Flow(link, f"old-{number}", ref, 1, _TTL, ends_at, transaction.now, None)
                flows.save(transaction.connection, flow, is_new=True)

        self._services.ledger.transact(fill)
        return link
