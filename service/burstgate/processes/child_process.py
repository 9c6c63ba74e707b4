"""Child processes for heavy work: warm, of low priority, and gone when their parent is."""

import logging
import os
import signal
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from burstgate.errors import BurstgateError, LimitExceededError, WorkerLostError
from burstgate.processes.parent_death import end_with_parent

Value = TypeVar("Value")

_WATCH_SECONDS = 0.1
_MAIN = "import sys; from burstgate.processes.child_process import _serve; _serve(*sys.argv[1:])"
# Threads of the linear algebra library spin while they wait, and the work has threads of its own.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}

logger = logging.getLogger(__name__)
_parent: Connection | None = None
_reported_at = 0.0


class ChildProcess:
    """A process that runs one call at a time, and is started anew when it has died.

    Use it from one long-lived thread: on Linux the process ends with the thread that started it.
    """

    def __init__(self, niceness: int, preload: Sequence[str] = ()) -> None:
        self._arguments = [str(os.getpid()), str(niceness), *preload]
        self._running: tuple[subprocess.Popen[bytes], Connection] | None = None

    @property
    def is_running(self) -> bool:
        """Whether a call would find the process there."""
        return self._running is not None and self._running[0].poll() is None

    def start(self) -> tuple[subprocess.Popen[bytes], Connection]:
        """Have the process running, so that a call need not wait for its imports."""
        if self._running is None or self._running[0].poll() is not None:
            self.close()
            ours, theirs = Pipe()
            with theirs:
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _MAIN, str(theirs.fileno()), *self._arguments],
                    stdin=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                    env=_ENVIRONMENT | dict(os.environ),
                )
            self._running = process, ours
        return self._running

    def call(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        watch: Callable[[float], None] = lambda _progress: None,
    ) -> Value:
        """Run a module's function in the process. ``WorkerLostError`` says that the process died of it.

        ``watch`` gets the latest ``report_progress`` ten times a second; if it raises, the work is killed.
        """
        process, pipe = self.start()
        kind, progress = "progress", 0.0
        try:
            pipe.send((function, arguments))
            while kind == "progress":
                watch(progress)
                while kind == "progress" and pipe.poll(_WATCH_SECONDS):
                    kind, content = pipe.recv()
                    if kind == "progress":
                        watch(progress := content)
        except (EOFError, ConnectionError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)  # For the status that it ends with by itself.
            self.close()
            raise WorkerLostError(f"The process that did the work {_ending(process.returncode)}.") from None
        except BaseException:
            self.close()
            raise
        if kind == "error":
            error, trace = content
            if trace:
                logger.error("A child process failed:\n%s", trace, extra={"action": "child_failed"})
            raise error
        value: Value = content
        return value

    def close(self) -> None:
        """End the process, whatever it is doing."""
        if self._running is not None:
            (process, pipe), self._running = self._running, None
            process.kill()
            process.wait()
            pipe.close()


def report_progress(fraction: float) -> None:
    """In a child: tell the caller how much of the work is done, from 0 to 1. It is cheap to call often."""
    global _reported_at
    if _parent is not None and time.monotonic() - _reported_at >= _WATCH_SECONDS:
        _reported_at = time.monotonic()
        _parent.send(("progress", float(fraction)))


def _ending(status: int) -> str:
    if status == -signal.SIGKILL:
        return "was killed, as happens when memory runs out"
    return f"died of signal {-status}" if status < 0 else f"ended with status {status}"


def _serve(descriptor: str, parent: str, niceness: str, *preload: str) -> None:
    global _parent
    # A terminal or a service manager signals the whole group; the parent decides when its child stops.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    end_with_parent(int(parent))
    os.nice(int(niceness))
    for name in preload:
        import_module(name)
    _parent = Connection(int(descriptor))
    with suppress(EOFError, ConnectionError):
        while True:
            _parent.send(_outcome(*_parent.recv()))


def _outcome(function: Callable[..., Any], arguments: Sequence[Any]) -> tuple[str, Any]:
    try:
        return "value", function(*arguments)
    except BurstgateError as error:
        return "error", (error, traceback.format_exc() if error.status >= 500 else None)
    except MemoryError:
        return "error", (LimitExceededError("The work needs more memory than there is: ask for less."), None)
    except Exception:
        fault = BurstgateError("Burstgate has a fault of its own: the server's log has the details.")
        return "error", (fault, traceback.format_exc())
