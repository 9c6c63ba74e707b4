"""The ``burstgate`` command. Each verb is one file, and does its work through the client."""

import click

from burstgate import __version__
from burstgate.cli.analyze import analyze
from burstgate.cli.backtest import backtest
from burstgate.cli.backup import backup, restore
from burstgate.cli.common.verb import Verbs
from burstgate.cli.demo import demo
from burstgate.cli.fit import fit
from burstgate.cli.flows import admit, release
from burstgate.cli.keys import keys
from burstgate.cli.links import links
from burstgate.cli.models import models, profiles
from burstgate.cli.serve import serve, worker
from burstgate.cli.size import size
from burstgate.cli.synth import synth
from burstgate.cli.tail import tail
from burstgate.cli.tcp import tcp
from burstgate.cli.traces import traces
from burstgate.cli.watch import watch

_ON_TRAFFIC = (size, tail, profiles, fit, analyze, backtest, synth, tcp)
_ON_STORED_THINGS = (links, watch, admit, release, models, traces, keys)
_ON_THE_SERVICE = (serve, demo, worker, backup, restore)


@click.group(
    cls=Verbs,
    commands=[*_ON_TRAFFIC, *_ON_STORED_THINGS, *_ON_THE_SERVICE],
    context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 110},
)
@click.version_option(__version__, message="burstgate %(version)s", help="Show the version.")
def app() -> None:
    """Will this traffic fit this link?

    \b
    burstgate size --profile g711 --count 200 --buffer 20ms --target 0.1%
    burstgate size capture.pcap --buffer 10ms --target 1e-4

    Exit status: 0 done, 1 failed, 2 misuse, 3 refused.
    """


def main() -> None:
    """Run the command."""
    app(prog_name="burstgate")
