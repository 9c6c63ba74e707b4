"""``burstgate backup`` and ``burstgate restore``."""

from pathlib import Path
from typing import Annotated

import typer


def backup(
    file: Annotated[Path, typer.Argument(dir_okay=False, help="The archive to write, such as backup.zip.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write the database and the stored files to one archive. The server may keep running."""
    from burstgate.runtime.backup import write_backup
    from burstgate.settings import Settings

    if file.exists() and not force:
        raise typer.BadParameter(f"{file} exists: choose another name, or pass --force.")
    manifest = write_backup(Settings(), file)
    for key in manifest.missing:
        typer.echo(
            f"burstgate: {key} is gone from the file storage, so its trace or job is left out.", err=True
        )
    typer.echo(f"Wrote {manifest} to {file}.")


def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="An archive that backup wrote.")],
) -> None:
    """Fill an empty database and its file storage from an archive, whichever database it came from."""
    from burstgate.runtime.backup import restore_backup
    from burstgate.settings import Settings

    typer.echo(f"Restored {restore_backup(Settings(), file)} from {file}.")
