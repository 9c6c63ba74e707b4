"""A service as a verb uses it: what the verb puts there for its work is deleted when the run ends."""

import secrets
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from burstgate.cli.common.report import note, progress
from burstgate.client import Client, JobFailedError, NoReplyError
from burstgate.errors import BurstgateError
from burstgate.schemas.jobs import JobReply
from burstgate.schemas.traces import TraceReply


class Service:
    def __init__(self, client: Client, cleanup: ExitStack) -> None:
        self.client, self._cleanup = client, cleanup

    def temporary_name(self, delete: Callable[[str], None]) -> str:
        """A new name, which is passed to ``delete`` when the run ends."""
        self._delete_at_end(delete, name := f"cli-tmp-{secrets.token_hex(8)}")
        return name

    def read(self, path: Path, reading: dict[str, Any]) -> TraceReply:
        """A file as a temporary trace."""
        name = self.temporary_name(self.client.delete_trace)
        with progress("Uploading") as done:
            return self.client.put_trace(name, path, progress=done, **reading)

    def lend_trace(self, name: str, workspace: "Service") -> TraceReply:
        """A stored trace, made available in the run's workspace."""
        return self.client.trace(name)

    def keep_trace(self, job: JobReply, name: str, workspace: "Service") -> None:
        """Store the traffic of a job that ran in the run's workspace."""
        self.client.keep_trace(job, name)

    def finish(self, job: JobReply, doing: str) -> JobReply:
        """The job once it has succeeded; or else its own error is raised."""
        self._delete_at_end(self.client.delete_job, job.id)
        try:
            with progress(doing) as done:
                return self.client.wait(job, progress=done)
        except JobFailedError as error:
            raise (error.__cause__ or error) from None

    def _delete_at_end(self, delete: Callable[[str], None], name: str) -> None:
        def end(_kind: object, failure: BaseException | None, _traceback: object) -> None:
            try:
                if not (isinstance(failure, NoReplyError) and not failure.may_have_arrived):
                    delete(name)
            except BurstgateError as error:
                if error.code not in ("not_found", "unauthorized", "forbidden", "unexpected_reply"):
                    note(f"{name} may be left on the service. {error.detail}")

        self._cleanup.push(end)


def remote(url: str, cleanup: ExitStack) -> Service:
    """The service at a URL."""
    return Service(cleanup.enter_context(Client(url)), cleanup)
