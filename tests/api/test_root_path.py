import re

import pytest

from burstgate.errors import InvalidRequestError
from burstgate.settings import Settings
from tests.support.admission import steady
from tests.support.requests import bearer
from tests.support.service import sqlite_only

ROOT, KEY = "/tools/gate", "k" * 32


@sqlite_only
@pytest.mark.parametrize("passed_on", ["", ROOT])
def test_every_address_in_a_reply_has_the_prefix_whether_or_not_the_proxy_strips_it(make_client, passed_on):
    client = make_client(root_path=ROOT, job_processes=0)

    def follow(address):
        assert address.startswith(f"{ROOT}/")
        return client.get(passed_on + address.removeprefix(ROOT)).raise_for_status()

    stored = client.put(f"{passed_on}/v1/models/unit", json=steady(1))
    assert follow(stored.headers["location"]).json()["name"] == "unit"
    job = client.post(f"{passed_on}/v1/jobs", json={"type": "synthesis", "model": "unit", "length": 8})
    assert follow(job.headers["location"]).json()["state"] == "queued"
    page = follow(f"{ROOT}/docs").text
    for address in re.findall(r'(?:src|href)="([^"]+)"', page):
        follow(address)
    assert follow(re.search(r"url: '([^']+)'", page)[1]).json()["servers"] == [{"url": ROOT}]
    assert "<html" in follow(f"{ROOT}/").text
    assert client.get(ROOT, follow_redirects=False).headers["location"] == f"{ROOT}/"


@sqlite_only
def test_the_prefix_opens_no_way_around_the_roles(make_client):
    client = make_client(root_path=ROOT, admin_key=Settings(admin_key=KEY).admin_key)
    made = client.post(f"{ROOT}/v1/keys", json={"name": "a", "role": "reader"}, headers=bearer(KEY))
    reader = bearer(made.json()["key"])
    assert client.get(f"{ROOT}/v1/models").status_code == 401
    assert client.get(f"{ROOT}/v1/models", headers=reader).status_code == 200
    for path in ("/v1/keys", f"{ROOT}/v1/keys", f"{ROOT}{ROOT}/v1/keys"):
        assert client.get(path, headers=reader).status_code == 403


def test_the_setting_is_a_plain_path():
    assert [Settings(root_path=given).root_path for given in ("gate/", "/a/b", "/")] == ["/gate", "/a/b", ""]
    for given in ("/v1", "/a b", "/../x", "http://host/gate", "/a\r\nb"):
        with pytest.raises(InvalidRequestError, match="BURSTGATE_ROOT_PATH"):
            Settings(root_path=given)
