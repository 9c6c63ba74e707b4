"""The service's errors from its replies, and those that only a client meets."""

from __future__ import annotations

from typing import Any

import httpx

from burstgate import errors, schemas
from burstgate.errors import AdmissionDeniedError, BurstgateError
from burstgate.warnings import BurstgateWarning

_ENVELOPE = {"type", "title", "status", "code", "detail"}


class RefusedError(AdmissionDeniedError):
    """A link refused the flow. The figures are those that the link would have had with it."""

    @property
    def link(self) -> str:
        return str(self.facts["link"])

    @property
    def probability(self) -> float:
        return float(self.facts["probability"])

    @property
    def target(self) -> float:
        return float(self.facts["target"])

    @property
    def utilization(self) -> float:
        return float(self.facts["utilization"])

    @property
    def critical_time_scale_seconds(self) -> float | None:
        """The length of the bursts likeliest to overflow; None under overload."""
        return self.facts.get("critical_time_scale_seconds")

    @property
    def headroom(self) -> int:
        """The largest count that would have been granted."""
        return int(self.facts["headroom"])

    @property
    def warnings(self) -> list[BurstgateWarning]:
        return [BurstgateWarning(**each) for each in self.facts.get("warnings", [])]


class NoReplyError(BurstgateError):
    """The connection failed or timed out."""

    code, status = "no_reply", 503

    @property
    def may_have_arrived(self) -> bool:
        """Whether the service may have acted on the request."""
        return bool(self.facts["may_have_arrived"])


class UnexpectedReplyError(BurstgateError):
    """The reply is a proxy's, another service's, or has an error code that this release does not know."""

    code, status = "unexpected_reply", 502


class JobFailedError(BurstgateError):
    """The job failed or was cancelled. Its own error, if it has one, is the ``__cause__``."""

    code, status = "job_failed", 409

    @property
    def job(self) -> schemas.jobs.JobReply:
        return schemas.jobs.JobReply.model_validate(self.facts["job"])


class WaitTimeoutError(BurstgateError):
    """The job did not end in the time allowed. It goes on."""

    code, status = "wait_timeout", 504


class LeaseLostError(BurstgateError):
    """The flow no longer has its reservation."""

    code, status = "lease_lost", 409


_BY_CODE: dict[str, type[BurstgateError]] = {
    kind.code: kind
    for kind in (*vars(errors).values(), RefusedError)
    if isinstance(kind, type) and issubclass(kind, BurstgateError)
}


def error_by_code(code: str, detail: str, facts: dict[str, Any]) -> BurstgateError:
    """The error that the service raised."""
    error = _BY_CODE.get(code, UnexpectedReplyError)(detail)
    error.facts = facts if code in _BY_CODE else facts | {"service_code": code}
    return error


def error_of(response: httpx.Response, address: str) -> BurstgateError:
    """The error for a reply that is not a success."""
    try:
        problem = response.json()
    except ValueError:
        problem = None
    match problem:
        case {"code": str(code), "detail": str(detail)}:
            return error_by_code(
                code, detail, {name: problem[name] for name in problem if name not in _ENVELOPE}
            )
    return unexpected(response, address)


def unexpected(response: httpx.Response, address: str) -> UnexpectedReplyError:
    """The error for a reply that cannot be understood."""
    moved = f", pointing to {response.headers['location']:.200}" if response.has_redirect_location else ""
    return UnexpectedReplyError(
        f"{address} answered with status {response.status_code}{moved}, and not as Burstgate does: "
        "check the URL, and any proxy in between.",
        http_status=response.status_code,
    )
