"""The generated JSON Schema and the reader judge topologies alike."""

import copy
import functools
import json
import operator

import jsonschema
import pytest
import yaml

from harness import TOPOLOGIES, direct, document, relaylab, relayed
from installation import example_names
from specimens import SPECIMENS

SCHEMA = json.loads(relaylab("schema").stdout)
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
ABSENT = object()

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
