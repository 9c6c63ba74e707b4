"""A server's side of the Dramatiq runner: it sends each job's id through Redis, and does no job itself."""

import logging
from functools import cached_property

from dramatiq import DramatiqError, Message
from dramatiq.brokers.redis import RedisBroker
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from burstgate.errors import InvalidRequestError, UnavailableError
from burstgate.jobs.runner import Runner
from burstgate.store import waits

QUEUE, ACTOR = "jobs", "run_job"
_REDIS_SECONDS = 2

logger = logging.getLogger(__name__)


class BrokerRunner(Runner):
    """Leaves the work to ``burstgate worker``."""

    @cached_property
    def broker(self) -> RedisBroker:
        # No middleware: Dramatiq's own would end a job after ten minutes and retry it twenty times,
        # where the row's lease and its count of losses are to decide.
        client = connect(self._settings.broker_url or "")
        return RedisBroker(client=client, namespace="burstgate", middleware=[])  # type: ignore[no-untyped-call]

    def start(self) -> None:
        self.broker.declare_queue(QUEUE)
        super().start()

    def stop(self) -> None:
        super().stop()
        self.broker.client.close()

    def notify(self, job_id: str) -> None:
        self._send([job_id])

    def _send(self, job_ids: list[str]) -> None:
        try:
            with waits.waiting(queueing=True):
                for job_id in job_ids:
                    self.broker.enqueue(Message(QUEUE, ACTOR, args=(job_id,), kwargs={}, options={}))
        except (RedisError, DramatiqError) as error:
            logger.warning(
                "The broker is not answering, so jobs wait until it does (%s).",
                error,
                extra={"action": "job_not_sent"},
            )


def check(url: str) -> None:
    """Raise unless the broker answers."""
    try:
        with connect(url) as client:
            client.ping()
    except RedisError as error:
        raise UnavailableError(
            f"The broker is not answering: check BURSTGATE_BROKER_URL ({error})."
        ) from error


def connect(url: str) -> Redis:
    """A client that gives up soon, since a request may be waiting for it."""
    try:
        return Redis.from_url(
            url,
            socket_timeout=_REDIS_SECONDS,
            socket_connect_timeout=_REDIS_SECONDS,
            retry=Retry(NoBackoff(), 1),
        )
    except ValueError:
        raise InvalidRequestError(
            "BURSTGATE_BROKER_URL must look like redis://:password@host:6379/0."
        ) from None
