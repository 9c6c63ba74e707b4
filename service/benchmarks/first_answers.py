"""The first answer that a process gives from a stored model."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row, race
from burstgate import models, queueing
from burstgate.catalog.models import ModelCatalog
from burstgate.models import profiles
from burstgate.runtime.services import Services
from burstgate.settings import Settings
from burstgate.store.migrate import migrate
from burstgate.store.stamps import Stamps
from burstgate.traffic import Trace


def _examples() -> dict[str, models.Model]:
    source = models.build("mwm", 0.001, {"mean": 7000, "std": 7000, "hurst": 0.8})
    trace, short = Trace(source.synthesize(2**20, seed=0), 0.001), {"mean": 5000, "hurst": 0.8}
    return {
        **{kind: models.fit(kind, trace).model for kind in ("measured", "lsystem")},
        **{kind: models.build(kind, 0.01, short) for kind in ("onoff", "chaotic-map")},
        "video": profiles.build("camera"),
    }


def _first_answer(services: Services, name: str) -> None:
    """A new catalog has nothing in memory."""
    load = ModelCatalog(services.database, Stamps(services.settings.stamps)).current(name).model.load
    queueing.tail(load, 2 * load.mean_bps, 10 * load.mean)


def rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        services = Services(Settings(data_dir=Path(folder)))
        migrate(services.database)
        examples = _examples()
        for name, model in examples.items():
            services.models.put(name, model)
        measured, *others = race(*(partial(_first_answer, services, name) for name in examples))
        services.close()
    for kind, seconds in zip(list(examples)[1:], others, strict=True):
        work = f"first answer from a stored `{kind}` model"
        yield Row(work, seconds * 1e3, "a `measured` model of 2^20 bins", measured * 1e3, "ms", at_most=1.5)
