"""No child process outlives its parent, even a parent that was killed."""

import ctypes
import os
import signal
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1


def end_with_parent(parent: int) -> None:
    """Have this process killed once ``parent`` is gone.

    On Linux the kernel does it, when the thread that started this process ends; elsewhere a thread watches.
    """
    if sys.platform == "linux" and ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) == 0:
        _check(parent)
    else:
        threading.Thread(target=_watch, args=(parent,), name="parent-watch", daemon=True).start()


def _watch(parent: int) -> None:
    while True:
        _check(parent)
        time.sleep(0.2)


def _check(parent: int) -> None:
    if os.getppid() != parent:
        os._exit(1)
