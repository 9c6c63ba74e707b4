"""All that a release offered is still there. ``record.py`` made a record of each release."""

import json

import pytest

from burstgate.cli import app
from tests.released import record
from tests.released.compare import Schemas, call_breaks


@pytest.fixture(scope="module", params=sorted(record.FOLDER.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


@pytest.fixture(scope="module")
def today():
    return json.loads(json.dumps(record.surface(app)))


@pytest.mark.parametrize("part", ["routes", "verbs", "settings", "errors", "python"])
def test_no_name_is_gone(released, today, part):
    assert released[part]
    assert released[part].keys() - today[part].keys() == set()


@pytest.mark.parametrize("part", ["settings", "errors"])
def test_defaults_of_settings_and_statuses_of_errors_stay(released, today, part):
    assert {name: today[part].get(name) for name in released[part]} == released[part]


def test_every_request_is_still_valid_and_every_reply_keeps_its_fields(released, today):
    schemas = Schemas(released["schemas"], today["schemas"])
    breaks = [
        f"{route}: {reason}"
        for route, operation in released["routes"].items()
        for reason in schemas.route_breaks(operation, today["routes"][route])
    ]
    assert breaks == []


def test_every_verb_still_takes_its_arguments_and_flags(released, today):
    for verb, was in released["verbs"].items():
        now = today["verbs"][verb]
        gone = {name for kind in ("switches", "values") for name in was[kind] if name not in now[kind]}
        assert (verb, gone, set(now["required"]) - set(was["required"])) == (verb, set(), set())
        assert now["arguments"] >= was["arguments"], verb


def test_every_python_call_still_binds(released, today):
    breaks = [
        f"{name}: {reason}"
        for name, signature in released["python"].items()
        if signature and name in today["python"]
        for reason in call_breaks(signature, today["python"][name] or "()")
    ]
    assert breaks == []


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("(a, b=1, d=2, *, c=None, **more)", False),
        ("(a, d=2, b=1, *, c=None)", True),
        ("(a, b=2, *, c=None)", True),
        ("(a, b=1, *, c)", True),
        ("(a, b=1)", True),
        ("(a, b=1, *, c=None, d)", True),
    ],
)
def test_a_changed_signature_is_noticed(new, breaks):
    assert any(call_breaks("(a, b=1, *, c=None)", new)) == breaks


NUMBER = {"type": "number", "maximum": 9}


@pytest.mark.parametrize(
    ("new", "breaks_requests", "breaks_replies"),
    [
        ({"properties": {"a": NUMBER, "b": NUMBER}}, False, False),
        ({"properties": {"a": NUMBER, "b": NUMBER}, "required": ["b"]}, True, False),
        ({"properties": {"a": {"anyOf": [NUMBER, {"type": "null"}]}}}, False, True),
        ({"properties": {"a": NUMBER | {"maximum": 8}}}, True, False),
        ({"properties": {"a": {"type": "string"}}}, True, True),
        ({"properties": {}}, True, True),
    ],
)
def test_a_changed_schema_is_noticed(new, breaks_requests, breaks_replies):
    old = {"properties": {"a": NUMBER}}
    found = [any(Schemas({}, {}).breaks(old, new, "body", sent)) for sent in (True, False)]
    assert found == [breaks_requests, breaks_replies]
