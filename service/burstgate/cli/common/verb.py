"""How every verb runs: it is given a ``Run``, its ``Report`` is printed, and an error becomes one line."""

import errno
import io
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from burstgate import errors
from burstgate.cli.common.options import FieldOption, flag, gathered
from burstgate.cli.common.report import Report, Status, note
from burstgate.cli.common.run import Run
from burstgate.errors import BurstgateError

_URL_HELP = "The service to use, with the key in BURSTGATE_KEY. Default: BURSTGATE_URL, or else no server."
_STATUSES = {"invalid_request": Status.MISUSE, "admission_denied": Status.REFUSED}


class Verb(click.Command):
    """A command whose function takes a ``Run`` first, and returns a ``Report`` or nothing."""

    def invoke(self, ctx: click.Context) -> None:
        assert self.callback
        given = gathered(ctx)
        # Only a verb that can call a service tells misuse from failure: for the others it is a bad setting.
        statuses = _STATUSES if "url" in given else {}
        run = Run(given.pop("url", None) or None, given.pop("as_json", False))
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            with _signals_unwinding(), run.cleanup:
                report: Report | None = self.callback(run, **given)
            if report:
                report.show(run.as_json, err=run.stdout_is_taken)
                ctx.exit(report.status.value)
        except KeyboardInterrupt:
            ctx.exit(128 + signal.SIGINT)
        except BrokenPipeError:
            raise  # Whoever read the output has had enough, and click ends quietly.
        except (BurstgateError, OSError, MemoryError) as failure:
            error = _as_error(failure)
            note(error.detail + _hint(error, run))
            if run.as_json:
                Report(error.facts | {"code": error.code, "detail": error.detail}).show(as_json=True)
            ctx.exit(statuses.get(error.code, Status.FAILED).value)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                heading = parameter.heading if isinstance(parameter, FieldOption) else "Options"
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


class Verbs(click.Group):
    """Verbs, listed in the order given. If one is called ``list``, it is meant when none is named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, each.get_short_help_str(200)) for name, each in self.commands.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        unnamed = not args or (args[0].startswith("-") and args[0] not in ctx.help_option_names)
        return super().parse_args(ctx, ["list", *args] if unnamed and "list" in self.commands else args)


def verb(name: str | None = None, *, service: bool = True) -> Callable[[Callable[..., Report | None]], Verb]:
    """Makes a verb of a function. One that can use a ``service`` also takes ``--url`` and ``--json``."""

    def make(function: Callable[..., Report | None]) -> Verb:
        command = click.command(name or function.__name__, cls=Verb)(function)
        if service:
            command.params += [
                click.Option(["--url"], envvar="BURSTGATE_URL", metavar="URL", help=_URL_HELP),
                click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON document only."),
            ]
        return command

    return make


def _as_error(failure: Exception) -> BurstgateError:
    if isinstance(failure, BurstgateError):
        return failure
    if not isinstance(failure, OSError):
        return errors.LimitExceededError(
            "The work needs more memory than there is: ask for less, or use a wider bin."
        )
    kinds = {errno.ENOENT: errors.NotFoundError, errno.ENOSPC: errors.StorageFullError}
    subject = f"Cannot use {str(failure.filename)!r}" if failure.filename else "Cannot read or write"
    return kinds.get(failure.errno or 0, errors.UnavailableError)(
        f"{subject}: {failure.strerror or failure}."
    )


def _hint(error: BurstgateError, run: Run) -> str:
    """The remedy in the command's own terms."""
    if option := error.facts.get("option"):
        return f" The option is {flag(str(option))}."
    if error.code == "unauthorized":
        return " The command takes the key from BURSTGATE_KEY."
    if error.code == "not_found" and run.place and not run.url:
        return f" (Looked in {run.place}; give --url for a service.)"
    return ""


@contextmanager
def _signals_unwinding() -> Iterator[None]:
    """Have a kill or a closed terminal unwind the work as Ctrl-C does, so that it leaves nothing behind."""
    numbers = (signal.SIGTERM, signal.SIGHUP) if threading.current_thread() is threading.main_thread() else ()
    usual = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in usual:
        signal.signal(number, lambda received, _frame: sys.exit(128 + received))
    try:
        yield
    finally:
        for number in usual:
            signal.signal(number, signal.SIG_DFL)
