"""``burstgate watch``."""

import logging
import math
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from burstgate import units
from burstgate.cli.common import words
from burstgate.cli.common.options import checked, options
from burstgate.cli.common.report import Report, Status, note
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import verb
from burstgate.errors import InvalidRequestError
from burstgate.schemas.reading import ReadOptions


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


@verb()
@click.argument("link", required=False)
@click.option("--interface", metavar="NAME", help="An interface of this host, or of the --snmp device.")
@click.option("--direction", type=click.Choice(["in", "out"]), help="Of the interface. Default: out.")
@click.option("--snmp", metavar="HOST[:PORT]", help="A router or switch. Credentials: BURSTGATE_SNMP_*.")
@click.option("--prometheus", metavar="URL", help="A Prometheus server. Credentials: BURSTGATE_PROMETHEUS_*.")
@click.option("--query", metavar="PROMQL", help="A counter of bytes, or an expression that gives a rate.")
@click.option("--unit", metavar="WORD", help="Of the query or the file: bytes, bps, B/s...")
@click.option("--file", type=Path, metavar="FILE", help="Play a capture or a table as if it were live.")
@click.option("--speed", type=float, metavar="N", help="Play the file N times as fast.")
@click.option("--output", "-o", type=Path, metavar="FILE", help="Write the bins to a CSV file.")
@click.option("--bin", metavar="TIME", help="The width of a bin. Default: the link's, or one that suits.")
@click.option("--duration", metavar="TIME", help="Stop after this time. Default: at Ctrl-C.")
@options("reading", ReadOptions, "Reading the --file", without={"bin", "unit", "interface"})
def watch(
    run: Run, link: str | None, output: Path | None, bin: str | None, duration: str | None, **source: Any
) -> Report:
    """Measure a link's traffic, for a live link or for a trace file.

    \b
    burstgate watch wan --interface eth0 --direction out
    burstgate watch wan --snmp router1 --interface Gi0/1
    burstgate watch --interface eth0 --duration 10min --output wan.csv
    """
    from burstgate.client import Client
    from burstgate.watch.sources.choice import SourceChoice
    from burstgate.watch.watcher import Watcher

    checked(ReadOptions, **source["reading"])
    choice = SourceChoice(**source, bin=units.parse_seconds(bin, "--bin") if bin else None)
    seconds = units.parse_seconds(duration, "--duration") if duration else math.inf
    if not (link or output):
        raise InvalidRequestError("Say where the measurements go: name a live link, or give --output FILE.")
    if link and not run.url:
        raise InvalidRequestError("Reports go to a service: set BURSTGATE_URL, or give --url.")
    if output and choice.file and output.resolve() == choice.file.resolve():
        raise InvalidRequestError(f"The result would replace its own source, {output}: choose another name.")
    target = (run.cleanup.enter_context(Client(run.url, timeout=10, retries=0)), link) if link else None
    logger = logging.getLogger("burstgate.watch")
    logger.setLevel(logging.INFO)
    logger.addHandler(notes := _Notes())
    run.cleanup.callback(logger.removeHandler, notes)
    watcher = Watcher(choice, target, output)
    with suppress(KeyboardInterrupt, SystemExit):  # A signal is the usual way to end.
        watcher.run(seconds)
    totals = watcher.totals
    if not totals.bins:
        return Report(asdict(totals), "Nothing was measured: watch for longer.", status=Status.FAILED)
    headline = (
        f"Measured {words.time(totals.seconds)} in bins of {words.time(totals.bin_seconds)}: a mean of "
        f"{words.rate(8 * totals.bytes / totals.seconds)}, a peak of {words.rate(totals.peak_bps)}, "
        f"and {totals.dropped_packets:,} dropped packets."
    )
    parts = [f"Reported {totals.reported_bins:,} of {totals.bins:,} bins to {link}."] if link else []
    parts += [f"To size the link: burstgate size {output} --buffer 20ms --target 0.1%"] if output else []
    failed = link and not totals.reported_bins
    return Report(asdict(totals), headline, parts, status=Status.FAILED if failed else Status.DONE)
