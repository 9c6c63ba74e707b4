"""The Dockerfile and the compose file, as far as they can be checked with no container engine.

Their own commands and settings are run as local processes. Only addresses and paths are changed.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import httpx
import numpy as np
import pytest
import yaml

from tests.support.daemons import Daemon, free_port, own_postgres, postgres_program, redis_program
from tests.support.jobs import put_model, result, synthesis
from tests.support.server import wait_for

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SECRETS = {"BURSTGATE_ADMIN_KEY": "a-key-that-only-this-test-knows", "POSTGRES_PASSWORD": "p@ss/w:rd#%"}


def stages():
    """Each stage of the Dockerfile, as a list of (instruction, rest)."""
    text = re.sub(r"(?m)^#.*$|\\\n", "", (ROOT / "Dockerfile").read_text())
    return [re.findall(r"(?m)^([A-Z]+) (.*)$", stage) for stage in text.split("FROM ")[1:]]


class Host:
    """Stands in for containers of the image, with local ``places`` for the paths and ports that they name."""

    def __init__(self, folder, installed):
        self.folder, self.image = folder, dict(stages()[-1])
        self.places = {"/opt/burstgate": installed, "/data": folder / "data", "0.0.0.0": "127.0.0.1"}
        self.places |= {"@postgres:": "@127.0.0.1:", "//redis:": "//127.0.0.1:"}
        self.places |= {"8000": free_port(), "6379": free_port()}
        self.health = json.loads(self.image["HEALTHCHECK"].partition("CMD")[2])

    def local(self, text):
        text = re.sub("|".join(map(re.escape, self.places)), lambda found: str(self.places[found[0]]), text)
        text = re.sub(r"\$\{(\w+):\?.*?\}", lambda found: SECRETS[found[1]], text)
        return text.replace("$PATH", os.environ["PATH"])

    def environment(self, given):
        settings = dict(rest.split("=", 1) for word, rest in stages()[-1] if word == "ENV") | given
        return {name: self.local(value) for name, value in settings.items()}

    def container(self, command, given, ready):
        words = [self.local(word) for word in (*json.loads(self.image["ENTRYPOINT"]), *command)]
        log = self.folder / f"{command[0]}.log"
        return Daemon(words, log, ready, env=self.environment(given), cwd=self.folder)

    def is_healthy(self, check, given):
        words = [self.local(word) for word in check]
        return not subprocess.run(words, env=self.environment(given), capture_output=True).returncode

    def assert_serves_a_job(self):
        url, key = f"http://127.0.0.1:{self.places['8000']}", SECRETS["BURSTGATE_ADMIN_KEY"]
        with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
            assert client.get("/v1/models").status_code == 401
            client.headers["Authorization"] = f"Bearer {key}"
            model = put_model(client)
            np.testing.assert_array_equal(
                result(client, synthesis(client, seed=5)), model.synthesize(1000, 5)
            )
        assert len(list((self.folder / "data/files/results").glob("*.npy"))) == 1


def test_the_compose_file_follows_the_compose_specification(tmp_path):
    (broken := tmp_path / "broken.yml").write_text(COMPOSE.read_text().replace("healthcheck:", "health:"))
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    found = subprocess.run([*check, "-o", "json", COMPOSE, broken], capture_output=True, text=True)
    assert {fault["filename"] for fault in json.loads(found.stdout)["errors"]} == {str(broken)}


def test_no_secret_is_built_in_and_only_the_api_is_published():
    services = yaml.safe_load(COMPOSE.read_text())["services"]
    settings = [pair for service in services.values() for pair in service.get("environment", {}).items()]
    secrets = [value for name, value in settings if re.search("KEY|PASSWORD", name)]
    assert len(secrets) == 4
    assert all(re.fullmatch(r"\$\{\w+:\?.*\}", value) for value in secrets)
    assert not any(re.search(r"://[^/]*:[^/]*@", value) for _, value in settings)
    assert [name for name, service in services.items() if "ports" in service] == ["api"]
    assert dict(stages()[-1])["USER"] not in ("0", "root")


@pytest.mark.slow
def test_the_services_of_the_compose_file_work_together_and_their_health_checks_tell(tmp_path):
    import psycopg

    services, host = yaml.safe_load(COMPOSE.read_text())["services"], Host(tmp_path, sys.prefix)
    given = {name: service.get("environment", {}) for name, service in services.items()}
    checks = {name: each["healthcheck"]["test"][1:] for name, each in services.items() if name != "api"}
    checks |= {"api": host.health, "postgres": [postgres_program("pg_isready"), *checks["postgres"][1:]]}
    user, password = (host.local(given["postgres"][f"POSTGRES_{name}"]) for name in ("USER", "PASSWORD"))
    with ExitStack() as stack:
        # What PostgreSQL's image does with its two settings.
        postgres = stack.enter_context(own_postgres(tmp_path / "postgres.log", user, password))
        with psycopg.connect(postgres.url, password=password, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {user}")
        host.places["5432"] = postgres.port
        command = [redis_program(), *map(host.local, services["redis"]["command"][1:]), "--bind", "127.0.0.1"]
        redis = stack.enter_context(Daemon(command, tmp_path / "redis.log", "Ready to accept", cwd=tmp_path))
        api, worker = (
            stack.enter_context(host.container(services[name]["command"], given[name], ready))
            for name, ready in (("api", "startup complete"), ("worker", "waiting for jobs"))
        )
        for name, check in checks.items():
            wait_for(lambda name=name, check=check: host.is_healthy(check, given[name]))
        host.assert_serves_a_job()

        redis.stop()
        assert not any(host.is_healthy(checks[name], given[name]) for name in ("redis", "worker"))
        postgres.stop()
        assert not any(host.is_healthy(checks[name], given[name]) for name in ("postgres", "api"))
        assert (api.stop(), worker.stop()) == (0, 0)


@pytest.mark.timeout(900)
@pytest.mark.skipif(
    not os.environ.get("BURSTGATE_TEST_IMAGE"),
    reason="BURSTGATE_TEST_IMAGE is not set, so the Dockerfile's install steps, which download, are not run",
)
@pytest.mark.slow
def test_the_install_steps_of_the_dockerfile_give_a_server_that_needs_no_source(tmp_path):
    host, source = Host(tmp_path, tmp_path / "installed"), tmp_path / "source"
    source.mkdir()
    sent = re.findall(r"(?m)^!(.*)$", (ROOT / ".dockerignore").read_text())
    outside = os.environ | {"PATH": f"{sys.prefix}/bin:{os.environ['PATH']}", "PYTHONPATH": ""}
    for word, rest in stages()[0]:
        if word == "RUN":
            subprocess.run(host.local(rest), shell=True, check=True, cwd=source, env=outside)
        for name in rest.split()[:-1] if word == "COPY" else ():
            assert name in sent
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                ROOT / name, source / rest.split()[-1]
            )
    shutil.rmtree(source)

    given = {"BURSTGATE_ADMIN_KEY": SECRETS["BURSTGATE_ADMIN_KEY"]}
    with host.container(json.loads(host.image["CMD"]), given, "running on"):
        assert host.is_healthy(host.health, given)
        host.assert_serves_a_job()
    subprocess.run([tmp_path / "installed/bin/python", "-Ic", "import dramatiq, psycopg, s3fs"], check=True)
    shutil.rmtree(tmp_path / "installed")
