"""A refusal comes early, and leads to a topology that is accepted."""

import copy
import json
import re

import pytest

from harness import direct, link, network, refusal, relayed, with_topology

SWEEP = {"esn0_db": 3}
ERASING = [link("s", "d", "bec"), link("s", "r", "bec"), link("r", "d", "ideal")]
TOPOLOGIES = [
    direct(sweep=SWEEP, decoder={"algorithm": "sum-product"}),
    relayed("amplify-forward", sweep=SWEEP), relayed("decode-forward", sweep=SWEEP),
    network({"type": "compress-forward", "method": "syndrome"}, ERASING, sweep={"erasure": 0.5})]
SECTIONS = [(), ("scheme",), ("code",), ("decoder",), ("nodes", "s"), ("nodes", "r"),
            ("nodes", "d"), ("links", 0), ("links", -1), ("stop",)]


def with_key(topology, path, key):
    section = changed = copy.deepcopy(topology)
    for step in path:
        section = section[step] if isinstance(step, int) else section.setdefault(step, {})
    section.setdefault(key, 1)
    return changed


@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_hint_names_no_key_that_is_refused_there(topology):
    for path in SECTIONS:
        if path == ("nodes", "r") and "r" not in topology["nodes"]:
            continue
        offered = refusal(with_key(topology, path, "zzzz")).split("which here takes ")[1]
        for key in re.split(", | or ", offered.strip()):
            done = with_topology("check", with_key(topology, path, key), status=None)
            assert "has no effect" not in done.stderr and "unknown key" not in done.stderr


def test_an_amplifier_has_no_keys_to_offer():
    topology = relayed({"type": "amplify-forward", "gain": 2}, sweep=SWEEP)
    assert refusal(topology).endswith("unknown key 'gain' in scheme, which here takes type\n")


@pytest.mark.parametrize("key, parent", [("links", "nodes"), ("sweep", "nodes"),
                                         ("sweep", "code"), ("links", "scheme")])
def test_an_indented_key_is_sent_to_the_top_level(key, parent):
    topology = direct(sweep=SWEEP)
    topology[parent][key] = topology.pop(key)
    assert f"'{key}' in {parent}; it is a key of the top level" in refusal(topology)


def test_a_node_may_have_the_name_of_a_key():
    with_topology("check", json.dumps(relayed(sweep=SWEEP)).replace('"r"', '"stop"'))


@pytest.mark.parametrize("model", ["rayleigh", "Rayleigh", "nakagami"])
def test_a_name_for_fading_points_to_qsf(model):
    assert "use qsf" in refusal(direct(model, sweep=SWEEP))


@pytest.mark.parametrize("code", [
    {"family": "protograph", "n": 1000006, "base": [[3, 3]]},
    {"family": "ensemble", "n": 600000, "lambda": {"5": 1}, "rho": {"10": 1}}])
def test_a_code_that_cannot_be_encoded_is_refused_before_it_is_grown(code):
    # Only the estimate from a draft says "about".
    assert re.search(r"about \d+ of the matrix's checks", refusal(direct(code=code, sweep=SWEEP)))
