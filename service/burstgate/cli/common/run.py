"""One run of a verb: where it works, and what must be undone or finished when it ends."""

import tempfile
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from burstgate.errors import InvalidRequestError

if TYPE_CHECKING:
    from burstgate.cli.common.service import Service


class Run:
    def __init__(self, url: str | None, as_json: bool) -> None:
        self.url, self.as_json = url, as_json
        self.cleanup = ExitStack()
        self.stdout_is_taken = False
        """Whether data goes to standard output, so that the report must not."""
        self.place = ""
        """Where stored things are, once ``store`` has been called."""
        self._database: Service | None = None
        self._outputs: list[Path] = []

    @cached_property
    def folder(self) -> Path:
        """A private folder that is gone when the run ends."""
        return Path(self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="burstgate-")))

    @cached_property
    def workspace(self) -> "Service":
        """Where files are fitted and jobs are run: the service at the URL, or else a throwaway one."""
        if self.url:
            from burstgate.cli.common.service import remote

            return remote(self.url, self.cleanup)
        from burstgate.cli.common.local import throwaway

        return throwaway(self.folder / "data", self.cleanup)

    def store(self, create: bool = False) -> "Service":
        """The service at the URL, or else this machine's database, which is made only with ``create``."""
        if self.url:
            self.place = self.workspace.client.url
            return self.workspace
        from burstgate.cli.common import local

        self.place = local.database_place()
        if self._database is None and (create or local.database_exists()):
            self._database = local.on_database(self.cleanup)
        return self._database or self.workspace

    def output(self, path: Path) -> BinaryIO:
        """A file that appears only if the run ends well. Open it before the work, to fail before it."""
        from burstgate.client.files import whole_file

        if path.resolve() in self._outputs:
            raise InvalidRequestError(f"Two results would be written to {path}: choose another name for one.")
        self._outputs.append(path.resolve())
        return self.cleanup.enter_context(whole_file(path))

    def protect(self, source: Path) -> None:
        """Refuse to write over what is read."""
        if source.resolve() in self._outputs:
            raise InvalidRequestError(
                f"The result would replace its own source, {source}: choose another name."
            )
