"""The ready-made flows."""

from fastapi import APIRouter

from burstgate.api.paging import Page
from burstgate.models import profiles
from burstgate.schemas.profiles import ProfileReply

router = APIRouter(prefix="/v1/profiles", tags=["models"])


@router.get("")
def list_profiles() -> Page[ProfileReply]:
    """Every profile with its options, on one page. `PUT /v1/models/{name}` makes a model of one."""
    return Page(items=profiles.describe(), next_cursor=None)
