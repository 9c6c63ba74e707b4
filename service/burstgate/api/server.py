"""Run the application under uvicorn."""

import gc
import logging
import os
import signal
import sys
from contextlib import ExitStack, closing

import uvicorn
from fastapi import FastAPI

from burstgate.access.keys import Keys
from burstgate.api.gate import is_loopback
from burstgate.api.protocol import WatchedHttp
from burstgate.errors import InvalidRequestError
from burstgate.jobs.choice import server_runner
from burstgate.processes.parent_death import end_with_parent
from burstgate.runtime.logs import configure_logging
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.files import FileStore
from burstgate.store.migrate import migrate
from burstgate.store.scratch import Scratch
from burstgate.store.stamps import Stamps

_SUPERVISOR = "_BURSTGATE_SUPERVISOR"
_STRONG_KEY_LENGTH = 20
# Longer than the minute for which proxies keep an idle connection, so that they never use a closed one.
_KEEP_ALIVE_SECONDS = 75

logger = logging.getLogger(__name__)


def serve(host: str, port: int, workers: int) -> None:
    """Migrate the database, then serve until a signal says to stop."""
    configure_logging(settings := Settings())
    # A mistake in these is told here in a sentence, rather than by each worker in a traceback.
    FileStore(settings.storage)
    server_runner(settings)
    with closing(Database(settings.database)) as database:
        migrate(database)
        check_exposure(host, settings, Keys(database, Stamps(settings.stamps)))
    os.environ[_SUPERVISOR] = str(os.getpid())
    # Once it has drained, uvicorn raises the signal again. A stop that was asked for is a success.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        if workers > 1:
            scratch = stack.enter_context(closing(Scratch(settings.data_dir / "scratch")))
            os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(stack.enter_context(scratch.folder()))
        uvicorn.run(
            f"{__name__}:worker_app",
            factory=True,
            host=host,
            port=port,
            workers=workers,
            log_config=None,
            access_log=False,
            server_header=False,
            http=WatchedHttp,
            ws="none",
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=round(settings.drain_time),
            timeout_worker_healthcheck=60,
        )


def worker_app() -> FastAPI:
    """The application of one server process."""
    if (supervisor := int(os.environ[_SUPERVISOR])) != os.getpid():
        end_with_parent(supervisor)
    configure_logging(settings := Settings())
    from burstgate.api.app import create_app  # A supervisor of several workers has no use for all this.

    app = create_app(settings)
    # A full collection would walk everything that was imported, and hold up every request meanwhile.
    gc.freeze()
    return app


def check_exposure(host: str, settings: Settings, keys: Keys) -> None:
    """Refuse to listen beyond loopback without a key, unless the settings ask for just that."""
    if settings.admin_key is not None:
        if len(settings.admin_key) < _STRONG_KEY_LENGTH:
            advice = "BURSTGATE_ADMIN_KEY is short enough to guess: make one with openssl rand -hex 32."
            logger.warning(advice, extra={"action": "weak_key"})
    elif not (is_loopback(host) or keys.look_up().ever_keyed):
        if not settings.insecure:
            raise InvalidRequestError(
                f"With no key set, anyone who reaches {host!r} could change everything: "
                "set BURSTGATE_ADMIN_KEY, listen on 127.0.0.1, or pass --insecure."
            )
        logger.warning(
            "No key is set: anyone who reaches this server is its admin.", extra={"action": "insecure"}
        )
