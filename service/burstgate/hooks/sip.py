"""SIP: a call holds one flow for each active stream of its latest offer."""

import math
from contextlib import suppress

from burstgate.admission.records import Demand
from burstgate.catalog.models import ModelCatalog
from burstgate.errors import InvalidRequestError, NotFoundError
from burstgate.hooks import codecs, sdp
from burstgate.hooks.sessions import Session, Sessions, id_prefix
from burstgate.models import profiles
from burstgate.schemas.hooks import SipEvent, SipQuery

_NAME_A_FALLBACK = "add ?fallback=MODEL to the hook's URL"


def handle(sessions: Sessions, models: ModelCatalog, link: str, query: SipQuery, event: SipEvent) -> None:
    """Act on one step of a call. An error means that the call, or its new offer, must be refused."""
    call = Session(sessions, link, id_prefix("sip", event.call_id), query.ttl)
    if event.event == "end":
        call.end()
    elif (event.event == "refresh" or not event.sdp) and call.renew():
        return
    elif event.sdp and not (event.event == "refresh" and call.has_just_ended()):
        streams = sdp.active_streams(event.sdp)
        call.reserve({str(stream.number): _demand(stream, query, models) for stream in streams})
    elif event.event == "refresh":
        raise NotFoundError(
            f"The call {event.call_id!r:.80} holds nothing on the link {link!r}: it has ended, expired "
            "or has no active stream. Send an offer to reserve again."
        )
    elif query.fallback:
        call.reserve({"1": Demand(query.fallback)})
    else:
        raise InvalidRequestError(f"The offer has no sdp: send it, or {_NAME_A_FALLBACK}.")


def _demand(stream: sdp.Stream, query: SipQuery, models: ModelCatalog) -> Demand:
    known, unknown = codecs.costliest(stream, query.video_rate)
    if unknown and not query.fallback:
        raise InvalidRequestError(
            f"Stream {stream.number} offers {', '.join(unknown)!r:.120}, whose traffic is unknown: "
            f"offer only G.711, G.722, G.729, Opus and common video codecs, or {_NAME_A_FALLBACK}."
        )
    choices = [_fallback(query.fallback, stream, models)] if unknown and query.fallback else []
    if known:
        _store(known, models)
        choices.append(Demand(known.model, count=known.count))
    return max(choices, key=lambda each: each.count * models.current(each.model).version.mean_bps)


def _fallback(model: str, stream: sdp.Stream, models: ModelCatalog) -> Demand:
    """Enough flows to cover a ``b=`` line. For video, a profile with frames covers it instead."""
    mean_bps = models.current(model).version.mean_bps
    if stream.bandwidth_bps and mean_bps and stream.media != "video":
        return Demand(model, count=math.ceil(stream.bandwidth_bps / mean_bps))
    return Demand(model)


def _store(demand: codecs.ProfileDemand, models: ModelCatalog) -> None:
    """Make the model on first use. One that the operator stored under its name stays."""
    with suppress(NotFoundError):
        models.current(demand.model)
        return
    profile = profiles.find(demand.profile)
    models.put_if_absent(demand.model, profile.build(demand.options), profile.warnings)
