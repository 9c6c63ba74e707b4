"""Durable admissions a second from 32 callers on different links, beside those from one caller.

The callers are wrk's connections. Each request is a new flow on the next of 32 nearly full links, so no
answer is remembered. PostgreSQL is measured if ``BURSTGATE_TEST_POSTGRES_URL`` is set, in a schema of its
own, with 16 callers at each of two replicas.
"""

import os
import statistics
import sys
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Row
from benchmarks.links import Network
from benchmarks.serving import Caller, burstgate_server, wrk
from burstgate.runtime.services import Services
from burstgate.settings import Settings

_CALLERS, _ROUNDS, _SECONDS = 32, 3, 2
_FLOWS, _ROOM = 1000, 1000
_REQUESTS = """
local links, number = {%s}, 0
request = function()
  number = number + 1
  local link = links[number %% #links + 1]
  return wrk.format("PUT", "/v1/links/" .. link[1] .. "/flows/%s-" .. number, nil, link[2])
end
"""


def rows() -> Iterator[Row]:
    crowd, one = _rates("", replicas=1)
    yield Row("admissions from 32 callers, SQLite", crowd, "one caller", one, "a second", at_least=3)
    if url := os.environ.get("BURSTGATE_TEST_POSTGRES_URL"):
        with _own_schema(url) as own:
            crowd, one = _rates(own, replicas=2)
        yield Row("admissions from 32 callers, PostgreSQL, 2 replicas", crowd, "one caller", one, "a second")
    else:
        print("PostgreSQL is not measured: set BURSTGATE_TEST_POSTGRES_URL.", file=sys.stderr)


def _rates(database_url: str, replicas: int) -> tuple[float, float]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        servers = [stack.enter_context(burstgate_server(folder, database_url)) for _ in range(replicas)]
        settings = Settings(data_dir=folder, database_url=database_url or None, storage_url=None)
        network = Network(stack.enter_context(closing(Services(settings))))
        models = [network.model("measured", 2**14) for _ in range(_CALLERS)]
        links = {network.link([model], _FLOWS, _ROOM): model for model in models}
        for server in servers:
            for link, model in links.items():
                server("PUT", f"/v1/links/{link}/flows/first-{server.port}", {"model": model})
        rounds = [(_rate(servers, links, _CALLERS), _rate(servers[:1], links, 1)) for _ in range(_ROUNDS)]
    crowd, one = map(statistics.median, zip(*rounds, strict=True))
    return crowd, one


def _rate(servers: Sequence[Caller], links: dict[str, str], callers: int) -> float:
    """Each server gets its share of the callers and of the links."""
    entries = [f"""{{"{link}", '{{"model": "{model}", "ttl": "1h"}}'}}""" for link, model in links.items()]

    def load(place: int) -> float:
        script = _REQUESTS % (", ".join(entries[place :: len(servers)]), uuid.uuid4().hex[:8])
        return wrk(servers[place], "/", script, callers // len(servers), _SECONDS).rate

    with ThreadPoolExecutor(len(servers)) as pool:
        return sum(pool.map(load, range(len(servers))))


@contextmanager
def _own_schema(url: str) -> Iterator[str]:
    import psycopg

    schema = f"bench_{uuid.uuid4().hex}"
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(f"CREATE SCHEMA {schema}")
        try:
            yield f"{url}{'&' if '?' in url else '?'}options=-csearch_path%3D{schema}"
        finally:
            connection.execute(f"DROP SCHEMA {schema} CASCADE")
