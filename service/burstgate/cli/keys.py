"""``burstgate keys``."""

from typing import Annotated

import typer

from burstgate.cli.shell import words
from burstgate.cli.shell.help import Listing
from burstgate.cli.shell.report import Report, Table, note
from burstgate.cli.shell.run import Run
from burstgate.cli.shell.verb import add_verb
from burstgate.schemas.vocabulary import Role

keys = typer.Typer(cls=Listing, help="List, make and revoke access keys.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The key's name: whom it is for.")]


def list_keys(run: Run) -> Report:
    """List the valid keys (the default)."""
    store = run.store()
    if not (found := list(store.client.keys())):
        return Report([], parts=[f"No keys in {store.place}. Make one: burstgate keys create NAME"])
    rows = [(key.name, key.role, words.instant(key.created_at)) for key in found]
    return Report(found, parts=[Table(rows, ("Key", "Role", "Made"), text_columns=3)])


def create(
    run: Run, name: Name, role: Annotated[Role, typer.Option(help="What the key may do.")] = "reader"
) -> Report:
    """Make a key and print it, this once. From the first key on, every caller needs one."""
    store = run.store(create=True)
    made = store.client.create_key(name, role)
    note(f"Made the {role} key {name} in {store.place}. It cannot be shown again.")
    return Report(made, parts=[made.key])


def revoke(run: Run, name: Name) -> Report:
    """End a key. Every server refuses it within a second."""
    run.store().client.revoke_key(name)
    return Report({"revoked": name}, f"Revoked the key {name}.")


add_verb(keys, list_keys, "list")
for _verb in (create, revoke):
    add_verb(keys, _verb)
