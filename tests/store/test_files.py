"""The file storage, in a folder and on a local S3 server."""

import os

import numpy as np
import pytest

from burstgate.errors import InvalidRequestError, NotFoundError, UnavailableError
from burstgate.store.files import FileStore
from tests.support.jobs import ended, npy, put_model, result, submit, succeeded, synthesis
from tests.support.service import sqlite_only


def put(store, tmp_path, content, key="results/one"):
    (source := tmp_path / "source").write_bytes(content)
    store.put(source, key)


@pytest.mark.parametrize("name", ["files", "odd :: [name] *"])
def test_a_file_is_stored_replaced_and_deleted(tmp_path, name):
    store = FileStore(str(tmp_path / name))
    for content in (b"first", b"second"):
        put(store, tmp_path, content)
        with store.open("results/one") as file:
            assert file.read() == (tmp_path / name / "results/one").read_bytes() == content
    for _ in range(2):
        store.delete("results/one")
    with pytest.raises(NotFoundError):
        store.open("results/one")


def test_a_copy_that_a_killed_process_left_is_cleared_once_it_is_old(small_disk, tmp_path):
    (unfinished := small_disk / "results/.unfinished").mkdir(parents=True)
    (unfinished / "old.partial").touch()
    (unfinished / "growing.partial").touch()
    os.utime(unfinished / "old.partial", (0, 0))
    put(FileStore(str(small_disk)), tmp_path, b"whole")
    assert [path.name for path in unfinished.iterdir()] == ["growing.partial"]


def test_an_unknown_scheme_names_the_setting():
    with pytest.raises(InvalidRequestError, match="BURSTGATE_STORAGE_URL"):
        FileStore("s33://traffic")


@pytest.mark.slow
@sqlite_only
def test_a_server_and_a_worker_with_no_disk_in_common_share_s3(s3, redis, work, make_client, tmp_path):
    storage = f"{s3.url}/site"
    client = make_client(storage_url=storage, broker_url=redis.url)
    work(storage_url=storage, data_dir=tmp_path / "elsewhere", job_attempts=1)
    model = put_model(client)

    in_parts = synthesis(client, length=2**21 + 5, seed=4)
    assert np.array_equal(result(client, in_parts), model.synthesize(2**21 + 5, seed=4))
    assert client.get(f"/v1/jobs/{in_parts}/view?start=2000000&points=10").status_code == 200
    square = npy(np.tile([300.0, 0, 0, 0], 100))
    client.put("/v1/traces/square?bin=1s", content=square).raise_for_status()
    assert client.get("/v1/traces/square/data").content == square
    replay = succeeded(client, submit(client, "simulation", trace="square", capacity="100B/s"))
    assert replay["summary"]["max_queue_bytes"] == 200
    assert sorted(key.split("/")[2] for key in s3.stored()) == ["results", "traces"]
    assert list(tmp_path.rglob("*.npy")) == []

    for path in (f"/v1/jobs/{in_parts}", f"/v1/jobs/{replay['id']}", "/v1/traces/square"):
        assert client.delete(path).status_code == 204
    assert s3.stored() == []
    with pytest.raises(UnavailableError, match="bucket"):
        put(FileStore("s3://misspelt"), tmp_path, b"")

    kept = succeeded(client, synthesis(client))
    s3.cut_after = 0
    assert client.get(kept["result_url"]).status_code == 503
    assert ended(client, synthesis(client))["error"]["code"] == "unavailable"
