"""nginx-rtmp: the forms of ``on_play``, ``on_publish``, ``on_update`` and their ends."""

from urllib.parse import parse_qsl

from burstgate.errors import InvalidRequestError
from burstgate.hooks.sessions import Session, Sessions, id_prefix
from burstgate.schemas.hooks import NginxQuery


def handle(sessions: Sessions, link: str, query: NginxQuery, body: bytes) -> None:
    """Act on one notification. An error makes nginx drop the client."""
    # nginx appends the arguments of the viewer's URL to its own fields, so the first of each name holds.
    form = dict(reversed(parse_qsl(body.decode("latin-1"), keep_blank_values=True)))
    call, client = form.get("call"), form.get("clientid")
    if call in ("connect", "record_done"):
        return
    if not (call and client):
        raise InvalidRequestError("The body lacks call or clientid: post the form that nginx-rtmp sends.")
    prefix = id_prefix("rtmp", client, form.get("addr", ""), form.get("app", ""), query.server)
    session = Session(sessions, link, prefix, query.ttl)
    match call.split("_"):
        case ["play" | "publish" as action]:
            if query.only in (None, action):
                session.reserve_stream(action, query.model)
        case ["update", "play" | "publish" as action]:
            # A stream that began or expired while Burstgate was down has to be admitted now.
            if not (session.renew() or session.has_just_ended()) and query.only in (None, action):
                session.reserve_stream(action, query.model)
        case ["update"]:
            pass  # The client is connected, but has stopped its stream.
        case ["play" | "publish" as action, "done"]:
            session.end(action)
        case ["done" | "disconnect"]:
            session.end()
        case _:
            raise InvalidRequestError(
                f"The call {call!r:.60} is unknown: send those of on_play, on_publish, on_update or on_done."
            )
