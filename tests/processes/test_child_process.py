"""A child process gives values and errors back, and is replaced when it dies."""

import os
import sys
import time
from contextlib import closing

import psutil
import pytest

from burstgate.errors import BurstgateError, InvalidRequestError, WorkerLostError
from burstgate.processes.child_process import ChildProcess
from burstgate.units import parse_seconds


@pytest.fixture
def child():
    with closing(ChildProcess(niceness=1)) as child:
        yield child


def test_one_process_of_lower_priority_serves_call_after_call_and_survives_errors(child, caplog):
    pid = child.call(os.getpid)
    assert psutil.Process(pid).nice() == min(os.nice(0) + 1, 19)
    with pytest.raises(InvalidRequestError, match="soon"):
        child.call(parse_seconds, "soon")
    with pytest.raises(BurstgateError, match="fault of its own"):
        child.call(divmod, 1, 0)
    assert "ZeroDivisionError" in caplog.text
    assert child.call(os.getpid) == pid != os.getpid()


def test_a_process_that_ends_is_reported_and_replaced(child):
    with pytest.raises(WorkerLostError, match="ended with status 3"):
        child.call(sys.exit, 3)
    assert child.call(abs, -2) == 2


def test_a_watcher_that_raises_kills_the_work(child):
    def give_up(_progress):
        raise TimeoutError

    pid = child.call(os.getpid)
    with pytest.raises(TimeoutError):
        child.call(time.sleep, 3600, watch=give_up)
    assert not psutil.pid_exists(pid)
