"""Saves some of everything that users store, as this commit stores it: ``python -m tests.formats.record``.

The sample holds a data folder, a backup of it, and the replies that show its content.
"""

import json
import sys
import tempfile
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from fastapi.testclient import TestClient

from burstgate import models
from burstgate.api.app import create_app
from burstgate.catalog.versions import FORMAT
from burstgate.runtime.backup import write_backup
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.migrate import migrate
from tests.support.jobs import submit, succeeded, synthesis
from tests.support.kinds import BIN_SECONDS, FITTABLE, bursty_trace, example
from tests.support.requests import bearer

FOLDER = Path(__file__).parent
_CENTURY = 36_500 * 86_400


def shown(client, path):
    reply = client.get(path)
    assert reply.is_success, reply.text
    return reply.json()


def _store_models(client):
    trace = bursty_trace(512)
    rows = "".join(
        f"{(index + 0.5) * BIN_SECONDS:.3f} {amount / packets:.0f}\n" * int(packets)
        for index, (amount, packets) in enumerate(zip(trace.bytes, trace.packets, strict=True))
        if packets
    )
    client.put(f"/v1/traces/lan?bin={BIN_SECONDS}&layout=packets", content=rows).raise_for_status()
    paths = ["/v1/traces/lan", "/v1/traces/lan/data?format=json"]
    for kind in models.KINDS:
        if kind in FITTABLE:
            client.post(f"/v1/models/{kind}/fit?trace=lan&kind={kind}").raise_for_status()
        else:
            body = {"kind": kind, "bin": BIN_SECONDS, "parameters": example(kind).parameters()}
            client.put(f"/v1/models/{kind}", json=body).raise_for_status()
        paths.append(f"/v1/models/{kind}?version=1")
    return paths


def _store_flows(client):
    link = {"capacity": "1Gbps", "buffer": "50ms", "target": 1e-3}
    for path, body in {
        "links/wan": link | {"background": "wig"},
        "links/spur": link | {"buffer": "1MB", "method": "msq"},
        "links/wan/flows/office": {"model": "measured", "count": 3},
        "paths/branch": {"model": "mwm", "links": ["spur", "wan"]},
    }.items():
        client.put(f"/v1/{path}", json=body).raise_for_status()
    assert client.put("/v1/links/wan/flows/crowd", json={"model": "mwm", "count": 10**6}).status_code == 409
    client.post("/v1/models/measured/fit?trace=lan&scales=3").raise_for_status()
    return ["/v1/models", "/v1/links/wan/flows", "/v1/links/wan/decisions", "/v1/paths/branch"]


def _store_live_link(client):
    link = {"capacity": "10Mbps", "buffer": "20ms", "target": "1%", "measure": "loss", "overhead": 24}
    client.put("/v1/models/call", json={"profile": "g711"}).raise_for_status()
    client.put("/v1/links/live", json=link | {"live": {"bin": "10ms"}}).raise_for_status()
    client.put("/v1/links/live/flows/calls", json={"model": "call", "count": 20}).raise_for_status()
    report = {"start": 1e9, "bytes": [2000 + number * number % 499 for number in range(1500)]}
    client.post("/v1/links/live/measurements", json=report).raise_for_status()
    return ["/v1/models/call", "/v1/links/live/flows", "/v1/links/live/history"]


def _store_jobs(client):
    jobs = [
        synthesis(client, model="mwm", length=64, seed=1),
        submit(client, "simulation", trace="lan", buffers=["8kB"]),
        submit(client, "backtest", trace="lan", kinds=["measured"], methods=["safe"]),
    ]
    places = [f"/v1/jobs/{succeeded(client, job)['id']}" for job in jobs]
    return [*places, *(f"{place}/result?format=json" for place in places)]


def _answers(client):
    """The capacity that each model and link stands for, which shows that its numbers keep their meaning."""
    paths = [f"/v1/models/{kind}/capacity?version=1&buffer=8kB&target=0.01" for kind in models.KINDS]
    found = {path: {"capacity_bps": shown(client, path)["capacity_bps"]} for path in paths}
    for path in ("/v1/links/wan", "/v1/links/spur"):
        link = shown(client, path)
        found[path] = {name: link[name] for name in ("capacity_bps", "buffer_bytes", "target", "utilization")}
    return found


def record(scratch):
    settings = Settings(data_dir=scratch / "data", job_retention=_CENTURY, fit_processes=0, access_log=False)
    migrate(database := Database(settings.database))
    database.close()
    with TestClient(create_app(settings), base_url="http://localhost") as client:
        key = client.post("/v1/keys", json={"name": "sample", "role": "admin"}).json()["key"]
        client.headers.update(bearer(key))
        stores = (_store_models, _store_flows, _store_live_link, _store_jobs)
        paths = ["/v1/keys", *(path for store in stores for path in store(client))]
        replies = {"key": key, "stored": {path: shown(client, path) for path in paths}}
        replies["computed"] = _answers(client)
    (scratch / "replies.json").write_text(json.dumps(replies, indent=1))
    revision = write_backup(settings, scratch / "backup.zip").revision
    target = FOLDER / f"tables-{revision}-models-{FORMAT}.zip"
    if target.exists():
        sys.exit(f"{target.name} already holds these formats, and a sample is never rewritten.")
    with ZipFile(target, "w", ZIP_DEFLATED) as sample:
        for path in sorted(filter(Path.is_file, scratch.rglob("*"))):
            sample.write(path, path.relative_to(scratch))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder))
