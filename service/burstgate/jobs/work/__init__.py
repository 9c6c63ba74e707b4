"""The work itself, one type of job a file. It runs in child processes, and never touches the database."""

from importlib import import_module
from typing import Any, get_args

from burstgate.errors import IncompatibleDataError
from burstgate.jobs.work.plan import FORMAT, Outcome, Plan, Workplace
from burstgate.schemas.jobs import JobType
from burstgate.store.files import needing_room


def perform(job_type: str, plan: dict[str, Any], place: Workplace) -> Outcome:
    """Carry out a stored plan."""
    if job_type not in get_args(JobType) or plan["format"] > FORMAT:
        raise IncompatibleDataError(
            "A newer Burstgate queued this job: upgrade the workers, then submit it again."
        )
    # Imported on first use, so that a process that only synthesises stays small.
    plan_class: type[Plan] = getattr(import_module(f"{__name__}.{job_type}"), f"{job_type.title()}Plan")
    with needing_room():
        return plan_class.model_validate(plan).perform(place)
