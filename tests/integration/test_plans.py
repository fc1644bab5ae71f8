"""Custom schemes: what their keys mean, and that a named scheme is only a way to write one."""

import csv
import json
import math
import resource

import pytest

from harness import (TOPOLOGIES, WIMAX_576, assert_fer, counts, diversity, document, frames, link,
                     network, points, refusal, relayed, with_topology)
from specimens import SPECIMENS

UNCODED = {"family": "uncoded", "k": 1000}
TWO_HOPS = [link("s", "r"), link("r", "d")]


def custom(*slots):
    return {"type": "custom", "slots": list(slots)}


def send(sender, of=None, **keys):
    """A transmission. A key such as `else_` loses its underscore."""
    return {"from": sender, **({"of": of} if of else {}),
            **{key.rstrip("_"): value for key, value in keys.items()}}


def two_sources(*later_slots, **keys):
    return {"flows": {"a": {"from": "u", "to": "d"}, "b": {"from": "v", "to": "d"}},
            "nodes": {"u": {"role": "source"}, "v": {"role": "source"}, "r": {"role": "relay"},
                      "d": {"role": "destination"}},
            "links": [link(*ends) for ends in ["ud", "vd", "ur", "vr", "rd"]], "code": WIMAX_576,
            "scheme": custom(send("u", "a"), send("v", "b"), *later_slots),
            "sweep": {"ebn0_db": 8}, "stop": frames(300), **keys}


def two_way(*slots, model="qsf", **keys):
    return {"flows": {"a": {"from": "u", "to": "v"}, "b": {"from": "v", "to": "u"}},
            "nodes": {"u": {"role": "destination"}, "v": {"role": "destination"},
                      "r": {"role": "relay"}},
            "links": [link(end, "r", model, both_ways=True) for end in "uv"], "code": WIMAX_576,
            "scheme": custom(*slots), "sweep": {"ebn0_db": 10}, "stop": frames(300), **keys}


XOR = send("r", ["a", "b"])
TOGETHER = {"together": [send("u", "a"), send("v", "b")]}
PLANS = {"xor": two_sources(XOR), "two-way": two_way(TOGETHER, XOR),
         "importance": two_way(send("u", "a"), send("v", "b"), XOR, sampling="importance")}


def made(point, slot):
    return [item["frames"] for item in point["transmissions"] if item["slot"] == slot]


def assert_expansion_is_the_same(topology, *arguments, daemons=True):
    expanded = with_topology("check", topology, "--expand", *arguments).stdout
    assert "type: custom" in expanded
    expected = counts(points(topology, *arguments))
    assert counts(points(expanded)) == expected
    assert not daemons or counts(points(expanded, daemons=True)) == expected


@pytest.mark.parametrize("name", SPECIMENS)
def test_an_expanded_specimen_has_the_same_counts(name):
    assert_expansion_is_the_same(SPECIMENS[name])


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(TOPOLOGIES.rglob("*.yaml")), ids=lambda path: path.stem)
def test_an_expanded_example_has_the_same_counts(path):
    checked = document("check", path)
    for case in checked.get("cases", [checked])[:2]:
        topology = {**case["topology"], "expect": [], "stop": frames(3), "traffic": None,
                    "events": None}
        sweep = topology.get("sweep", {})
        topology["sweep"] = {key: values[0] if isinstance(values, list) else values["from"]
                             for key, values in sweep.items() if key != "target"}
        assert_expansion_is_the_same({key: value for key, value in topology.items() if value})


def test_expand_gives_exact_fractions_and_json():
    topology = relayed({"type": "coded-cooperation", "cooperation": 0.3, "harq": True},
                       sweep={"ebn0_db": 5})
    first, second = document("check", topology, "--expand")["scheme"]["slots"]
    assert first["part"] == [0, "403/576"]  # 576 - round(0.3 * 576)
    assert second["part"] == second["else"]["part"] == ["403/576", 1]
    assert (second["from"], second["else"]["from"], second["unless_decoded"]) == ("r", "s", "d")


@pytest.mark.sanitized
@pytest.mark.parametrize("name", PLANS)
def test_a_plan_with_flows_is_the_same_through_the_daemons(name):
    expected = points(PLANS[name])
    assert 0 < expected[0]["frame_errors"] < 300
    assert counts(points(PLANS[name], daemons=True)) == counts(expected)


