"""``burstgate serve`` and ``burstgate worker``."""

import logging
import os
import signal
import sys
from contextlib import closing
from queue import SimpleQueue

import click

from burstgate.cli.common.report import Status
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import verb

logger = logging.getLogger(__name__)


@verb(service=False)
@click.option("--host", default="127.0.0.1", show_default=True, help="Any address but loopback needs a key.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 picks one.")
@click.option("--workers", type=click.IntRange(1), default=1, help="The number of server processes.")
@click.option("--access-log/--no-access-log", default=None, help="Log every request. Default: on.")
@click.option("--insecure", is_flag=True, default=None, help="Listen on any address though no key is set.")
def serve(
    run: Run, host: str, port: int, workers: int, access_log: bool | None, insecure: bool | None
) -> None:
    """Migrate the database, then serve the API. Settings come from BURSTGATE_* variables."""
    from burstgate.api import server

    # Each worker reads its settings from the environment.
    for name, value in {"BURSTGATE_ACCESS_LOG": access_log, "BURSTGATE_INSECURE": insecure}.items():
        if value is not None:
            os.environ[name] = str(value)
    try:
        server.serve(host, port, workers)
    except SystemExit as end:
        # uvicorn ends with 3 when it cannot start, which here would mean a refusal.
        sys.exit(Status.FAILED if end.code else Status.DONE)


@verb(service=False)
@click.option(
    "--processes", type=click.IntRange(1), help="Jobs at once. Default: BURSTGATE_JOB_PROCESSES, or 2."
)
@click.option("--check", is_flag=True, help="Only test that the database and the broker answer.")
def worker(run: Run, processes: int | None, check: bool) -> None:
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
