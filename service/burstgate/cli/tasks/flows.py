"""Admitting a flow."""

from typing import Any

from burstgate.cli.shell import words
from burstgate.cli.shell.report import Report, Status, Table
from burstgate.cli.shell.run import Run
from burstgate.cli.sources.checks import checked
from burstgate.cli.tasks.links import figure_rows
from burstgate.client import RefusedError
from burstgate.schemas.flows import FlowBody


def admit(run: Run, link: str, flow: str, dry_run: bool, **fields: Any) -> Report:
    checked(FlowBody, **fields)
    try:
        grant = run.store().client.admit(link, flow, dry_run=dry_run, **fields)
    except RefusedError as refusal:
        document = refusal.facts | {"code": refusal.code, "detail": refusal.detail}
        headline = f"{'Would be refused' if dry_run else 'Refused'}: {flow} on {link}."
        return Report(document, headline, [refusal.detail], refusal.warnings, Status.REFUSED)
    rows = [
        ("Flow", f"{grant.count:,} of {grant.model} version {grant.version}"),
        ("Lease ends", words.instant(grant.expires_at) if grant.expires_at else "when it is released"),
        ("Flows on the link", f"{grant.flow_count:,}"),
        *figure_rows(grant),
    ]
    outcome = f"Would be {grant.outcome}" if dry_run else grant.outcome.capitalize()
    return Report(grant, f"{outcome}: {flow} on {link}.", [Table(rows)], grant.warnings)