@pytest.mark.parametrize("name", PLANS)
def test_shards_and_a_resumed_run_have_the_counts_of_a_whole_one(name, tmp_path):
    topology = PLANS[name]
    expected = counts(points(topology))
    for shard in "12":
        points(topology, "--shard", f"{shard}/2", "--out", tmp_path / shard)
    assert counts(document("merge", tmp_path / "1", tmp_path / "2")["points"]) == expected
    points({**topology, "stop": frames(120)}, "--out", tmp_path / "run")
    assert counts(points(topology, "--out", tmp_path / "run", "--resume")) == expected


def test_each_flow_has_its_own_numbers_everywhere(tmp_path):
    topology = two_sources(XOR, expect=[{"flows": {"b": {"fer": {"max": 1e-9}}}}])
    done = with_topology("run", topology, "--in-process", "--out", tmp_path, status=1)
    assert "expected flows.b.fer at ebn0_db 8 to be at most" in done.stderr
    [point] = json.loads((tmp_path / "results.json").read_text())["points"]
    a, b = point["flows"]["a"], point["flows"]["b"]
    assert max(a["frame_errors"], b["frame_errors"]) < point["frame_errors"]
    assert point["bit_errors"] == a["bit_errors"] + b["bit_errors"]
    assert point["ber"] == pytest.approx((a["ber"] + b["ber"]) / 2)
    assert a["throughput"] == pytest.approx((1 - a["fer"]) * 288 / (3 * 576))
    assert point["throughput"] == pytest.approx(a["throughput"] + b["throughput"])
    assert made(point, 2) == [point["relay_decoded"]["r"]]
    assert ["b", str(b["frame_errors"])] in [line.split()[:2] for line in done.stdout.splitlines()]
    [row] = csv.DictReader((tmp_path / "results.csv").open())
    assert float(row["flows_b_fer_ci95_high"]) == b["fer_ci95"][1]
    replay = document("replay", topology, "--frame", point["failed_frames"][0])
    assert replay["bit_errors"] == sum(len(flow["wrong_bits"]) for flow in replay["flows"].values())


def test_an_xor_relay_gives_each_source_diversity_two():
    low, high = points(two_sources(XOR, sampling="importance", sweep={"ebn0_db": [25, 35]},
                                   stop=frames(5000)))
    for flow in "ab":
        ends = [{**point["flows"][flow], "ebn0_db": point["ebn0_db"]} for point in (low, high)]
        assert diversity(*ends) == pytest.approx(2, abs=0.2)


def test_importance_sampling_counts_a_fade_of_both_ways_once():
    # One bit crosses a Rayleigh link and back; each end has its own power.
    topology = {**two_way(send("u", "a"), send("v", "b")), "code": {"family": "uncoded", "k": 1},
                "links": [link("u", "v", both_ways=True)], "sweep": {"esn0_db": 30},
                "sampling": "importance", "stop": frames(60000)}
    topology["nodes"] = {"u": {"role": "destination"}, "v": {"role": "destination", "power": 4}}
    [point] = points(topology)
    for flow, snr in [("a", 1000), ("b", 4000)]:
        assert point["flows"][flow]["fer"] == pytest.approx((1 - math.sqrt(snr / (1 + snr))) / 2,
                                                            rel=0.08)


@pytest.mark.parametrize("operation, ber", [("hard", 0.14492), ("soft", 0.14353),
                                            ("amplified", 0.18555)])
def test_two_uncoded_hops_have_the_error_rate_of_their_closed_form(operation, ber):
    [point] = points(network(custom(send("s"), send("r", send=operation)),
                             [link("s", "r", "awgn"), link("r", "d", "awgn")], UNCODED,
                             sweep={"esn0_db": 0}, stop=frames(4000)))
    assert point["ber"] == pytest.approx(ber, abs=3.5 * math.sqrt(ber * (1 - ber) / 4e6))


@pytest.mark.parametrize("operation", ["codeword", "hard"])
def test_the_xor_of_two_signals_has_the_error_rate_of_its_closed_form(operation):
    topology = two_way(TOGETHER, {**XOR, "send": operation}, code=UNCODED, sweep={"esn0_db": 4})
    topology["links"] = [item for end in "uv" for item in
                         [link(end, "r", "awgn"), link("r", end, "awgn", esn0_db=30)]]
    [point] = points(topology)
    assert point["flows"]["a"]["ber"] == pytest.approx(1.7515e-2, rel=0.05)


