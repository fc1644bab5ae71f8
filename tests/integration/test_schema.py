"""Holds the JSON Schema to the real reader, which is questioned through its messages."""

import copy
import functools
import json
import operator
import re

import jsonschema
import pytest
import yaml

from harness import ROOT, TOPOLOGIES, direct, document, relaylab, relayed
from installation import example_names
from specimens import SPECIMENS

SCHEMA = json.loads((ROOT / "packaging/topology.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
NONSENSE = "qqqqqqqq"
ABSENT = object()

# With the specimens, these hold every map that the schema describes.
BOUNDS = {"min": 0, "max": 1}
EXTRAS = [
    direct(sweep={"esn0_db": {"from": 0, "to": 2, "step": 1}, "target": {"fer": 0.1}},
           stop={"seconds": 5, "relative_error": 0.1}, channel={"mtu": 1500},
           decoder={"offset": 0.5}),
    direct("bec", sweep={"erasure": {"from": 0, "to": 1, "step": 0.5}, "target": {"ber": 0.1}}),
    relayed(sweep={"ebn0_db": 1}, expect=[{"at": 1, "fer": BOUNDS, "relay_wrong": {"r": BOUNDS}}],
            cases=[{"name": "one", "x": 1, "curve": "all", "set": {"seed": 2}}]),
    direct(sweep={"ebn0_db": 1}, traffic={"listen": "127.0.0.1:5000", "deliver": "127.0.0.1:5001",
                                          "symbol_rate": 1000}),
]


def check(topology):
    return relaylab("check", "-", "--json", input=json.dumps(topology), status=None)


def resolved(topology):
    done = check(topology)
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)
    return results.get("cases", [results])[0]["topology"]


def at(topology, path):
    return functools.reduce(operator.getitem, path, topology)


def changed(topology, path, value):
    topology = copy.deepcopy(topology)
    if value is ABSENT:
        at(topology, path[:-1]).pop(path[-1], None)
    else:
        at(topology, path[:-1])[path[-1]] = value
    return topology


def listed(message, before):
    """The names that a message lists after some words."""
    match = re.search(f"{before} ([^(\n]*)", message)
    return set(re.split(", | or ", match[1].strip())) if match else None


def describing(schema, value):
    """A schema with its references followed, and of its alternatives the one for this value."""
    while "$ref" in schema:
        rest = {key: item for key, item in schema.items() if key != "$ref"}
        schema = {**SCHEMA["$defs"][schema["$ref"].split("/")[-1]], **rest}
    for alternative in schema.get("oneOf", []) + schema.get("anyOf", []):
        if type(VALIDATOR)({**alternative, "$defs": SCHEMA["$defs"]}).is_valid(value):
            return describing(alternative, value)
    return schema


def maps_in(value, schema, path=()):
    """Each map with fixed keys: its path, and its schema."""
    schema = describing(schema, value)
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from maps_in(item, schema.get("items", {}), (*path, index))
    elif isinstance(value, dict):
        if "properties" in schema:
            yield path, schema
        for key, item in value.items():
            below = schema.get("properties", {}).get(key, schema.get("additionalProperties", {}))
            yield from maps_in(item, below, (*path, key))


@pytest.fixture(scope="module", name="maps")
def fixture_maps():
    """A topology, a path and a schema: once for each of the schema's maps and each set of keys."""
    found = {}
    given = [*SPECIMENS.values(), *EXTRAS]
    for topology in [*map(resolved, given), *EXTRAS]:
        for path, schema in maps_in(topology, SCHEMA):
            identity = id(schema["properties"]), frozenset(at(topology, path))
            found.setdefault(identity, (topology, path, schema))
    return list(found.values())


@pytest.fixture(scope="module", name="settings")
def fixture_settings(maps):
    """The same for each key of those maps that holds a single value."""
    found = {}
    for topology, path, schema in maps:
        for key, value in at(topology, path).items():
            if not isinstance(value, (dict, list)):
                own = schema["properties"][key]
                found.setdefault(id(own), (topology, (*path, key), describing(own, value)))
    return list(found.values())


def test_it_is_a_schema():
    VALIDATOR.check_schema(SCHEMA)


def test_every_shipped_topology_is_valid():
    for name in example_names():
        VALIDATOR.validate(yaml.safe_load((TOPOLOGIES / f"{name}.yaml").read_text()))


def test_every_specimen_is_valid_as_written_and_as_resolved():
    for topology in [*SPECIMENS.values(), *EXTRAS]:
        VALIDATOR.validate(topology)
        VALIDATOR.validate(resolved(topology))


@pytest.mark.slow
def test_every_shipped_topology_is_valid_as_resolved():
    for name in example_names():
        results = document("check", TOPOLOGIES / f"{name}.yaml")
        for case in results.get("cases", [results]):
            VALIDATOR.validate(case["topology"])


def test_the_specimens_reach_every_map_of_the_schema(maps):
    reached = {id(schema["properties"]) for _, _, schema in maps}
    waiting = [SCHEMA]
    for part in waiting:
        assert "properties" not in part or id(part["properties"]) in reached, part
        children = part.values() if isinstance(part, dict) else part
        waiting += [child for child in children if isinstance(child, (dict, list))]


def test_each_map_has_the_keys_that_the_reader_lists(maps):
    for topology, path, schema in maps:
        wrong = changed(topology, (*path, NONSENSE), 1)
        assert not VALIDATOR.is_valid(wrong), path
        keys = listed(check(wrong).stderr, "which here takes")
        assert keys <= set(schema["properties"]), path
        # A hint leaves out the keys that the other settings make useless.
        for key in set(schema["properties"]) - keys:
            assert "unknown key" not in check(changed(topology, (*path, key), 1)).stderr


def test_each_key_has_the_choices_that_the_reader_lists(settings):
    for topology, path, schema in settings:
        message = check(changed(topology, path, NONSENSE)).stderr
        # For a link's ends it lists the topology's own nodes.
        choices = None if "'nodes'" in message else listed(message, "; use")
        expected = [choice for choice in schema.get("enum", []) if isinstance(choice, str)]
        if "const" in schema and schema["const"] != "auto":
            expected = [variant["properties"][path[-1]]["const"]
                        for variant in SCHEMA["properties"][path[0]]["oneOf"]]
        assert (choices or set()) == set(expected), path


def test_each_range_is_the_one_that_the_reader_names(settings):
    keywords = {"at least": "minimum", "from": "minimum", "above": "exclusiveMinimum",
                "at most": "maximum", "limit of": "maximum", "below": "exclusiveMaximum"}
    for topology, path, schema in settings:
        limits = {key: schema[key] for key in keywords.values() if key in schema}
        if limits:
            message = check(changed(topology, path, -1e200)).stderr
            named = re.findall(f"({'|'.join(keywords)}) ([-+.e0-9]+)", message)
            assert {keywords[words]: json.loads(text) for words, text in named} == limits, path


def test_each_default_is_what_the_reader_fills_in(settings):
    for topology, path, schema in settings:
        if "default" in schema:
            assert at(resolved(changed(topology, path, ABSENT)), path) == schema["default"], path


def test_the_reader_needs_each_required_key(maps):
    for topology, path, schema in maps:
        for key in schema.get("required", []):
            assert check(changed(topology, (*path, key), ABSENT)).returncode == 2, (path, key)


@pytest.mark.parametrize("path, value, valid", [
    (("stop", "frames"), "1e6", True), (("path_loss",), "5/2", True), (("decoder",), None, True),
    (("scheme", "harq"), "yes", True), (("stop", "frames"), "many", False),
    (("stop", "frames"), 0.5, False), (("scheme", "parts"), 2, False), (("crc",), 8, False),
    (("links",), ABSENT, False), (("sweep", "ebn0_db"), [], False), (("nodes",), [], False),
    (("expect",), [{"fer": 0.1}], False),
])
def test_both_judge_a_value_alike(path, value, valid):
    topology = changed(SPECIMENS["decode-forward"], path, value)
    assert (check(topology).returncode == 0, VALIDATOR.is_valid(topology)) == (valid, valid)
