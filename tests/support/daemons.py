"""Redis, PostgreSQL, PgBouncer, S3 and workers of a test's own, on free loopback ports."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.support.relay import Relay
from tests.support.server import wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Daemon:
    """A command that can be stopped and started again. ``ready`` says when it has started."""

    def __init__(self, command, log, ready, stop_signal=signal.SIGTERM, **options):
        self.log, self._command, self._ready, self._options = log, command, ready, options
        self._stop_signal = stop_signal

    def start(self):
        with self.log.open("w") as output:
            self.process = subprocess.Popen(self._command, stdout=output, stderr=output, **self._options)
        try:
            wait_for(self._has_started)
        except BaseException:
            self.kill()
            raise
        return self

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.send_signal(self._stop_signal)
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    __enter__ = start

    def __exit__(self, *_failure):
        self.stop()

    def _has_started(self):
        assert self.process.poll() is None, self.log.read_text()
        return self._ready in self.log.read_text()


def redis_program():
    return shutil.which("redis-server") or pytest.skip("redis-server is not installed")


@pytest.fixture
def redis(tmp_path):
    """A Redis that keeps nothing on disk: ``url``, and a ``client`` for it."""
    from redis import Redis

    port = free_port()
    command = [redis_program(), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with Daemon(command, tmp_path / "redis.log", "Ready to accept", cwd=tmp_path) as daemon:
        daemon.url = f"redis://127.0.0.1:{port}/0"
        with Redis.from_url(daemon.url) as daemon.client:
            yield daemon


def postgres_program(name):
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    return str(found or pytest.skip(f"PostgreSQL's {name} is not installed"))


@contextmanager
def own_postgres(log, user="postgres", password=None):
    """A new cluster: ``port`` and ``url``. Its ``stop`` is a crash, from which ``start`` recovers."""
    owner = {} if os.geteuid() else {"user": "postgres"}  # It refuses to run as root.
    with tempfile.TemporaryDirectory() as folder:
        data, secret, port = f"{folder}/data", Path(folder, "password"), free_port()
        secret.write_text(password or "unused")
        for path in (folder, secret) if owner else ():
            shutil.chown(path, **owner)
        access = ["--auth", "scram-sha-256" if password else "trust", "--pwfile", secret, "--username", user]
        prepare = [postgres_program("initdb"), data, "--no-sync", "--encoding", "UTF8", *access]
        subprocess.run(prepare, check=True, capture_output=True, cwd=folder, **owner)
        command = [postgres_program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", str(port), "-k", folder]
        command += ["-c", "lc_messages=C"]
        with Daemon(command, log, "ready to accept", signal.SIGQUIT, cwd=folder, **owner) as daemon:
            daemon.port, daemon.url = port, f"postgresql://{user}@127.0.0.1:{port}/postgres"
            yield daemon


@contextmanager
def own_pgbouncer(log, postgres_port):
    """PgBouncer in transaction mode before a PostgreSQL, with few connections to share: ``url``."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        pytest.skip("pgbouncer is not installed")
    owner = {} if os.geteuid() else {"user": "postgres"}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        port, file = free_port(), Path(folder, "pgbouncer.ini")
        file.write_text(
            f"[databases]\npostgres = host=127.0.0.1 port={postgres_port} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n"
        )
        with Daemon([program, file], log, "process up", signal.SIGKILL, cwd=folder, **owner) as daemon:
            daemon.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
            yield daemon


@pytest.fixture(scope="session")
def _seaweed(tmp_path_factory):
    """SeaweedFS, a real S3 server. Gives its port."""
    program = shutil.which("weed") or pytest.skip("SeaweedFS's weed is not installed")
    folder = tmp_path_factory.mktemp("seaweed")
    # An admin's upload would make a missing bucket, so the service gets lesser rights.
    identities = [
        {"name": name, "credentials": [{"accessKey": name, "secretKey": name}], "actions": actions}
        for name, actions in {"owner": ["Admin"], "dummy": ["Read", "Write", "List"]}.items()
    ]
    (folder / "s3.json").write_text(json.dumps({"identities": identities}))
    parts = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]
    options = {part: free_port() for part in parts} | {
        "ip": "127.0.0.1",
        "ip.bind": "127.0.0.1",
        "dir": folder,
        "master.telemetry": "false",
        "master.volumeSizeLimitMB": 64,
        "volume.max": 1000,
        "volume.minFreeSpace": 0,
        "filer.localSocket": "filer.sock",
        "s3": "true",
        "s3.localSocket": "s3.sock",
        "s3.config": folder / "s3.json",
        "s3.port.iceberg": 0,
    }
    command = [program, "server", *(f"-{name}={value}" for name, value in options.items())]
    with Daemon(command, folder / "log", "Start Seaweed S3 API Server", signal.SIGKILL, cwd=folder):
        yield options["s3.port"]
    for part in ("master", "volume", "filer", "s3"):
        Path(f"/tmp/seaweedfs-{part}-grpc-{options[f'{part}.port.grpc']}.sock").unlink(missing_ok=True)


@pytest.fixture
def s3(_seaweed, monkeypatch):
    """A ``Relay`` to a new bucket at ``url``. The environment leads every S3 client through it alone."""
    import s3fs

    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    with Relay(_seaweed) as relay:
        for name, value in {
            "AWS_ENDPOINT_URL": f"http://127.0.0.1:{relay.port}",
            "AWS_ACCESS_KEY_ID": "dummy",
            "AWS_SECRET_ACCESS_KEY": "dummy",
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "no_proxy": "127.0.0.1",
        }.items():
            monkeypatch.setenv(name, value)
        s3fs.S3FileSystem.clear_instance_cache()
        bucket = f"traffic-{uuid.uuid4().hex}"
        s3fs.S3FileSystem(key="owner", secret="owner", skip_instance_cache=True).mkdir(bucket)
        relay.url = f"s3://{bucket}"
        relay.stored = lambda: s3fs.S3FileSystem(skip_instance_cache=True).find(bucket)
        yield relay


@pytest.fixture
def work(settings, redis, tmp_path):
    """Starts ``burstgate worker`` on the test's database, data folder and Redis. Keywords are settings."""
    started = []

    def start(**changes):
        chosen = {"data_dir": settings.data_dir, "database_url": settings.database, "broker_url": redis.url}
        chosen |= {"niceness": 0, "job_processes": 1} | changes
        environment = os.environ | {f"BURSTGATE_{name.upper()}": str(value) for name, value in chosen.items()}
        command, log = [sys.executable, "-m", "burstgate", "worker"], tmp_path / f"worker-{len(started)}.log"
        started.append(Daemon(command, log, "waiting for jobs", env=environment).start())
        return started[-1]

    yield start
    for worker in started:
        worker.stop()


@pytest.fixture
def small_disk(tmp_path):
    """A folder on a file system of 8 MB."""
    (folder := tmp_path / "small").mkdir()
    mounted = False
    with suppress(FileNotFoundError):
        mount = ["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder]
        mounted = not subprocess.run(mount, capture_output=True).returncode
    if not mounted:
        pytest.skip("a small file system cannot be mounted here: that takes Linux and root")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)
