import json
import tempfile
from contextlib import chdir

import pytest
from click.testing import CliRunner

from burstgate.cli import app
from tests.support.admission import CALL
from tests.support.samples import write_capture


class Shell:
    """Runs the command in this process, in a folder with ``capture.pcap`` and the model ``call.json``."""

    def __init__(self, folder):
        self.folder, self.data, self.temporary = folder / "work", folder / "data-folder", folder / "tmp"
        self.folder.mkdir()
        self.temporary.mkdir()
        self.times, self.lengths = write_capture(self.folder / "capture.pcap", seconds=20)
        (self.folder / "call.json").write_text(json.dumps(CALL))
        self.environment = {"BURSTGATE_DATA_DIR": str(self.data), "TMPDIR": str(self.temporary)}

    def __call__(self, line, *more, status=0, input=None):
        with chdir(self.folder):
            arguments = [*line.split(), *more]
            result = CliRunner().invoke(app, arguments, input, self.environment, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, line, *more, **options):
        return json.loads(self(line, *more, "--json", **options).stdout)

    def new_files(self):
        """All that the command has left anywhere."""
        found = [
            *self.folder.iterdir(),
            *self.temporary.iterdir(),
            *filter(lambda path: path.exists(), [self.data]),
        ]
        return {path.name for path in found} - {"capture.pcap", "call.json"}


@pytest.fixture
def burstgate(tmp_path, monkeypatch):
    shell = Shell(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(shell.temporary))
    return shell
