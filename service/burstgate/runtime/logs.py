"""Logs as one JSON object a line on standard error, with the request's id and without keys."""

import asyncio
import json
import logging
import sys
import time
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

from burstgate.access.keys import KEY_PATTERN
from burstgate.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_USUAL = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}
_QUIET = ("alembic", "botocore", "aiobotocore", "httpx", "python_multipart")
_HIDDEN = "[key]"
_encode = json.JSONEncoder(default=str).encode


class Log(logging.Handler):
    """Writes the records of every logger, and lines of its own for requests."""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._as_text = settings.log_format == "text" or (
            settings.log_format == "auto" and sys.stderr.isatty()
        )
        self._secret = settings.admin_key and settings.admin_key.get_secret_value()
        self._waiting: list[tuple[float, dict[str, Any]]] = []

    def emit(self, record: logging.LogRecord) -> None:
        try:
            facts = {name: value for name, value in vars(record).items() if name not in _USUAL}
            if record.exc_info:
                facts["exception"] = logging.Formatter().formatException(record.exc_info)
            if current := request_id.get():
                facts["request_id"] = current
            fields = {
                "level": record.levelname.lower(),
                "message": record.getMessage(),
                "logger": record.name,
            }
            _write(self._line(record.created, fields | facts))
        except Exception:
            self.handleError(record)

    def write_soon(self, fields: dict[str, Any]) -> None:
        """On the event loop: write a line with the others of this turn, and make no logger's record."""
        if not self._waiting:
            asyncio.get_running_loop().call_soon(self._write_waiting)
        self._waiting.append((time.time(), fields))

    def _write_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        _write("".join(self._line(*each) for each in waiting))

    def _line(self, at: float, fields: dict[str, Any]) -> str:
        if self._secret:
            fields = {name: self._without_secret(value) for name, value in fields.items()}
        line = {"time": f"{_second(int(at))}.{int(at % 1 * 1000):03}Z", **fields}
        return f"{_text(line) if self._as_text else _encode(line)}\n"

    def _without_secret(self, value: object) -> object:
        return value.replace(self._secret, _HIDDEN) if self._secret and isinstance(value, str) else value


def configure_logging(settings: Settings) -> None:
    """Send all of this process's logs and warnings through a ``Log``."""
    logging.basicConfig(level=settings.log_level.upper(), handlers=[Log(settings)], force=True)
    logging.captureWarnings(True)
    for name in _QUIET:
        logging.getLogger(name).setLevel(logging.WARNING)


def _write(text: str) -> None:
    with suppress(OSError, ValueError):  # A full disk or a closed pipe must not fail a request.
        sys.stderr.write(KEY_PATTERN.sub(_HIDDEN, text))


@lru_cache(maxsize=1)
def _second(at: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(at))


def _text(line: dict[str, Any]) -> str:
    message = line["message"] if line["message"].isprintable() else _encode(line["message"])
    return f"{line['time'][11:19]} {line['level']:7} {message}\n{line.get('exception', '')}".rstrip()
