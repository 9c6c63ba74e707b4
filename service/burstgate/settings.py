"""The service's settings, each read from the environment variable ``BURSTGATE_<NAME>``."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import quote

from platformdirs import user_data_path
from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from burstgate.errors import InvalidRequestError
from burstgate.units import parse_bytes, parse_seconds

_BYTES_PER_MODEL, _LEAST_MODELS = 2**21, 32

Size = Annotated[int, BeforeValidator(lambda value: int(parse_bytes(value))), Field(ge=1)]
Time = Annotated[float, BeforeValidator(lambda value: parse_seconds(value))]
Folder = Annotated[Path, AfterValidator(lambda path: path.expanduser().absolute())]
Names = Annotated[
    frozenset[str],
    NoDecode,
    BeforeValidator(
        lambda value: value.lower().replace(",", " ").split() if isinstance(value, str) else value
    ),
]
# A key read from a file often ends in a line break, which no header could carry.
Secret = Annotated[
    SecretStr,
    BeforeValidator(lambda value: value.strip() if isinstance(value, str) else value),
    Field(min_length=1),
]


def _root_path(given: str) -> str:
    parts = [part for part in given.split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError("give a plain path, such as /burstgate")
    if parts and parts[0] in ("v1", "docs", "console", "metrics", "healthz", "readyz", "openapi.json"):
        raise ValueError("it must not begin like one of the service's own routes")
    return "".join(f"/{part}" for part in parts)


class Settings(BaseSettings):
    """Where the service keeps things, and its limits. Sizes and times take units."""

    model_config = SettingsConfigDict(env_prefix="BURSTGATE_", env_ignore_empty=True, frozen=True)

    data_dir: Folder = Field(default_factory=lambda: user_data_path("burstgate"))
    database_url: str | None = Field(None, repr=False)
    storage_url: str | None = Field(None, repr=False)
    broker_url: str | None = Field(None, repr=False)

    admin_key: Secret | None = None
    allowed_hosts: Names = frozenset()
    insecure: bool = False
    root_path: Annotated[str, AfterValidator(_root_path)] = ""

    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"
    access_log: bool = True
    metrics_links: int = Field(1000, ge=0)
    drain_time: Time = 30.0
    deadline: Annotated[Time, Field(ge=0.1, le=3600)] = 10.0

    max_upload_bytes: Size = 2**31
    max_json_bytes: Size = 2**23
    max_document_bytes: Size = 2**27
    max_bins: int = Field(2**26, ge=1)
    cache_bytes: Size | None = None
    cached_models: int = Field(256, ge=1)
    max_link_models: int = Field(100, ge=1)
    kept_decisions: int = Field(1000, ge=1)

    fit_processes: int = Field(2, ge=0)
    fit_timeout: Time = 900.0
    job_processes: int = Field(2, ge=0)
    niceness: int = Field(10, ge=0, le=19)
    job_lease: Time = 10.0
    job_attempts: int = Field(3, ge=1)
    job_retention: Time = 7 * 86400.0
    job_warm_start: bool = True
    max_queued_jobs: int = Field(1000, ge=1)

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            # Pydantic's own report would repeat the value, which may be a secret.
            fault = error.errors()[0]
            name, reason = (
                str(fault["loc"][0]).upper(),
                fault["msg"].removeprefix("Value error, ").rstrip("."),
            )
            raise InvalidRequestError(f"The setting BURSTGATE_{name} is not valid: {reason}.") from None

    @property
    def cache_budget(self) -> int:
        """The bytes that a process may keep in its caches. ``cache_bytes`` wins over ``cached_models``."""
        return self.cache_bytes or _BYTES_PER_MODEL * max(self.cached_models, _LEAST_MODELS)

    @property
    def stamps(self) -> Path:
        """The file through which the processes of one host tell each other of writes."""
        return self.data_dir / "stamps"

    @property
    def default_database(self) -> Path:
        """The SQLite file that is used when no URL is set."""
        return self.data_dir / "burstgate.db"

    @property
    def database(self) -> str:
        """The database's URL: SQLite in the data folder unless another is set."""
        return self.database_url or f"sqlite:///{quote(str(self.default_database))}"

    @property
    def storage(self) -> str:
        """Where traces and results are kept: the data folder unless another place is set."""
        return self.storage_url or str(self.data_dir / "files")
