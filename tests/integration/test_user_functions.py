"""A user's relay rule, decoder or fades, in process."""

import json
import math
import signal
import subprocess
import sys
import traceback

import numpy as np
import pytest

from binding import decode_forward, relaylab, run, signs
from harness import WITH_PYTHON, assert_fer, counts, direct, frames, link, network, points, relayed
from lab import ENDLESS, until
from specimens import SPECIMENS
from test_plans import PLANS, TOGETHER, XOR, TWO_HOPS, UNCODED, custom, send, two_way

SHORT = {"sweep": {"ebn0_db": 5}, "stop": frames(300)}
DF = relayed(**SHORT)
DECODING = {
    "plain": relayed(sweep={"ebn0_db": [0, 6]}, stop={"frame_errors": 40}),
    "nr": relayed(code={"family": "nr", "k": 200, "n": 480}, crc=16, **SHORT),
    "qam": relayed(modulation="16qam", interleaver="random", **SHORT),
    "erasures": relayed(model="bec", sweep={"erasure": 0.45}, stop=frames(300)),
    "wrong": relayed(code={"family": "uncoded", "k": 8}, **SHORT),
    "twice": relayed(custom(send("s"), send("r", part=[0, 0.5]), send("r", part=[0.5, 1])),
                     **SHORT),
    "versions": relayed(custom(send("s"), send("r", rv=2)),
                        code={"family": "nr", "k": 200, "n": 480},
                        **SHORT),
    **{name: SPECIMENS[name] for name in ["coded-cooperation", "split-extend", "bilayer"]},
}


def relays_of(topology):
    return [name for name, node in topology["nodes"].items() if node["role"] == "relay"]


@pytest.mark.parametrize("name", DECODING)
def test_a_rule_that_decodes_and_encodes_gives_the_built_in_counts(name):
    topology = DECODING[name]
    rules = {relay: decode_forward for relay in relays_of(topology)}
    assert counts(run(topology, relays=rules)) == counts(points(topology))


def test_a_rule_can_decode_each_flow_of_an_xor():
    def network_coding(heard):
        a, b = (heard.code.decode(heard.flow_llrs[flow]) for flow in "ab")
        return heard.code.encode(a.message ^ b.message), a.ok & b.ok

    assert counts(run(PLANS["xor"], relays={"r": network_coding})) == counts(points(PLANS["xor"]))


def test_a_rule_hears_the_xor_of_two_senders():
    """The two are equally strong, so the built-in relay cannot separate them either."""
    topology = two_way(TOGETHER, XOR, model="awgn", sweep={"esn0_db": -0.3})
    ours, theirs = run(topology, relays={"r": decode_forward}), points(topology)
    assert counts(ours) == counts(theirs) and 0 < ours[0]["relay_decoded"]["r"] < 300


def test_signs_are_the_hard_relay_and_tanh_is_close_to_the_soft_one():
    hard = relayed(custom(send("s"), send("r", send="hard", part=[0.25, 1])), **SHORT)
    for rule in [signs, lambda heard: signs(heard)[:, 144:]]:
        assert counts(run(hard, relays={"r": rule})) == counts(points(hard))
    soft = relaylab.load(relayed(custom(send("s"), send("r", send="soft")), "awgn", **SHORT))
    ours = soft.frames(count=20, relays={"r": lambda heard: 7 * np.tanh(heard.llrs / 2)}).sent[1]
    assert np.allclose(np.mean(ours**2, axis=1), 1, rtol=1e-5)
    assert np.allclose(ours, soft.frames(count=20).sent[1], rtol=0.06)


def test_a_rule_that_declines_by_the_snr_is_an_if_with_its_else():
    def by_threshold(heard):
        word, ok = decode_forward(heard)
        return word, ok & (heard.esn0_db["s-r"] >= 1) & (heard.esn0_db["r-d"] > -np.inf)

    free = relayed(custom(send("s"), send("r", else_=send("s"))), **SHORT)
    bound = relayed(custom(send("s"), send("r", if_={"link": "s-r", "min_db": 1}, else_=send("s"))),
                    **SHORT)
    assert counts(run(free, relays={"r": by_threshold})) == counts(points(bound))


