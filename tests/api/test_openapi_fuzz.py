"""Schemathesis makes requests from the OpenAPI document, valid and not, and checks every reply against it."""

import os
import subprocess
import sys

import pytest

from tests.support.jobs import put_model, succeeded, synthesis
from tests.support.requests import bearer, put_trace

KEY = "the-key-of-the-fuzzing-test"
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("BURSTGATE_TEST_FUZZ_EXAMPLES", "20")
SEED = os.environ.get("BURSTGATE_TEST_FUZZ_SEED", "1")


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_no_request_gets_a_server_error_or_a_reply_outside_the_document(serve, tmp_path):
    server = serve(admin_key=KEY, job_processes=1, niceness=19)
    server.client.headers.update(bearer(KEY))
    # "lan" is the document's example of a name, so that many requests find something to work on.
    put_model(server.client)
    put_trace(server.client, "lan")
    server.client.put("/v1/links/lan", json={"capacity": "10Mbps", "buffer": "50ms", "target": 1e-3})
    server.client.put("/v1/links/lan/flows/lan", json={"model": "lan"}).raise_for_status()
    succeeded(server.client, synthesis(server.client))
    server.stop()
    # With no job process, the jobs that are asked for are checked but never run, however large.
    server = serve(admin_key=KEY, job_processes=0)
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"]
    command += ["--header", f"Authorization: Bearer {KEY}", "--checks", CHECKS, "--seed", SEED]
    command += [
        "--phases",
        "examples,coverage,fuzzing",
        "--max-examples",
        EXAMPLES,
        "--request-timeout",
        "120",
    ]
    command += ["--generation-database", "none", "--suppress-health-check", "all", "--no-color"]
    for methods in (["--exclude-method", "DELETE"], ["--include-method", "DELETE"]):
        run = subprocess.run([*command, *methods], cwd=tmp_path, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stdout + run.stderr
        assert "generated" in run.stdout
    assert '"level": "error"' not in server.log.read_text()
