"""Describes all that programs rely on: routes, flags, settings, error codes and Python names.

To record a release, run ``python tests/released/record.py`` at its commit. Never rewrite an old record.
"""

import dataclasses
import inspect
import json
import pkgutil
from pathlib import Path

from pydantic import BaseModel

import burstgate
from burstgate import errors
from burstgate.api.app import create_app
from burstgate.settings import Settings

FOLDER = Path(__file__).parent
_EXPORTING = (
    "client",
    "experiments.backtest",
    "experiments.simulation",
    "models",
    *(f"models.{kind}" for kind in ("chaotic_map", "farima", "lsystem", "measured", "mwm", "poisson")),
    "queueing",
    "traffic",
    "traffic.analysis",
    "traffic.readers",
)
_DOCUMENTED = ("units.Buffer", "notices.Notice", "cli.main")
_PROSE = {"description", "title", "summary", "examples", "example", "tags"}


def signature(function):
    """The parameters, as they are written but without their types."""
    if inspect.isclass(function) and issubclass(function, BaseModel):
        function.model_rebuild()  # A schema has no signature until its first use.
    found = inspect.signature(function)
    plain = (type(None), bool, int, float, str, tuple)
    parameters = [
        each.replace(
            annotation=each.empty,
            default=each.default if each.default is each.empty or isinstance(each.default, plain) else ...,
        )
        for each in found.parameters.values()
    ]
    return str(found.replace(parameters=parameters, return_annotation=found.empty))


def fields(kind):
    """The fields of a pydantic model or a dataclass."""
    if issubclass(kind, BaseModel):
        return list(kind.model_fields)
    return [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("burstgate")


def python_names():
    """Each name and each public member of a class, with its signature if it can be called."""
    names = [f"burstgate.{name}" for name in _DOCUMENTED]
    names += [f"burstgate.errors.{kind.__name__}" for kind in error_classes()]
    for package in (f"burstgate.{name}" for name in _EXPORTING):
        names += [f"{package}.{name}" for name in pkgutil.resolve_name(package).__all__]
    found = {}
    for name in names:
        thing = pkgutil.resolve_name(name)
        is_protocol = getattr(thing, "_is_protocol", False)
        found[name] = signature(thing) if is_ours(thing) and callable(thing) and not is_protocol else None
        if inspect.isclass(thing):
            members = {each for base in thing.__mro__ if is_ours(base) for each in vars(base)}
            for member in sorted({*members, *fields(thing)} - {"model_config", "model_post_init"}):
                if not member.startswith("_"):
                    value = None if member in fields(thing) else inspect.unwrap(getattr(thing, member))
                    found[f"{name}:{member}"] = (
                        signature(value) if inspect.isroutine(value) and callable(value) else None
                    )
    return found


def error_classes():
    return [kind for kind in vars(errors).values() if inspect.isclass(kind) and issubclass(kind, Exception)]


def flags(command, words="burstgate"):
    """For each verb, its arguments in order, and whether each flag is a switch or takes a value."""
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each not in arguments]
    found = {
        words: {
            "arguments": len(arguments),
            "required": sorted(each.opts[0] for each in options if each.required),
            "switches": [
                name for each in options if each.is_flag for name in each.opts + each.secondary_opts
            ],
            "values": [name for each in options if not each.is_flag for name in each.opts],
        }
    }
    for name, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{words} {name}")
    return found


def settings():
    """Each variable with its default, where that is a plain value."""
    return {
        f"BURSTGATE_{name.upper()}": field.default if isinstance(field.default, int | float | str) else None
        for name, field in Settings.model_fields.items()
    }


def without_prose(node, named=False):
    """An OpenAPI document without its words for people. The keys of a ``named`` object are names."""
    if isinstance(node, list):
        return [without_prose(each) for each in node]
    if not isinstance(node, dict):
        return node
    return {
        key: without_prose(value, not named and key == "properties")
        for key, value in node.items()
        if named or key not in _PROSE
    }


def surface(command):
    document = without_prose(create_app(Settings()).openapi())
    return {
        "routes": {
            f"{method.upper()} {path}": operation
            for path, operations in document["paths"].items()
            for method, operation in operations.items()
        },
        "schemas": document["components"]["schemas"],
        "verbs": flags(command),
        "settings": settings(),
        "errors": {kind.code: kind.status for kind in error_classes()},
        "python": python_names(),
    }


def write(command):
    """One entry a line."""
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(
            f'"{name}":{json.dumps(entry, separators=(",", ":"))}' for name, entry in entries.items()
        )
        + "\n}"
        for part, entries in surface(command).items()
    ]
    with (FOLDER / f"{burstgate.__version__}.json").open("x") as file:
        file.write("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    from burstgate.cli import app

    write(app)
