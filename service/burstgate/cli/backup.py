"""``burstgate backup`` and ``burstgate restore``."""

from pathlib import Path

import click

from burstgate.cli.common.report import Report, note
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import verb


@verb(service=False)
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def backup(run: Run, file: Path, force: bool) -> Report:
    """Write the database and the stored files to one archive. The server may keep running."""
    from burstgate.runtime.backup import write_backup
    from burstgate.settings import Settings

    if file.exists() and not force:
        raise click.BadParameter(f"{file} exists: choose another name, or pass --force.")
    manifest = write_backup(Settings(), file)
    for key in manifest.missing:
        note(f"{key} is gone from the file storage, so its trace or job is left out.")
    return Report(None, f"Wrote {manifest} to {file}.")


@verb(service=False)
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(run: Run, file: Path) -> Report:
    """Fill an empty database and its file storage from an archive, whichever database it came from."""
    from burstgate.runtime.backup import restore_backup
    from burstgate.settings import Settings

    return Report(None, f"Restored {restore_backup(Settings(), file)} from {file}.")
