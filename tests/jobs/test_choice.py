"""Settings with which no job could run stop the command, in one sentence."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("command", "settings", "words"),
    [
        (["worker"], {}, "needs BURSTGATE_BROKER_URL"),
        (["serve", "--port", "0"], {"BURSTGATE_BROKER_URL": "localhost"}, "must look like redis://"),
        (["serve", "--port", "0"], {"BURSTGATE_STORAGE_URL": "s33://traffic"}, "must be a folder"),
    ],
)
@pytest.mark.slow
def test_a_wrong_setting_is_named(tmp_path, command, settings, words):
    environment = os.environ | settings | {"BURSTGATE_DATA_DIR": str(tmp_path)}
    ended = subprocess.run(
        [sys.executable, "-m", "burstgate", *command], env=environment, capture_output=True, text=True
    )
    assert ended.returncode == 1
    assert words in ended.stderr
    assert "Traceback" not in ended.stderr
