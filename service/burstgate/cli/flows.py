"""``burstgate admit`` and ``burstgate release``."""

import click

from burstgate.cli.common import options, words
from burstgate.cli.common.options import Given
from burstgate.cli.common.report import Report, Status, Table
from burstgate.cli.common.rows import figure_rows
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import verb
from burstgate.schemas.flows import FlowBody

_HELP = {
    "model": "The stored model of the flow's traffic.",
    "count": "So many independent flows under this id. Default: 1.",
    "ttl": "End by itself unless asked for again within this time, such as 5min.",
}


@verb()
@click.argument("link")
@click.argument("flow")
@options.options("fields", FlowBody, help=_HELP)
@click.option("--dry-run", is_flag=True, help="Only decide; reserve nothing.")
def admit(run: Run, link: str, flow: str, fields: Given, dry_run: bool) -> Report:
    """Reserve room on a link for a flow, or refuse it.

    FLOW is an id that you choose. The exit status of a refusal is 3. Asking again renews the lease.

    \b
    burstgate admit wan call-17 --model voice --ttl 5min
    """
    from burstgate.client import RefusedError

    body = options.sendable(FlowBody, **fields)
    try:
        grant = run.store().client.admit(link, flow, dry_run=dry_run, **body)
    except RefusedError as refusal:
        document = refusal.facts | {"code": refusal.code, "detail": refusal.detail}
        headline = f"{'Would be refused' if dry_run else 'Refused'}: {flow} on {link}."
        return Report(document, headline, [refusal.detail], refusal.warnings, Status.REFUSED)
    rows = [
        ("Flow", f"{grant.count:,} of {grant.model} version {grant.version}"),
        ("Lease ends", words.instant(grant.expires_at) if grant.expires_at else "when it is released"),
        ("Flows on the link", f"{grant.flow_count:,}"),
        *figure_rows(grant, grant.measure),
    ]
    outcome = f"Would be {grant.outcome}" if dry_run else grant.outcome.capitalize()
    return Report(grant, f"{outcome}: {flow} on {link}.", [Table(rows)], grant.warnings)


@verb()
@click.argument("link")
@click.argument("flow")
def release(run: Run, link: str, flow: str) -> Report:
    """Release a flow."""
    run.store().client.release(link, flow)
    return Report({"released": flow, "link": link}, f"Released {flow} from {link}.")
