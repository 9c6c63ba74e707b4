"""``burstgate worker``."""

import logging
import signal
from contextlib import closing
from queue import SimpleQueue
from typing import Annotated

import typer

logger = logging.getLogger(__name__)


def worker(
    processes: Annotated[
        int | None,
        typer.Option(min=1, help="Jobs to run at once.", show_default="BURSTGATE_JOB_PROCESSES, or 2"),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only test that the database and the broker answer.")
    ] = False,
) -> None:
    """Run the jobs that servers send through BURSTGATE_BROKER_URL, until a signal says to stop."""
    from burstgate.jobs.choice import worker_runner
    from burstgate.runtime.logs import configure_logging
    from burstgate.settings import Settings
    from burstgate.store.database import Database
    from burstgate.store.files import FileStore
    from burstgate.store.migrate import migrate
    from burstgate.store.scratch import Scratch

    settings = Settings() if processes is None else Settings(job_processes=processes)
    runner_class = worker_runner(settings)
    with closing(Database(settings.database)) as database:
        if check:
            from burstgate.jobs import broker

            with database.read():
                broker.check(settings.broker_url or "")
            return
        configure_logging(settings)
        migrate(database)
        with closing(Scratch(settings.data_dir / "scratch")) as scratch:
            runner = runner_class(settings, database, FileStore(settings.storage), scratch)
            signals: SimpleQueue[int] = SimpleQueue()  # Unlike an event, it is safe in a handler.
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda received, _frame: signals.put(received))
            runner.start()
            logger.info("The worker is waiting for jobs.", extra={"action": "worker_started"})
            signals.get()
            runner.stop()
