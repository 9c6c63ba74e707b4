"""Whether today's signatures and schemas still serve a program that was written for recorded ones."""

import ast
from dataclasses import dataclass

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def _parameters(signature):
    """The names that go by position, those that go by keyword, the defaults, and which stars there are."""
    found = ast.parse(f"def f{signature}: pass").body[0].args
    placed = [*found.posonlyargs, *found.args]
    defaults = [None] * (len(placed) - len(found.defaults)) + found.defaults + found.kw_defaults
    return (
        [each.arg for each in placed],
        {each.arg for each in (*found.args, *found.kwonlyargs)} - {"self"},
        {
            each.arg: default and ast.unparse(default)
            for each, default in zip([*placed, *found.kwonlyargs], defaults, strict=True)
        },
        {star for star, taken in (("*", found.vararg), ("**", found.kwarg)) if taken},
    )


def call_breaks(old, new):
    """Why a call that suited the old signature might not suit the new one."""
    (placed, named, defaults, stars), (placed_now, named_now, defaults_now, stars_now) = map(
        _parameters, (old, new)
    )
    if placed_now[: len(placed)] != placed:
        yield f"the order was {placed}"
    yield from (f"{name} is not taken" for name in (named - named_now) | (stars - stars_now))
    for name, default in defaults_now.items():
        if name not in defaults and default is None:
            yield f"{name} is new and required"
        elif defaults.get(name) not in (None, default):
            yield f"the default of {name} was {defaults[name]}"


@dataclass
class Schemas:
    """The named schemas of a recorded OpenAPI document and of today's."""

    old: dict
    new: dict

    def route_breaks(self, old, new):
        """Why a request that was valid might not be, or a reply might lack what it had."""
        yield from self.breaks(_query(old), _query(new), "query", sent=True)
        bodies = [("request", old.get("requestBody", {}), new.get("requestBody", {}))]
        for status, reply in old["responses"].items():
            if status not in new["responses"]:
                yield f"status {status} is gone"
            else:
                bodies.append((status, reply, new["responses"][status]))
        for place, was, now in bodies:
            for media, body in was.get("content", {}).items():
                if (body_now := now.get("content", {}).get(media)) is None:
                    yield f"{place}: {media} is gone"
                else:
                    schemas = body.get("schema", {}), body_now.get("schema", {})
                    yield from self.breaks(*schemas, place, sent=place == "request")

    def breaks(self, old, new, place, sent):
        """Each old alternative needs a new one that matches it. ``sent`` is true of a request."""
        was, now = list(_alternatives(old, self.old)), list(_alternatives(new, self.new))
        if not sent and {"type": "null"} in now and {"type": "null"} not in was:
            yield f"{place} may be null"
        for each in was:
            yield from min((list(self._differences(each, other, place, sent)) for other in now), key=len)

    def _differences(self, old, new, place, sent):
        kinds = old.get("type"), new.get("type")
        if kinds[0] != kinds[1] and not (sent and (kinds == ("integer", "number") or not kinds[1])):
            # Twice, so that an alternative of the right type is the one that is reported.
            yield from [f"{place} was {kinds[0]}"] * 2
            return
        if _choices(new) and not set(_choices(old)) <= set(_choices(new)):
            yield f"{place} could be {_choices(old)}"
        yield from _tightened(old, new, place) if sent else ()
        if "items" in old:
            yield from self.breaks(old["items"], new.get("items", {}), f"{place}[]", sent)
        required, required_now = set(old.get("required", ())), set(new.get("required", ()))
        for name in required_now - required if sent else required - required_now:
            yield f"{place}.{name} is {'required' if sent else 'optional'}"
        for name, field in old.get("properties", {}).items():
            if (field_now := new.get("properties", {}).get(name)) is None:
                yield f"{place}.{name} is gone"
                continue
            if sent and field.get("default") not in (None, field_now.get("default")):
                yield f"the default of {place}.{name} was {field['default']}"
            yield from self.breaks(field, field_now, f"{place}.{name}", sent)


def _query(operation):
    parameters = operation.get("parameters", ())
    return {
        "properties": {each["name"]: each["schema"] for each in parameters},
        "required": [each["name"] for each in parameters if each.get("required")],
    }


def _alternatives(schema, named):
    if "$ref" in schema:
        yield from _alternatives(named[schema["$ref"].rpartition("/")[2]], named)
    elif several := schema.get("anyOf") or schema.get("oneOf"):
        for each in several:
            yield from _alternatives(each, named)
    else:
        yield schema


def _choices(schema):
    return schema.get("enum") or ([schema["const"]] if "const" in schema else [])


def _tightened(old, new, place):
    for bound in (*_LOWER, *_UPPER):
        if bound in old and bound in new and (new[bound] - old[bound]) * (1 if bound in _LOWER else -1) > 0:
            yield f"the {bound} of {place} was {old[bound]}"
    if _choices(new) and not _choices(old):
        yield f"{place} was free"