def test_wrong_bits_from_a_rule_are_counted():
    def flips_one_in_odd_frames(heard):
        word, _ = decode_forward(heard)
        word[:, -1] ^= (heard.frames % 2).astype(np.uint8)
        return word

    [point] = run(relayed(model="awgn", sweep={"ebn0_db": 10}, stop=frames(50)),
                  relays={"r": flips_one_in_odd_frames})
    assert (point["relay_decoded"], point["relay_wrong"]) == ({"r": 50}, {"r": 25})


def test_a_decoder_of_signs_has_the_uncoded_error_rate():
    [point] = run(direct(sweep={"esn0_db": 2}, stop=frames(400)), decoders={"d": signs})
    assert point["ber"] == pytest.approx(math.erfc(10 ** 0.1) / 2, rel=0.05)
    assert point["undetected"] == point["iterations"] == 0


def test_decoders_that_call_the_built_in_one_give_its_counts():
    lab = relaylab.load(DF)

    def built_in(words):
        found = lab.code.decode(words.llrs)
        assert (words.h != lab.code.h).nnz == 0
        return np.where(found.llrs == 0, words.llrs, found.llrs) < 0, found.iterations

    assert counts(run(DF, decoders={"r": built_in, "d": built_in})) == counts(points(DF))


def test_a_decoder_gets_the_graph_of_all_that_was_heard():
    shapes = set()

    def noting(words):
        shapes.add((words.h.shape, words.llrs.shape[1]))
        return signs(words)

    run(relayed(custom(send("s"), send("r", send="split-extend")), **SHORT), decoders={"d": noting})
    assert shapes == {((288, 576), 576), ((576, 864), 864)}


def test_fades_of_one_are_awgn_and_those_of_a_file_are_its_trace(tmp_path):
    ones = {name: lambda batch: np.ones(len(batch.frames)) for name in ["s-d", "s-r", "r-d"]}
    keys = {"sweep": {"ebn0_db": 2}, "stop": frames(100)}
    assert counts(run(relayed(**keys), fades=ones)) == counts(points(relayed(model="awgn", **keys)))

    gains = np.random.default_rng(3).normal(size=(100, 1152, 2)).astype("f4").view("c8")[..., 0]
    np.save(tmp_path / "gains.npy", gains.ravel())
    plain = network("amplify-forward", [link("s", "r", "awgn"), link("r", "d", "awgn")],
                    sweep={"ebn0_db": 8}, stop=frames(100))
    traced = {**plain,
              "links": [link("s", "r", "trace", path=str(tmp_path / "gains.npy"), symbols=1),
                        link("r", "d", "awgn")]}
    [ours] = run(plain, fades={"s-r": lambda batch: gains[batch.frames, :batch.symbols]})
    [theirs] = points(traced)
    assert ours["digest"] == theirs["digest"] and 0 < ours["frame_errors"] < 100


def test_each_fade_is_asked_for_once_and_random_ones_give_rayleighs_error_rate():
    asked, random = [], np.random.default_rng(4)

    def rayleigh(batch):
        asked.extend((frame, batch.slot, batch.antenna) for frame in batch.frames.tolist())
        return random.normal(size=(len(batch.frames), 2)) @ [1, 1j] / math.sqrt(2)

    lab = relaylab.load(direct(code={"family": "uncoded", "k": 1}, sweep={"esn0_db": 0},
                               stop=frames(20000)), set={"nodes.d.antennas": 2})
    p = (1 - math.sqrt(1 / 2)) / 2
    assert_fer(lab.run(threads=1, fades={"s-d": rayleigh})["points"][0], p**2 * (3 - 2 * p))
    assert sorted(asked) == [(frame, 0, antenna) for frame in range(20000) for antenna in (0, 1)]


def test_a_file_goes_through_a_rule_and_fades(tmp_path):
    (tmp_path / "in").write_bytes(bytes(range(256)) * 8)
    topology = network("decode-forward", TWO_HOPS, sweep={"ebn0_db": 12},
                       traffic={"file": tmp_path / "in", "output": tmp_path / "out"})
    fades = {"r-d": lambda batch: batch.frames % 2 + batch.attempt}
    relaylab.load(topology).run(relays={"r": decode_forward}, fades=fades)
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


def rows(batch, width, value=0):
    return np.full((len(batch.frames), width), value)


SOFT = relayed(custom(send("s"), send("r", send="soft")), **SHORT)


