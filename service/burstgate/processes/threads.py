"""Threads for calls that may have to wait, so that no call has to wait for a thread."""

import threading
from collections import deque
from collections.abc import Callable
from queue import Empty, SimpleQueue

Task = Callable[[], None]

_IDLE_SECONDS = 60


class Threads:
    """Starts threads as they are needed, and ends those that are not. None of them holds up the exit."""

    def __init__(self, most: int, name: str) -> None:
        self._unstarted, self._name = most, name
        self._idle: list[SimpleQueue[Task]] = []
        self._backlog: deque[Task] = deque()
        self._mutex = threading.Lock()

    def submit(self, task: Task) -> None:
        """Have a task done, which must not raise. The thread that worked last takes it: it is warm."""
        with self._mutex:
            if self._idle:
                self._idle.pop().put(task)
            elif self._unstarted:
                (inbox := SimpleQueue[Task]()).put(task)
                threading.Thread(target=self._work, args=(inbox,), name=self._name, daemon=True).start()
                self._unstarted -= 1
            else:
                self._backlog.append(task)

    def _work(self, inbox: SimpleQueue[Task]) -> None:
        while True:
            try:
                inbox.get(timeout=_IDLE_SECONDS)()
            except Empty:
                with self._mutex:
                    if inbox in self._idle:
                        self._idle.remove(inbox)
                        self._unstarted += 1
                        return
                continue
            with self._mutex:
                if self._backlog:
                    inbox.put(self._backlog.popleft())
                else:
                    self._idle.append(inbox)
