import re
from contextlib import closing
from pathlib import Path

import pytest

from burstgate import errors
from burstgate.settings import Settings
from burstgate.store.database import Database
from burstgate.store.files import FileStore
from burstgate.store.migrate import migrate

DOCS = Path(__file__).parents[1] / "docs"


def test_settings_take_units_and_lists(monkeypatch):
    given = {
        "MAX_UPLOAD_BYTES": "1GiB",
        "DRAIN_TIME": "2min",
        "ALLOWED_HOSTS": "A.lab, b",
        "ADMIN_KEY": "k\n",
    }
    for name, value in given.items():
        monkeypatch.setenv(f"BURSTGATE_{name}", value)
    settings = Settings()
    assert (settings.max_upload_bytes, settings.drain_time) == (2**30, 120)
    assert (settings.allowed_hosts, settings.admin_key.get_secret_value()) == ({"a.lab", "b"}, "k")


def test_a_bad_setting_is_named(monkeypatch):
    monkeypatch.setenv("BURSTGATE_MAX_BINS", "many")
    with pytest.raises(errors.InvalidRequestError, match="BURSTGATE_MAX_BINS"):
        Settings()


def test_the_manual_lists_every_setting():
    listed = re.findall(r"^\| `BURSTGATE_(\w+)`", (DOCS / "reference/settings.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)


def test_the_manual_lists_every_error_code_with_its_status():
    listed = re.findall(r"^\| (\d{3}) \| `(\w+)`", (DOCS / "reference/api.md").read_text(), re.MULTILINE)
    kinds = [kind for kind in vars(errors).values() if hasattr(kind, "code")]
    assert set(listed) == {(str(kind.status), kind.code) for kind in kinds}


@pytest.mark.parametrize("name", ["what?", "a%20b", "with space", "#1", "münchen", "a::b"])
def test_everything_is_kept_inside_a_data_folder_of_any_name(tmp_path, name):
    settings = Settings(data_dir=tmp_path / name)
    with closing(Database(settings.database)) as database:
        migrate(database)
    (source := tmp_path / name / "upload").write_bytes(b"1")
    FileStore(settings.storage).put(source, "traces/a.npy")
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert {"burstgate.db", "a.npy"} <= {path.name for path in (tmp_path / name).rglob("*")}


@pytest.mark.parametrize(
    ("given", "mebibytes"),
    [
        ({}, 512),
        ({"cached_models": 1000}, 2000),
        ({"cached_models": 1}, 64),
        ({"cached_models": 1000, "cache_bytes": "8MiB"}, 8),
    ],
)
def test_the_caches_have_one_budget_which_the_count_of_models_can_also_set(given, mebibytes):
    assert Settings(**given).cache_budget == mebibytes * 2**20