def test_a_decoded_signal_is_cancelled():
    # Beside the strong signal the weak one is ambiguous; alone it has an Es/N0 of 2 dB.
    links = [link("u", "d", "awgn", esn0_db=5), link("v", "d", "awgn", esn0_db=2)]
    topology = two_sources(links=links, scheme=custom(TOGETHER))
    del topology["sweep"]
    assert points(topology)[0]["frame_errors"] == 0
    steps = document("replay", topology, "--frame", 0)["steps"]
    assert [step["words"][0]["of"] for step in steps] == ["a", "b"]


def test_a_relay_that_needs_only_the_xor_fails_no_more_often_than_one_that_needs_both_words():
    """In QPSK, a quarter turn between the two fades hides the XOR."""
    keys = {"modulation": "qpsk", "sweep": {"esn0_db": 16}, "stop": frames(1500)}
    [of_xor] = points(two_way(TOGETHER, XOR, **keys))
    [of_both] = points(two_way(TOGETHER, send("r", "a"), send("r", "b"), **keys))
    assert of_both["relay_decoded"]["r"] <= of_xor["relay_decoded"]["r"] < 1500


def test_two_senders_of_one_word_add_their_amplitudes():
    links = [link("s", "r", "ideal"), link("s", "d", "awgn"), link("r", "d", "awgn")]
    plan = custom(send("s", power=1e-9), {"together": [send("s"), send("r")]})
    [point] = points(network(plan, links, UNCODED, modulation="qpsk", sweep={"esn0_db": 0},
                             stop=frames(300)))
    assert point["ber"] == pytest.approx(math.erfc(math.sqrt(4 / 2)) / 2, rel=0.05)


def test_a_fixed_gain_has_the_error_rate_of_its_own_snr():
    # Hasna and Alouini: the SNR is g1 g2 / (g2 + C), where C = 1 + the mean of g1. With QPSK each
    # bit has half of it. Only the first hop fades here, so that is Rayleigh again.
    links = [link("s", "r"), link("r", "d", "awgn")]
    [point] = points(network(custom(send("s"), send("r", send="amplified", amplifier="fixed")),
                             links, {"family": "uncoded", "k": 20}, modulation="qpsk",
                             sweep={"esn0_db": 10}, stop=frames(50000)))
    snr = 10 * 10 / (10 + 11) / 2
    assert point["ber"] == pytest.approx((1 - math.sqrt(snr / (1 + snr))) / 2, rel=0.03)


def test_a_condition_holds_as_often_as_its_link_is_in_range():
    second = send("r", if_={"link": "s-r", "min_db": 7, "max_db": 13}, send="amplified",
                  else_=send("s", part=[0, 0.5]))
    [point] = points(relayed(custom(send("s"), second), code={"family": "uncoded", "k": 10},
                             sweep={"esn0_db": 10}, stop=frames(20000)))
    amplified, repeated = made(point, 1)
    assert_fer({"fer": amplified / 20000, "frames": 20000},
               math.exp(-10 ** -0.3) - math.exp(-10 ** 0.3))
    assert point["symbols"] == 10 * 20000 + 10 * amplified + 5 * repeated


@pytest.mark.parametrize("rule, share", [("first-hop", 4 / 5), ("last-hop", 1 / 2),
                                         ("max-min", 2 / 3.25)])
def test_pick_chooses_by_its_rule(rule, share):
    # Of two exponential variables, that of rate a is the larger with the chance b / (a + b).
    links = [link("s", "q", gain_db=10 * math.log10(4)), link("q", "d"), *TWO_HOPS]
    [point] = points(network(custom(send("s"), send(["q", "r"], pick=rule)), links,
                             {"family": "uncoded", "k": 4}, sweep={"esn0_db": 10},
                             stop=frames(20000)))
    assert sum(made(point, 1)) == 20000
    assert_fer({"fer": made(point, 1)[0] / 20000, "frames": 20000}, share)


def test_last_hop_passes_over_a_node_that_cannot_send():
    links = [link("s", "q", "awgn", esn0_db=-20), link("q", "d", "ideal"),
             link("s", "r", "ideal"), link("r", "d", "awgn", esn0_db=10)]
    for rule, expected in [("last-hop", [0, 20]), ("first-hop", [0, 20]), ("max-min", [0, 20])]:
        topology = network(custom(send("s"), send(["q", "r"], pick=rule)), links, stop=frames(20))
        assert made(points(topology)[0], 1) == expected
    topology["links"][3]["esn0_db"] = -30  # max-min now picks q, which has nothing to send
    assert made(points(topology)[0], 1) == [0, 0]