@pytest.mark.parametrize("topology, functions, message", [
    (DF, {"relays": {"x": signs}}, "no node 'x'; use s, r or d"),
    (DF, {"relays": {"d": signs}}, "takes no relay rule"),
    (DF, {"relays": signs}, "dictionary"),
    (DF, {"relays": {"r": lambda heard: None}}, "array of bits, not NoneType"),
    (DF, {"relays": {"r": lambda heard: rows(heard, 575)}}, r"shape \(\d+, 576\), not"),
    (DF, {"relays": {"r": lambda heard: rows(heard, 576, -1)}}, "neither 0 nor 1"),
    (DF, {"relays": {"r": lambda heard: (signs(heard), [[1, 0]])}}, "frames in which"),
    (DF, {"relays": {"r": lambda heard: (signs(heard), 1, 2)}}, "3 values"),
    (SOFT, {"relays": {"r": signs}}, "floats"),
    (SOFT, {"relays": {"r": lambda heard: rows(heard, 576, np.nan)}}, "not a finite number"),
    (SPECIMENS["nested"], {"relays": {"r": signs}}, "cannot decide"),
    (SPECIMENS["nested"], {"decoders": {"d": signs}}, "its own decoder"),
    (DF, {"decoders": {"s": signs}}, "never decodes"),
    (DF, {"decoders": {"d": lambda words: words.llrs}}, "neither 0 nor 1"),
    (DF, {"decoders": {"d": lambda words: rows(words, 288)}}, "shape"),
    (DF, {"fades": {"d-s": signs}}, "no link 'd-s'"),
    (DF, {"fades": {"s-d": lambda batch: rows(batch, 2)}}, "shape"),
    (DF, {"fades": {"s-d": lambda batch: rows(batch, 1, np.nan)}}, "not a finite number"),
    (DECODING["erasures"], {"fades": {"s-d": signs}}, "no SNR"),
    ({**DF, "sampling": "importance"}, {"fades": {"s-d": signs}}, "sampling: plain"),
])
def test_a_function_that_does_not_fit_is_refused(topology, functions, message):
    with pytest.raises(relaylab.Error, match=message):
        run(topology, **functions)


WORKING = {"relays": ("r", decode_forward), "decoders": ("d", signs),
           "fades": ("s-d", lambda batch: np.cos(batch.frames))}


@pytest.mark.parametrize("kind", WORKING)
def test_an_exception_comes_back_whole_and_the_checkpoint_goes_on(tmp_path, kind):
    name, function = WORKING[kind]

    def fails_late(batch):
        if batch.frames.max() >= 2500:
            raise ZeroDivisionError("mine")
        return function(batch)

    lab = relaylab.load(relayed(code={**UNCODED, "k": 4000}, sweep={"ebn0_db": 20},
                                stop=frames(2600)))
    with pytest.raises(ZeroDivisionError, match="mine") as raised:
        lab.run(threads=1, out=tmp_path, **{kind: {name: fails_late}})
    assert traceback.extract_tb(raised.tb)[-1].name == "fails_late"
    saved = json.loads((tmp_path / "results.json").read_text())
    assert saved["user_functions"] == [name] and 0 < saved["points"][0]["frames"] <= 2500
    with pytest.raises(relaylab.Error, match="user_functions"):
        lab.run(out=tmp_path, resume=True)
    resumed = lab.run(out=tmp_path, resume=True, **{kind: {name: function}})
    assert counts(resumed["points"]) == counts(lab.run(**{kind: {name: function}})["points"])


def test_results_without_a_function_are_not_resumed_with_one(tmp_path):
    lab = relaylab.load(DF)
    assert "user_functions" not in lab.run(out=tmp_path)
    with pytest.raises(relaylab.Error, match="user_functions"):
        lab.run(out=tmp_path, resume=True, relays={"r": decode_forward})


@pytest.mark.parametrize("functions", ["", "relays={'r': decode_forward}"])
def test_ctrl_c_raises_keyboard_interrupt_and_keeps_the_checkpoint(tmp_path, functions):
    program = f"""from binding import *
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    relaylab.load({relayed(sweep={"ebn0_db": 5}, stop=ENDLESS)}).run(
        threads=1, out='.', {functions})
except KeyboardInterrupt:
    sys.exit(42)"""
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, env=WITH_PYTHON) as python:
        try:
            until((tmp_path / "results.json").exists)
            python.send_signal(signal.SIGINT)
            assert python.wait(60) == 42
        finally:
            python.kill()
    assert json.loads((tmp_path / "results.json").read_text())["complete"] is False
