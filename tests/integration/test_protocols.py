"""The examples in topologies/protocols, beside closed forms and quadrature from their papers."""

import functools
import math

import pytest

from harness import TOPOLOGIES, document, link, points, refusal

PROTOCOLS = TOPOLOGIES / "protocols"
slow = pytest.mark.slow


def arguments(case, esn0_db):
    return [*(["--case", case] if case else []), "--set", f"sweep.esn0_db={list(esn0_db)}"]


@functools.cache
def theory(name, case, *esn0_db):
    return document("theory", PROTOCOLS / f"{name}.yaml", *arguments(case, esn0_db))["points"]


@functools.cache
def simulated(name, case, *esn0_db):
    return points(PROTOCOLS / f"{name}.yaml", *arguments(case, esn0_db),
                  "--set", "sampling=importance", "--set", "expect=[]",
                  "--set", "stop={relative_error: 0.03, frame_errors: 0}")


def each_flow(point):
    return list(point["flows"].values()) if "flows" in point else [point]


@pytest.mark.parametrize("name, case, outage", [
    ("decode-or-amplify", "amplify-forward", 1.0635e-4),
    pytest.param("best-relay", "decoding", (1 - math.exp(-0.02)) ** 3, marks=slow),
    pytest.param("best-relay", "amplifying", 1.073e-5, marks=slow),
    pytest.param("cooperating-users", "one fade", 7.915e-5, marks=slow),
    pytest.param("cooperating-users", "two fades", 1.363e-4, marks=slow),
    pytest.param("xor-relay", None, (1 - math.exp(-0.01)) * (1 - math.exp(-0.04)), marks=slow)])
def test_outage_with_gaussian_inputs_is_the_papers(name, case, outage):
    for flow in each_flow(*theory(name, case, 20)):
        print(f"{name} {case}: outage {flow['outage_gaussian']:.3e} beside {outage:.3e}")
        assert flow["outage_gaussian"] == pytest.approx(outage, rel=0.02)


@pytest.mark.parametrize("amplifier, outage", [("variable", 2.144e-2), ("fixed", 5.466e-2)])
def test_two_amplified_hops_have_the_outage_of_hasna_and_alouini(amplifier, outage):
    [point] = document(
        "theory", PROTOCOLS / "incremental-amplify.yaml", *arguments(None, [20]),
        "--set", f"links={[link('s', 'r'), link('r', 'd')]}",
        "--set", f"scheme.slots.1={{from: r, send: amplified, amplifier: {amplifier}}}")["points"]
    assert point["outage_gaussian"] == pytest.approx(outage, rel=2e-3)


def test_incremental_relaying_has_the_throughput_of_its_closed_form():
    [point] = theory("incremental-amplify", None, 10)
    assert point["throughput_gaussian"] == pytest.approx(0.9020, rel=1e-3)


def test_the_xor_of_two_signals_has_its_own_limit():
    found = document("theory", PROTOCOLS / "two-way.yaml", "--case", "two slots")
    assert found["limit"]["esn0_db"] == pytest.approx(-1.130, abs=0.01)
    assert found["limit_relay"] == "r"


def test_theory_says_why_it_does_not_apply():
    assert "are not Gaussian" in refusal(PROTOCOLS / "hard-soft-amplified.yaml", command="theory")


@slow
def test_decoding_or_amplifying_is_never_worse_than_either():
    mixed, amplified, decoded = (theory("decode-or-amplify", case, 0, 10, 20, 30) for case in
                                 ["decode or amplify", "amplify-forward", "decode-forward"])
    for ours, *others in zip(mixed, amplified, decoded):
        assert ours["outage"] <= min(other["outage"] for other in others) + 3 * ours["outage_error"]


@slow
def test_joint_decoding_beats_decoding_each_link_alone():
    """A flow is lost if its own link fails, and one of the four that the XOR needs."""
    alone = ["--set", "flows=null", "--set", "scheme={type: direct}", "--set", "expect=[]",
             "--set", "nodes={s: {role: source}, d: {role: destination}}",
             "--set", f"links={[link('s', 'd')]}", "--set", "stop.relative_error=0.01"]
    [one] = points(PROTOCOLS / "xor-relay.yaml", *arguments(None, [20]), *alone)
    for flow in each_flow(simulated("xor-relay", None, 20, 30)[0]):
        assert flow["fer"] < 0.95 * one["fer"] * (1 - (1 - one["fer"]) ** 4)


def gaps_of_the_code(name, case):
    """In dB: from outage to the FER of the example's code on one Rayleigh link. A root code has two
    gaps, since a receiver may get one half alone, or both halves through a fade each."""
    example = document("check", PROTOCOLS / f"{name}.yaml", *(["--case", case] if case else []))

    def gap(channel, order=1, **transmission):
        alone = {**{key: example["topology"][key] for key in ["code", "modulation", "crc"]},
                 "scheme": {"type": "custom", "slots": [{"from": "s", **transmission}]},
                 "nodes": {"s": {"role": "source"}, "d": {"role": "destination"}},
                 "links": [channel], "sweep": {"esn0_db": 20}, "sampling": "importance",
                 "stop": {"relative_error": 0.02, "frame_errors": 0}}
        [measured], [limit] = points(alone), document("theory", alone)["points"]
        return 10 * math.log10(measured["fer"] / limit["outage"]) / order

    if example["topology"]["code"]["family"] != "root-protograph":
        return [gap(link("s", "d"))]
    return [gap(link("s", "d"), part=[0, 0.5]), gap(link("s", "d", "block", symbols=288), 2)]


@slow
@pytest.mark.parametrize("name, case, order", [
    ("incremental-amplify", None, 2), ("decode-or-amplify", "decode or amplify", 2),
    ("best-relay", "decoding", 3), ("best-relay", "amplifying", 3), ("xor-relay", None, 2),
    ("cooperating-users", "one fade", 2), ("cooperating-users", "two fades", 2)])
def test_a_curve_has_its_diversity_and_lies_above_its_outage_by_the_codes_gap(name, case, order):
    low, high = simulated(name, case, 20, 30)
    limits, gaps = each_flow(*theory(name, case, 20)), gaps_of_the_code(name, case)
    for at_low, at_high, limit in zip(each_flow(low), each_flow(high), limits):
        slope = math.log10(at_low["fer"] / at_high["fer"])
        ours = 10 * math.log10(at_low["fer"] / limit["outage"]) / order
        print(f"{name} {case}: diversity {slope:.2f}, {ours:.2f} dB beside {gaps}")
        assert slope == pytest.approx(order, abs=0.2)
        assert min(gaps) - 0.5 < ours < max(gaps) + 0.5
