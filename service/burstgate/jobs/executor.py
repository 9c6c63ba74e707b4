"""One attempt at a job, from the claim to the ending. Both runners do their work through this."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from burstgate.errors import BurstgateError, StorageFullError, UnavailableError, WorkerLostError
from burstgate.jobs import work
from burstgate.jobs.job import result_key
from burstgate.jobs.leases import Lease, Leases
from burstgate.jobs.work.plan import Outcome, Workplace
from burstgate.processes.child_process import ChildProcess
from burstgate.settings import Settings
from burstgate.store.files import FileStore
from burstgate.store.scratch import Scratch

OUTAGES = (UnavailableError, StorageFullError)
"""What a transaction raises while the database cannot take it."""

_RENEWAL_SECONDS = 0.5
_PRELOAD = ("burstgate.jobs.work.synthesis", "burstgate.models.mwm", "burstgate.models.measured")

logger = logging.getLogger(__name__)


class _InterruptedError(Exception):
    """The runner is stopping, or the job is no longer this attempt's."""


class Executor:
    """Runs one job at a time in child processes of its own. Use it from one long-lived thread."""

    def __init__(
        self,
        settings: Settings,
        leases: Leases,
        files: FileStore,
        scratch: Scratch,
        stopping: threading.Event,
    ) -> None:
        self._synthesizer = ChildProcess(settings.niceness, _PRELOAD)
        # Replay loads a compiler, whose 150 MB would count against the memory that a synthesis may use.
        self._experimenter = ChildProcess(settings.niceness)
        self._storage = settings.storage
        self._leases = leases
        self._files = files
        self._scratch = scratch
        self._stopping = stopping
        self._interval = min(_RENEWAL_SECONDS, settings.job_lease / 4)
        self._renewed_at = 0.0

    def warm_up(self) -> None:
        """Have the process for syntheses ready before the first arrives."""
        self._synthesizer.start()

    def close(self) -> None:
        """End the processes."""
        self._synthesizer.close()
        self._experimenter.close()

    def run(self, job_id: str) -> None:
        """Do a job, unless it has been taken, cancelled or done already."""
        lease = None if self._stopping.is_set() else self._leases.claim(job_id)
        if lease is None:
            return
        _log(lease, "started")
        try:
            outcome = self._work(lease)
        except _InterruptedError:
            self._settle(lease, "interrupted", partial(self._leases.release, lease))
        except (WorkerLostError, UnavailableError) as error:
            self._settle(lease, "lost", partial(self._leases.lose, lease, error), error.detail)
            if isinstance(error, UnavailableError):
                self._stopping.wait(2.0**lease.losses)
        except BurstgateError as error:
            self._settle(lease, "failed", partial(self._leases.fail, lease, error), error.detail)
        else:
            self._settle(lease, "succeeded", partial(self._leases.succeed, lease, outcome))

    def _work(self, lease: Lease) -> Outcome:
        self._renewed_at = time.monotonic()
        with self._scratch.folder() as folder:
            place = Workplace(folder, self._storage, result_key(lease.job_id))
            child = self._synthesizer if lease.type == "synthesis" else self._experimenter
            return child.call(work.perform, lease.type, lease.plan, place, watch=partial(self._watch, lease))

    def _watch(self, lease: Lease, progress: float) -> None:
        if self._stopping.is_set():
            raise _InterruptedError
        if time.monotonic() - self._renewed_at >= self._interval:
            # The work goes on through an outage; whether it still counts is settled afterwards.
            with suppress(*OUTAGES):
                if not self._leases.renew(lease, progress):
                    raise _InterruptedError
            self._renewed_at = time.monotonic()

    def _settle(self, lease: Lease, event: str, write: Callable[[], bool], detail: str = "") -> None:
        """Write the attempt's ending, waiting out an outage, and remove a file that no job will name."""
        while True:
            try:
                held = write()
                break
            except OUTAGES:
                if self._stopping.wait(self._interval):
                    return
        _log(lease, event if held else "withdrawn", detail)
        if not (held and event == "succeeded") and self._leases.is_abandoned(lease.job_id):
            self._files.delete(result_key(lease.job_id))


def _log(lease: Lease, event: str, detail: str = "") -> None:
    facts = {"action": f"job_{event}", "job": lease.job_id, "type": lease.type, "attempt": lease.attempt}
    level = logging.WARNING if detail else logging.INFO
    logger.log(level, f"Job {lease.job_id} {event}. {detail}".strip(), extra=facts)
