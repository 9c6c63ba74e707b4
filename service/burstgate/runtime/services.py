"""The parts of a running service, put together from its settings."""

from burstgate.access.keys import Keys
from burstgate.admission.calculator import Calculator
from burstgate.admission.flows import Flows
from burstgate.admission.ledger import Ledger
from burstgate.admission.links import Links
from burstgate.admission.planning import Planner
from burstgate.admission.reports import Reports
from burstgate.catalog.models import ModelCatalog
from burstgate.catalog.pool import Pool
from burstgate.catalog.traces import TraceCatalog
from burstgate.numeric.cache import set_budget
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.files import FileStore
from burstgate.store.scratch import Scratch
from burstgate.store.stamps import Stamps


class Services:
    """One process's hold on a migrated database and on the file storage."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        set_budget(settings.cache_budget)
        self.database = Database(settings.database)
        self.files = FileStore(settings.storage)
        self.scratch = Scratch(settings.data_dir / "scratch")
        self.pool = Pool(settings.fit_processes, settings.niceness, settings.fit_timeout)
        self.traces = TraceCatalog(self.database, self.files)
        stamps = Stamps(settings.stamps)
        self.keys = Keys(self.database, stamps)
        self.models = ModelCatalog(self.database, stamps)
        calculator = Calculator(self.models, settings.max_link_models)
        self.ledger = Ledger(self.database, calculator, settings.kept_decisions)
        self.links, self.flows = Links(self.ledger), Flows(self.ledger)
        self.reports = Reports(self.ledger)
        self.planner = Planner(self.database, calculator)
        self.models.before_delete = self.links.end_leases

    def close(self) -> None:
        """Let go of everything."""
        self.pool.close()
        self.scratch.close()
        self.database.close()
