"""The names and limits that requests choose from."""

from typing import Literal, get_args

Method = Literal["msq", "msq-fan", "cdtsq", "ctsq", "norros", "safe"]
METHODS: tuple[Method, ...] = get_args(Method)

# Each kind lives in the module of its name under models/.
Kind = Literal[
    "measured",
    "mwm",
    "wig",
    "fgn",
    "lsystem",
    "cascade",
    "farima",
    "onoff",
    "mg-infinity",
    "chaotic-map",
    "web",
    "video",
    "poisson",
    "constant",
]
KINDS: tuple[Kind, ...] = get_args(Kind)

Role = Literal["probe", "reader", "controller", "admin"]
ROLES: tuple[Role, ...] = get_args(Role)
"""A probe only reports measurements. Each of the others may do all that the one before it may."""

Outcome = Literal["admitted", "renewed", "replaced", "refused"]

LEAST_TARGET = 1e-12
"""The lowest target that a mix of flows can be held to."""

MOST_FLOWS = 10**9
"""No link holds more flows, and headroom is counted no further."""
