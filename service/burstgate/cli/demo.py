"""``burstgate demo``."""

import itertools
import time
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from burstgate import units
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import verb

if TYPE_CHECKING:
    from burstgate.demo.story import Second

_BAR_CELLS = 30
_HEADER = f"time  {'# admitted, + never asked':{_BAR_CELLS + 2}}  Mbit/s  admitted  refused     loss"


@verb(service=False)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="Default: a free one.")
@click.option("--duration", metavar="TIME", help="Stop after this time. Default: at Ctrl-C.")
def demo(run: Run, port: int, duration: str | None) -> None:
    """See admission at work, on a throwaway service with made-up traffic.

    Flows ask to get into a live link, and once a minute other traffic surges. Nothing is kept.
    """
    seconds = range(round(units.parse_seconds(duration, "--duration"))) if duration else itertools.count()
    click.echo("Starting a throwaway service. Ctrl-C stops it and deletes its data.")
    from burstgate.demo import story
    from burstgate.demo.service import throwaway_service

    with suppress(KeyboardInterrupt):
        client = run.cleanup.enter_context(throwaway_service(port))
        link = story.Story(client)
        click.echo(
            f"The link has {story.CAPACITY_BPS / 1e6:g} Mbit/s and a buffer of {story.BUFFER}, "
            f"and may lose {story.TARGET} of its traffic.\nWatch it at {client.url}/#/links/{story.LINK}"
        )
        for _ in seconds:
            began, second = time.monotonic(), link.next_second()
            if second.remark:
                click.secho(f"\n{second.remark}\n{_HEADER}", bold=True)
            click.echo(_line(second, story.CAPACITY_BPS))
            time.sleep(max(0.0, began + 1 - time.monotonic()))


def _line(second: "Second", capacity_bps: float) -> str:
    total = second.flows_bps + second.surge_bps
    flows, both = (round(_BAR_CELLS * rate / capacity_bps) for rate in (second.flows_bps, total))
    bar = ("#" * flows).ljust(both, "+").ljust(_BAR_CELLS)[:_BAR_CELLS]
    counts = f"{second.admitted:8}  {second.refused:7}"
    return f"{second.number:3}s  |{bar}|  {total / 1e6:6.1f}  {counts}  {second.live.overflow or 0:7.3%}"
