"""``burstgate keys``."""

import click

from burstgate.cli.common import words
from burstgate.cli.common.report import Report, Table, note
from burstgate.cli.common.run import Run
from burstgate.cli.common.verb import Verbs, verb
from burstgate.schemas.keys import KeyBody
from burstgate.schemas.vocabulary import ROLES, Role

_ROLE_HELP = f"{KeyBody.model_fields['role'].description} Default: reader.".replace("`", "")


@verb("list")
def list_keys(run: Run) -> Report:
    """List the valid keys (the default)."""
    if not (found := list(run.store().client.keys())):
        return Report([], parts=[f"No keys in {run.place}. Make one: burstgate keys create NAME"])
    rows = [(key.name, key.role, words.instant(key.created_at)) for key in found]
    return Report(found, parts=[Table(rows, ("Key", "Role", "Made"), text_columns=3)])


@verb()
@click.argument("name")
@click.option("--role", type=click.Choice(ROLES), default="reader", help=_ROLE_HELP)
def create(run: Run, name: str, role: Role) -> Report:
    """Make a key and print it, this once. From the first key on, every caller needs one."""
    made = run.store(create=True).client.create_key(name, role)
    note(f"Made the {role} key {name} in {run.place}. It cannot be shown again.")
    return Report(made, parts=[made.key])


@verb()
@click.argument("name")
def revoke(run: Run, name: str) -> Report:
    """End a key. Every server refuses it within a second."""
    run.store().client.revoke_key(name)
    return Report({"revoked": name}, f"Revoked the key {name}.")


keys = Verbs("keys", [list_keys, create, revoke], help="List, make and revoke access keys.")
