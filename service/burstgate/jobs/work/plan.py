"""What all types of job have in common: a plan goes in, and an outcome comes out."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from burstgate.models import Model, build
from burstgate.schemas.jobs import JobType
from burstgate.store.files import FileStore
from burstgate.warnings import BurstgateWarning

FORMAT = 1
"""The layout of stored plans. Raise it when a field changes its meaning."""


@dataclass(frozen=True)
class Workplace:
    """An empty local folder, the file storage, and the key there under which a result belongs."""

    folder: Path
    storage: str
    result_key: str

    @property
    def files(self) -> FileStore:
        return FileStore(self.storage)


@dataclass(frozen=True)
class Outcome:
    """What work gives: a few figures for the job's own reply, and the report if the result is not a file."""

    summary: dict[str, Any] | None = None
    report: dict[str, Any] | None = None
    warnings: tuple[BurstgateWarning, ...] = ()

    @classmethod
    def of_report(
        cls, report: BaseModel, summary: set[str], warnings: Iterable[BurstgateWarning]
    ) -> "Outcome":
        """The outcome whose summary is some of the report's fields."""
        document = report.model_dump(mode="json")
        return cls({name: document[name] for name in document if name in summary}, document, tuple(warnings))


class ModelCopy(BaseModel):
    """A model's parameters, copied so that refitting or deleting the model leaves the job alone."""

    kind: str
    bin_seconds: float
    parameters: dict[str, Any]

    def build(self) -> Model:
        return build(self.kind, self.bin_seconds, self.parameters)


Mix = tuple[tuple[ModelCopy, int], ...]
"""So many flows of each model."""


class Plan(BaseModel):
    """All that determines a job's result, so that every attempt gives the same one."""

    model_config = ConfigDict(frozen=True)

    type: ClassVar[JobType]
    format: int = FORMAT
    seed: int | None = None

    @abstractmethod
    def check(self) -> list[BurstgateWarning]:
        """Quickly refuse what cannot be done, and say what is doubtful about what can."""

    @abstractmethod
    def perform(self, place: Workplace) -> Outcome:
        """Do the work. It runs in a child process, and may be killed at any moment."""
