"""What every runner offers, and the upkeep that each does beside its work."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from burstgate.errors import BurstgateError
from burstgate.jobs.executor import Executor
from burstgate.jobs.leases import Leases
from burstgate.jobs.records import JobRecords
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.files import FileStore
from burstgate.store.scratch import Scratch

_UPKEEP_SECONDS = 1.0
_STOP_SECONDS = 5.0

logger = logging.getLogger(__name__)


class Runner(ABC):
    """Has queued jobs done, between ``start`` and ``stop``. Any number may share a database."""

    def __init__(self, settings: Settings, database: Database, files: FileStore, scratch: Scratch) -> None:
        self.records = JobRecords(database, files, settings)
        self._settings = settings
        self._leases = Leases(database, settings)
        self._files = files
        self._scratch = scratch
        self._stopping = threading.Event()
        self._threads: list[threading.Thread] = []

    @abstractmethod
    def notify(self, job_id: str) -> None:
        """Say that a job has been queued. This is a hint: if it goes astray, the job is only late."""

    def start(self) -> None:
        """Begin to work."""
        self._spawn("jobs-reaper", lambda: self._repeat(self._leases.reap, self._look_for_work))
        # Apart, because slow file storage must not hold up the recovery of jobs.
        self._spawn("jobs-expiry", lambda: self._repeat(self.records.expire))

    def stop(self) -> None:
        """End the work in hand and give its jobs back to the queue.

        A thread that is waiting for a frozen database is left behind. Its job's lease then runs out.
        """
        self._stopping.set()
        give_up_at = time.monotonic() + min(max(self._settings.drain_time, 1), _STOP_SECONDS)
        for thread in self._threads:
            thread.join(max(0, give_up_at - time.monotonic()))

    def _look_for_work(self) -> None:  # noqa: B027
        """In a runner that does work: find the jobs of which no notice came. It is called every second."""

    def _executor(self) -> Executor:
        return Executor(self._settings, self._leases, self._files, self._scratch, self._stopping)

    def _spawn(self, name: str, loop: Callable[[], None]) -> None:
        self._threads.append(thread := threading.Thread(target=loop, name=name, daemon=True))
        thread.start()

    def _repeat(self, *steps: Callable[[], None]) -> None:
        while not self._stopping.wait(min(_UPKEEP_SECONDS, self._settings.job_lease / 2)):
            with carrying_on():
                for step in steps:
                    step()


@contextmanager
def carrying_on() -> Iterator[None]:
    """Log a failure rather than let it end a runner's thread: the rows show what is left to do."""
    try:
        yield
    except BurstgateError as error:
        logger.warning("Jobs are held up. %s", error.detail, extra={"action": "jobs_held_up"})
    except Exception:
        logger.exception("A runner met a fault.", extra={"action": "runner_failed"})
