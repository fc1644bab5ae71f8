"""The link models beyond awgn, qsf and bec; positions; and intervals of frames that are alike."""

import json
import math
import struct

import pytest

from harness import (WIMAX_576, assert_fer, counts, diversity, document, frames, link,
                     network, points, refusal, relayed, relaylab, with_topology)
from lab import Run, script, stand_in_ssh

ONE_BIT = {"family": "uncoded", "k": 1}


def hop(code=WIMAX_576, keys=None, **link_keys):
    return network("direct", [link("s", "d", **link_keys)], code, **(keys or {}))


def every_link(scheme, keys, **link_keys):
    topology = relayed(scheme, **keys)
    for item in topology["links"]:
        item.update(link_keys)
    return topology


def npy(descr, shape, numbers):
    header = f"{{'descr': '{descr}', 'fortran_order': False, 'shape': {shape}}}\n".encode()
    return (b"\x93NUMPY\x01\x00" + struct.pack("<H", len(header)) + header +
            struct.pack(f"<{len(numbers)}d", *numbers))


def test_a_root_code_has_diversity_two_on_two_blocks():
    root = {"family": "root-protograph", "k": 128, "base": [[1, 0, 2, 3], [2, 3, 1, 0]],
            "frame_base": [[3, 3, 3]]}
    keys = {"sweep": {"ebn0_db": [20, 30]}, "sampling": "importance", "stop": frames(6000)}
    half = document("check", hop(root, keys))["code"]["slots"][0] // 2
    for symbols, order in (half, 2), ("slot", 1):
        run = points(hop(root, keys, model="block", symbols=symbols))
        assert diversity(*run) == pytest.approx(order, abs=0.2)


def test_the_source_gets_diversity_from_a_new_fade_in_each_slot():
    # Two Rayleigh branches at maximal ratio.
    p = (1 - math.sqrt(1000 / 1001)) / 2
    topology = network("decode-forward", [link("s", "d", "block", symbols="slot")], ONE_BIT,
                       sampling="importance", sweep={"esn0_db": 30}, stop=frames(30000))
    low, high = points(topology)[0]["fer_ci95"]
    assert high / low < 1.3 and low / 1.05 < p * p * (3 - 2 * p) < high * 1.05


@pytest.mark.parametrize("model", [{"model": "qsf"}, {"model": "block", "symbols": 1}])
def test_importance_sampling_finds_the_rician_error_rate(model):
    keys = {"sampling": "importance", "sweep": {"esn0_db": 10}, "stop": frames(40000)}
    [point] = points(hop(ONE_BIT, keys, rice_k_db=10, **model))
    assert point["frame_errors"] > 10 * 7.014e-4 * point["frames"]
    assert point["fer"] == pytest.approx(7.014e-4, rel=0.2)


def test_importance_sampling_weights_no_fade_that_only_a_condition_looks_at():
    # The link s-r has a fade in slot 1 too, though nothing crosses it then.
    slots = [{"from": "s"}, {"from": "r", "send": "hard", "if": {"link": "s-r", "max_db": 0}}]
    topology = every_link({"type": "custom", "slots": slots},
                          {"code": ONE_BIT, "sweep": {"esn0_db": 8}, "stop": frames(40000)},
                          model="block", symbols="slot")
    assert points({**topology, "sampling": "importance"})[0]["fer"] == pytest.approx(
        points(topology)[0]["fer"], rel=0.12)


@pytest.mark.parametrize("amplifier", ["variable", "fixed"])
def test_an_amplifier_follows_a_fade_within_the_slot(amplifier):
    slots = [{"from": "s"}, {"from": "r", "send": "amplified", "amplifier": amplifier}]
    links = [link("s", "r", "block", symbols=1), link("r", "d", "awgn"),
             link("s", "d", "block", symbols=1)]
    [point] = points(network({"type": "custom", "slots": slots}, links,
                             {"family": "uncoded", "k": 5000}, sweep={"esn0_db": 3},
                             stop=frames(100)))
    # Two Rayleigh branches, of which the relay's has the second hop's noise too. With BPSK it
    # amplifies only half of its own.
    snr = 10**0.3
    a, b = snr, snr * snr / (2 * snr + 0.5)
    ber = (1 - (a * math.sqrt(a / (1 + a)) - b * math.sqrt(b / (1 + b))) / (a - b)) / 2
    assert point["ber"] == pytest.approx(ber, abs=4 * math.sqrt(ber / 5e5))


def test_the_binary_symmetric_channel_is_swept_searched_and_drawn(tmp_path):
    topology = hop({"family": "uncoded", "k": 10}, {"sweep": {"crossover": [0.01, 0.1]},
                                                    "stop": frames(5000)}, model="bsc")
    for point in points(topology, "--out", tmp_path / "out"):
        assert_fer(point, 1 - (1 - point["crossover"])**10)
    relaylab("report", tmp_path / "out", "-o", tmp_path / "figure.svg")
    assert "Crossover probability" in (tmp_path / "figure.svg").read_text()
    found = document("run", topology, "--in-process", "--set", "sweep.target={fer: 0.3}")
    assert found["required"]["value"] == pytest.approx(1 - 0.7**0.1, rel=0.1)


