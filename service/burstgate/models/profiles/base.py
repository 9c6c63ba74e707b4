"""What every profile offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import ValidationError

from burstgate.errors import InvalidRequestError
from burstgate.models.base import Model
from burstgate.models.packets import HEADER_BYTES
from burstgate.models.registry import faults
from burstgate.schemas.profiles import ProfileName, ProfileOptions, ProfileReply
from burstgate.warnings import BurstgateWarning

Choices = Mapping[str, float]
"""A value for each option of a profile, in seconds and bit/s."""

_SRTP_BYTES = 10
_IPV6_BYTES = 20
_UNITS = {"rate": "bit/s", "ptime": "s", "keyframe_interval": "s", "frame_rate": "frames/s"}


@dataclass(frozen=True, kw_only=True)
class Profile(ABC):
    """A kind of flow that is known well enough to be modelled without a trace."""

    name: ProfileName
    description: str
    source: str
    """Where its figures come from."""

    @property
    @abstractmethod
    def defaults(self) -> Choices:
        """The options that it takes, with their defaults."""

    @property
    def warnings(self) -> tuple[BurstgateWarning, ...]:
        """What a model of it should carry."""
        return ()

    def build(self, options: Mapping[str, object]) -> Model:
        """The model, for options as people write them."""
        given = {name: value for name, value in options.items() if value is not None}
        if unused := sorted(given.keys() - self.defaults.keys()):
            raise InvalidRequestError(
                f"The option {unused[0]:.60} does not apply to the profile {self.name}: "
                f"it takes {', '.join(self.defaults)}."
            )
        try:
            chosen = {**self.defaults, **ProfileOptions.model_validate(given).model_dump(exclude_none=True)}
        except ValidationError as error:
            raise InvalidRequestError(f"These are not options of {self.name}: {faults(error)}.") from None
        return self._model(chosen, HEADER_BYTES + _SRTP_BYTES * chosen["srtp"] + _IPV6_BYTES * chosen["ipv6"])

    @abstractmethod
    def _model(self, chosen: Choices, header_bytes: float) -> Model:
        """The model, with so many bytes of headers on each packet."""

    def describe(self) -> ProfileReply:
        """What it is, and what it takes."""
        fields = ProfileOptions.model_fields
        options = {
            name: {"description": fields[name].description, "default": default, "unit": _UNITS.get(name)}
            for name, default in self.defaults.items()
        }
        return ProfileReply.model_validate(
            vars(self) | {"mean_bps": self.build({}).mean_bps, "options": options}
        )


def within(chosen: Choices, name: str, least: float, most: float, example: str) -> float:
    """An option's value, unless it is out of range."""
    if not least <= chosen[name] <= most:
        unit = _UNITS[name]
        raise InvalidRequestError(
            f"{name} is {chosen[name]:g} {unit}, and must be from {least:g} to {most:g} {unit}: "
            f"give it with its unit, such as {example}."
        )
    return chosen[name]