def test_a_repeat_on_each_erasure_hop_has_its_closed_form():
    slots = [send("s"), send("s", unless_decoded="r"), send("r"), send("r", unless_decoded="d")]
    [point] = points(network(custom(*slots), [link("s", "r", "bec"), link("r", "d", "bec")],
                             {"family": "uncoded", "k": 40}, crc=16, sweep={"erasure": 0.05},
                             stop=frames(20000)))
    assert_fer(point, 1 - (1 - 0.05 ** 2) ** 80)
    assert_fer({"fer": made(point, 1)[0] / 20000, "frames": 20000}, 1 - 0.95 ** 40)


def test_eb_pays_for_each_slots_first_transmission():
    plan = custom(send("s", power=3), send("r", modulation="qpsk", else_=send("s")))
    [point] = points(relayed(plan, sweep={"ebn0_db": 0}, stop=frames(1)))
    assert point["esn0_db"] == pytest.approx(10 * math.log10(288 / (3 * 576 + 288)))


@pytest.mark.parametrize("code", [{"family": "nr", "k": 500, "n": 600},
                                  {"family": "nr-transport", "payload": 500, "rate": 0.85}])
def test_another_redundancy_version_beats_a_repeat(code):
    def errors(version):
        return points(network(custom(send("s"), send("s", rv=version)), [link("s", "d", "awgn")],
                              code, sweep={"esn0_db": -1.2}, stop=frames(100)))[0]["frame_errors"]
    assert errors(2) < 10 and errors(0) > 40


def test_check_says_who_sends_and_who_hears():
    rows = [line.split() for line in with_topology("check", PLANS["two-way"]).stdout.splitlines()]
    assert "v codeword of b 576 r at the same time".split() in rows
    assert "1 r codeword of a xor b 576 u, v if it has decoded".split() in rows


@pytest.mark.parametrize("slots, reason", [
    ([send("r"), send("s")], "'r' cannot send 'message' in slot 0"),
    ([send("s")], "no slots bring 'message' from 's' to 'd'"),
    ([send("s", part=[0, 0.4]), send("r")], "'r' hears at most 230 bits"),
    ([send("s"), send("r", rv=1)], "only the families nr and nr-transport"),
    ([send("s"), send("r", send="hard"), send("r", send="soft")],
     "the noise of 'r' would reach 'd' twice, in slots 1 and 2"),
    ([send("s"), send("s", send="information"), send("r", send="amplified")],
     "would combine different bits, from slots 0 and 1"),
    ([send("s"), send("r", if_={"link": "s-d", "min_db": 0})], "is not in 'links'"),
    ([send("s"), send("r"), send("d")], "nobody hears 'd' in slot 2"),
    ([send("s")] * 65, "'slots' must list 1 to 64"),
])
def test_a_plan_that_cannot_work_is_refused_with_the_reason(slots, reason):
    assert reason in refusal(network(custom(*slots), TWO_HOPS, sweep={"ebn0_db": 5}))


def parallel_relays(scheme, code, **keys):
    links = [link(*ends) for i in range(16) for ends in [("s", f"r{i}"), (f"r{i}", "d")]]
    return network(scheme, [link("s", "d"), *links], code, sweep={"esn0_db": 0}, **keys)


def capped_at(size):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (size, size))


@pytest.mark.slow
def test_sixteen_bilayer_relays_run_in_a_gigabyte():
    code = {"family": "repeat-accumulate", "k": 10000, "n": 20000, "dv": 3}
    topology = parallel_relays("bilayer", code, stop=frames(60), decoder={"iterations": 5})
    [point] = points(topology, "--threads", 2, preexec_fn=capped_at(10 ** 9))
    assert point["frames"] == 60


def test_a_run_that_cannot_fit_is_refused_with_the_memory_that_it_needs():
    topology = parallel_relays("decode-forward", {"family": "uncoded", "k": 1 << 21})
    topology["nodes"]["d"]["antennas"] = 16
    for size, mode in [(4 * 10 ** 9, []), (2 * 10 ** 8, ["--in-process"])]:
        done = with_topology("run", topology, *mode, status=2, timeout=30,
                             preexec_fn=capped_at(size))
        assert f"GB of memory, and the limit here is {size / 1e9:.2f} GB" in done.stderr