def test_bursts_lose_frames_as_gilberts_chain_does():
    [point] = points(hop({"family": "uncoded", "k": 20}, {"stop": frames(40000)}, model="bec",
                         erasure=0.1, burst=50))
    fer = 1 - 0.9 * (1 - 0.1 / 0.9 / 50)**19
    assert point["effective_frames"] < point["frames"] / 2
    assert point["fer"] == pytest.approx(fer, abs=4 * math.sqrt(fer / 8000))


def test_a_replay_gives_the_fade_of_each_slot(tmp_path):
    (tmp_path / "t.csv").write_text("1\n0.5\n3j\n2\n")
    topology = {**traced(tmp_path / "t.csv", symbols=8), "scheme": {"type": "decode-forward"}}
    [replayed] = document("replay", topology, "--at", 20, "--frame", 1)["links"]
    assert [slot["fades"] for slot in replayed["slots"]] == [[9], [4]]


def test_positions_give_the_distances():
    keys = {"sweep": {"ebn0_db": 3}, "stop": frames(100), "path_loss": 3}
    placed, measured = relayed(**keys), relayed(**keys)
    for name, position in {"s": [0, 0], "r": [0, 0.375, 0.5], "d": [0, 0.75]}.items():
        placed["nodes"][name]["position"] = position
    for item, distance in zip(measured["links"], [0.75, 0.625, 0.625]):
        item["distance"] = distance
    assert counts(points(placed)) == counts(points(measured))
    assert "positions give it" in refusal(placed, "--set", "links.s-r.distance=2")
    assert "same 'position'" in refusal(placed, "--set", "nodes.r.position=[0, 0]")
    assert "[x, y]" in refusal(placed, "--set", "nodes.r.position=[1]")


def doppler(**keys):
    return hop(ONE_BIT, {"symbol_rate": 1e4, "sweep": {"esn0_db": 10}, **keys},
               model="doppler", hz=1)


@pytest.mark.slow
def test_the_interval_holds_the_error_rate_of_a_slow_fade_in_most_runs():
    topology = hop({"family": "uncoded", "k": 1}, {
        "symbol_rate": 100, "sweep": {"esn0_db": 0}, "stop": frames(2000),
        "grid": {"seed": list(range(200))}}, model="doppler", hz=1)
    cases = document("run", topology, "--in-process", "--threads", 1)["cases"]
    intervals = [case["points"][0]["fer_ci95"] for case in cases]
    assert 180 <= sum(low < (1 - math.sqrt(0.5)) / 2 < high for low, high in intervals) <= 198


def test_batches_survive_shards_and_a_resumed_run(tmp_path):
    topology = doppler(stop=frames(30000))
    whole = counts(points(topology))
    assert whole[0]["effective_frames"] < 1000
    for shard in 1, 2:
        points(topology, "--shard", f"{shard}/2", "--out", tmp_path / f"shard{shard}")
    merged = relaylab("merge", tmp_path / "shard1", tmp_path / "shard2", "--json")
    assert counts(json.loads(merged.stdout)["points"]) == whole
    points(doppler(stop=frames(700)), "--out", tmp_path / "run")
    assert counts(points(topology, "--out", tmp_path / "run", "--resume", daemons=True)) == whole


def traced(path, keys=None, **link_keys):
    return hop({"family": "uncoded", "k": 8},
               {"sweep": {"esn0_db": 20}, "stop": frames(12), **(keys or {})},
               model="trace", path=str(path), **link_keys)


@pytest.mark.parametrize("name, contents", [
    ("t.csv", b"re,im\r\n0,1\r\n0,0\r\n-0.6,0.8\r\n"), ("t.csv", b"1\n0\n-1\n"),
    ("t.npy", npy("<c16", (3,), [0, 1, 0, 0, -0.6, 0.8])), ("t.npy", npy("<f8", (3,), [1, 0, 1]))])
def test_a_trace_gives_each_frame_its_gain_and_repeats(tmp_path, name, contents):
    (tmp_path / name).write_bytes(contents)
    assert points(traced(tmp_path / name))[0]["failed_frames"] == [1, 4, 7, 10]
    assert points(traced(tmp_path / name, symbols=16))[0]["failed_frames"] == [2, 3, 8, 9]
    assert points(traced(tmp_path / name, symbols=2))[0]["bit_errors"] == 12 * 8 // 3


