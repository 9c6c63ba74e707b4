"""The command as a process: its help, its terminal, and its end by a signal or a closed pipe."""

import os
import pty
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress

import click
import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from burstgate.cli import app
from burstgate.cli.common import words
from burstgate.schemas.backtest import BacktestOptions
from burstgate.schemas.models import FitQuery
from burstgate.schemas.profiles import ProfileBody
from burstgate.units import parse_capacity
from tests.support.samples import start_server
from tests.support.server import wait_for

EVERY_HELP = """
import sys
from burstgate.cli import app

def show(command, words):
    assert app([*words, "--help"], standalone_mode=False) == 0
    for name, inner in getattr(command, "commands", {}).items():
        show(inner, [*words, name])

show(app, [])
heavy = {"numpy", "scipy", "fastapi", "sqlalchemy", "httpx", "matplotlib"} & set(sys.modules)
sys.exit(", ".join(heavy) or 0)
"""


@contextmanager
def start(shell, line, **streams):
    command = [sys.executable, "-m", "burstgate", *line.split()]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    environment = os.environ | shell.environment | {"TERM": "xterm"}
    # A test run in the background ignores Ctrl-C, and would hand that on.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen(command, cwd=shell.folder, env=environment, **streams)
    finally:
        signal.signal(signal.SIGINT, usual)
    with process:
        try:
            yield process
        except BaseException:
            process.kill()
            raise


def test_no_help_imports_anything_heavy():
    result = subprocess.run([sys.executable, "-c", EVERY_HELP], capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (0, "")
    assert "links set [OPTIONS]" in result.stdout


@pytest.mark.parametrize(
    ("verb", "schema", "others"),
    [("fit", FitQuery, {"trace"}), ("size", ProfileBody, set()), ("backtest", BacktestOptions, set())],
)
def test_every_field_of_a_schema_has_a_flag(verb, schema, others):
    flagged = {getattr(option, "field", None) for option in app.commands[verb].params}
    assert set(schema.model_fields) - flagged == others


def test_every_flag_is_explained_and_means_one_thing():
    def check(command):
        options = [each for each in command.params if isinstance(each, click.Option)]
        flags = [flag for each in options for flag in each.opts]
        assert (command.name, sorted(flags)) == (command.name, sorted(set(flags)))
        records = [each.get_help_record(click.Context(command)) for each in options]
        assert (command.name, [flag for flag, text in records if not text]) == (command.name, [])
        for inner in getattr(command, "commands", {}).values():
            check(inner)

    check(app)


@given(st.floats(1e-3, 1e17))
def test_a_printed_promise_is_never_below_the_computed_one(bps):
    printed = parse_capacity(words.rate(bps, up=True).replace(",", ""))
    assert bps * (1 - 1e-15) <= printed <= bps * 1.0011


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_leaves_no_file_no_process_and_no_traceback(burstgate, number):
    with start(burstgate, "synth call.json --length 20000000 -o big.csv") as process:
        children = wait_for(lambda: process.poll() is None and psutil.Process(process.pid).children())
        wait_for(lambda: list(burstgate.temporary.rglob("*.npy")))
        process.send_signal(number)
        output = process.communicate(timeout=60)
    assert (process.returncode, output) == (128 + number, (b"", b""))
    assert burstgate.new_files() == set()
    assert not any(child.is_running() for child in children)


@pytest.mark.slow
def test_ctrl_c_takes_its_job_and_its_file_off_the_service(burstgate, tmp_path):
    server = start_server(tmp_path, job_processes=0)

    def stored():
        return [len(server.client.get(f"/v1/{what}").json()["items"]) for what in ("jobs", "traces")]

    try:
        with start(burstgate, f"backtest capture.pcap --url {server.url}") as process:
            wait_for(lambda: '"route": "/v1/jobs/{id}"' in server.log.read_text())
            assert stored() == [1, 1]
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60) == (b"", b"")
        assert (process.returncode, stored()) == (130, [0, 0])
    finally:
        server.stop()


@pytest.mark.slow
def test_a_port_in_use_is_a_failure_and_not_a_refusal(burstgate):
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, start(burstgate, f"serve --port {taken.getsockname()[1]}") as process:
        output = b"".join(process.communicate(timeout=120))
    assert (process.returncode, b"address already in use" in output) == (1, True)


@pytest.mark.slow
def test_a_closed_pipe_ends_it_quietly(burstgate):
    with start(burstgate, "synth call.json --length 200000 -o -") as process:
        assert process.stdout.readline() == b"time_seconds,bytes\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert burstgate.new_files() == set()


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_and_the_json_stays_clean(burstgate):
    ours, theirs = pty.openpty()
    with start(burstgate, "backtest capture.pcap --kind wig --json", stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as terminal:
            while piece := terminal.read(4096):
                shown += piece
        document = process.stdout.read()
    assert b"Backtesting" in shown
    assert document.startswith(b"{")
    assert b"\x1b" not in document
