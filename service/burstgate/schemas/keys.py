"""Access keys."""

from pydantic import ConfigDict, Field

from burstgate.schemas.base import Body, Instant, Name, Reply
from burstgate.schemas.vocabulary import Role


class KeyBody(Body):
    """Asks for a new key."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"name": "dashboard", "role": "reader"}]})

    name: Name
    role: Role = Field(
        description="`probe` only reports measurements; `reader` asks; "
        "`controller` also has flows, hooks and jobs; `admin` does all."
    )


class KeyReply(Reply):
    """A key, without its secret."""

    name: str = Field(examples=["dashboard"])
    role: Role
    created_at: Instant


class NewKey(KeyReply):
    """A key that has just been made."""

    key: str = Field(description="The secret, for `Authorization: Bearer`. It is shown only this once.")


class Access(Reply):
    """What the caller may do."""

    keys_required: bool
    name: str | None = Field(description="The name of the caller's key; null where none is required.")
    role: Role