@pytest.mark.parametrize("contents, message", [
    (b"", "gains: the trace is empty"), (b"1,0\n1,nan\n", "gains:2:3: a gain must be a finite"),
    (npy("<c16", (3,), [1, 0, 1]), "cut short"), (npy("<c16", (0,), []), "is empty"),
    (npy("<f8", (2,), [1, math.nan]), "gains: the gain at index 1"),
    (b"1,0,1,0\n0,1,0,1\n", "one gain for each antenna")])
def test_a_bad_trace_is_refused_with_its_place(tmp_path, contents, message):
    (tmp_path / "gains").write_bytes(contents)
    assert message in refusal(traced(tmp_path / "gains"))


def test_remote_nodes_get_the_trace_from_the_launcher(tmp_path):
    (tmp_path / "t.csv").write_text("1\n0.05\n0.2j\n")
    topology = traced(tmp_path / "t.csv", {"channel": {"address": "127.0.0.1:0", "host": "far"}})
    topology["nodes"]["d"]["host"] = "far"
    expected = counts(points(topology))
    thief = script(tmp_path / "thief", f"""rm -f '{tmp_path}/t.csv'
exec '{stand_in_ssh(tmp_path)}' "$@" """)
    with Run(tmp_path, topology, "--ssh", thief) as run:
        assert counts(run.finish()["points"]) == expected


def test_a_run_resumes_with_a_trace_that_has_moved_but_not_with_another(tmp_path):
    for name, text in {"a": "1\n0\n", "b": "1\n0\n", "c": "0\n1\n"}.items():
        (tmp_path / name).write_text(text)
    out = ["--in-process", "--out", tmp_path / "out"]
    with_topology("run", traced(tmp_path / "a"), *out)
    with_topology("run", traced(tmp_path / "b", {"stop": frames(20)}), *out, "--resume")
    assert "traces_hash" in refusal(traced(tmp_path / "c"), *out, "--resume", command="run")


SWEEP = {"sweep": {"esn0_db": 10}}


@pytest.mark.parametrize("topology, message", [
    (hop(keys=SWEEP, model="doppler", hz=10), "needs a clock"),
    (hop(keys={**SWEEP, "symbol_rate": 10}, model="doppler", hz=6), "above half"),
    (hop(keys=SWEEP, model="block"), "'symbols'"),
    (hop(keys=SWEEP, model="block", symbols="frame"), "slot"),
    (hop(keys=SWEEP, model="qsf", m=2, rice_k_db=3), "leave one of them out"),
    (hop(keys=SWEEP, model="awgn", rice_k_db=3), "qsf, block or doppler"),
    (hop(keys=SWEEP, model="bsc"), "sweep crossover"),
    (hop(model="bsc", crossover=0.1, burst=3), "whose model is bec"),
    (doppler(sampling="importance"), "ties a frame to the next"),
    (hop(keys={**SWEEP, "sampling": "importance"}, model="block", symbols=1), "up to 64 fades"),
])
def test_what_makes_no_sense_is_refused(topology, message):
    assert message in refusal(topology)


def mixtures():
    keys = {"sweep": {"esn0_db": 6}, "stop": frames(40), "symbol_rate": 1e5}
    for name, link_keys in {"block": {"model": "block", "symbols": 7, "m": 0.7},
                            "doppler": {"model": "doppler", "hz": 300, "rice_k_db": 0}}.items():
        amplified = every_link("amplify-forward", {
            **keys, "modulation": "64qam", "sample_bits": 8, "interleaver": "random",
            "shaping": {"fraction": 0.3, "boost": 2}}, **link_keys)
        amplified["nodes"]["r"]["antennas"] = 2
        yield pytest.param(amplified, id=f"{name}-amplified")
        learning = every_link("amplify-forward", {**keys, "modulation": "16qam", "sample_bits": 16},
                              **link_keys)
        learning["nodes"]["d"].update(antennas=2, receiver={"type": "rls", "demapper": "max-log"})
        yield pytest.param(learning, id=f"{name}-learning")
        slots = [{"from": "s"}, {"together": [{"from": "s"}, {"from": "r", "send": "amplified"}]}]
        yield pytest.param(every_link({"type": "custom", "slots": slots}, {
            **keys, "sweep": {"esn0_db": -7}, "sample_bits": 8}, **link_keys),
            id=f"{name}-together")
    yield pytest.param(every_link("split-extend", {"stop": frames(40), "modulation": "16qam"},
                                  model="bsc", crossover=0.16), id="bsc")
    yield pytest.param(every_link("decode-forward", {"stop": frames(40)}, model="bec", erasure=0.6,
                                  burst=40), id="burst")


@pytest.mark.sanitized
@pytest.mark.parametrize("topology", mixtures())
def test_counts_are_equal_across_threads_instruction_sets_and_daemons(topology):
    expected = counts(points(topology, "--threads", 1, env={"RELAYLAB_SIMD": "scalar"}))
    assert expected[0]["frame_errors"] > 0
    assert counts(points(topology, "--threads", 3)) == expected
    assert counts(points(topology, daemons=True)) == expected
