"""The alert rules and the systemd unit in docs/examples, checked by the programs that read them."""

import re
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "docs" / "examples"


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def test_the_alerts_fire_when_they_should_and_only_then(program):
    assert "3 rules found" in run(program("promtool"), "check", "rules", EXAMPLES / "alerts.yml")
    run(program("promtool"), "test", "rules", HERE / "alerts_test.yml")


def test_the_alerts_name_only_gauges_that_the_service_has(client):
    link = {"capacity": "1Mbps", "buffer": "50ms", "target": 1e-3, "live": {"bin": "10ms"}}
    client.put("/v1/links/wan", json=link).raise_for_status()
    named = set(re.findall(r"burstgate_\w+", (EXAMPLES / "alerts.yml").read_text()))
    assert set() < named <= set(re.findall(r"# TYPE (\w+) gauge", client.get("/metrics").text))


def test_systemd_has_no_objection_to_the_unit(program, tmp_path):
    text = (EXAMPLES / "burstgate-watch@.service").read_text()
    (unit := tmp_path / "burstgate-watch@wan.service").write_text(
        text.replace("/usr/local/bin/burstgate", sys.executable)
    )
    assert unit.name not in run(program("systemd-analyze"), "verify", unit)
