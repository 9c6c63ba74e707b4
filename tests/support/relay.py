"""A TCP relay on loopback that can freeze, as a network path does, or cut replies short."""

import socket
import threading
from contextlib import suppress


class Relay:
    """Passes ``port`` on to another port. ``received`` counts the bytes that came back through it."""

    def __init__(self, target):
        self._target = target
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=512)
        self.port = self._listener.getsockname()[1]
        self.received = 0
        self.cut_after = None
        """The bytes of one reply after which its connection is closed."""
        self._flowing = threading.Event()
        self._flowing.set()
        self.freeze, self.thaw = self._flowing.clear, self._flowing.set

    def __enter__(self):
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_failure):
        self.thaw()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=self._listener.accept()[:1], daemon=True).start()

    def _join(self, near):
        with suppress(OSError), near, socket.create_connection(("127.0.0.1", self._target)) as far:
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            reply = [0]
            (
                forth := threading.Thread(target=self._pump, args=(near, far, reply, False), daemon=True)
            ).start()
            self._pump(far, near, reply, True)
            forth.join()

    def _pump(self, source, sink, reply, is_reply):
        with suppress(OSError):
            while piece := source.recv(2**14):
                self._flowing.wait()
                reply[0] = reply[0] + len(piece) if is_reply else 0
                if self.cut_after is not None and reply[0] > self.cut_after:
                    break
                self.received += len(piece) * is_reply
                sink.sendall(piece)
        self._flowing.wait()
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
