from click.testing import CliRunner

from burstgate.cli import app
from tests.support.requests import bearer, put_trace
from tests.support.service import sqlite_only

pytestmark = sqlite_only


def run(data_dir, *arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), env={"BURSTGATE_DATA_DIR": str(data_dir)})


def test_a_running_server_follows_the_keys_command(client, settings):
    assert client.get("/v1/models").status_code == 200
    key = bearer(run(settings.data_dir, "keys", "create", "pbx", "--role", "controller").stdout.strip())
    assert client.get("/v1/access", headers=key).json()["role"] == "controller"
    assert run(settings.data_dir, "keys").stdout.splitlines()[1].split()[:2] == ["pbx", "controller"]
    assert run(settings.data_dir, "keys", "revoke", "pbx").exit_code == 0
    assert client.get("/v1/models", headers=key).status_code == 401


def test_backup_keeps_an_existing_file_unless_forced_and_restore_reads_it(client, settings, tmp_path):
    put_trace(client)
    (file := tmp_path / "backup.zip").write_text("precious")
    assert run(settings.data_dir, "backup", file).exit_code == 2
    assert file.read_text() == "precious"
    assert run(settings.data_dir, "backup", file, "--force").exit_code == 0
    assert "traces: 1" in run(tmp_path / "new", "restore", file).stdout
