"""Compress-forward beyond two erasure links and an ideal one: quantised, binned and protected."""

import json
import math

import pytest

from harness import (WIMAX_576, counts, direct, diversity, document, frames, link,
                     network, points, refusal, relayed, relaylab, with_topology)

WIMAX_2304 = {"family": "wimax", "n": 2304, "rate": "1/2"}
LONG_5G = {"family": "nr", "k": 8448, "n": 11264}
VARIANTS = {"2": {"levels": 2}, "3": {}, "4": {"levels": 4}, "nested": {"method": "nested"}}

# BPSK on AWGN, with equal links from the source: the limit in dB, and the Slepian-Wolf rate there.
RATE_HALF = {"2": (-5.001, 0.898), "3": (-5.433, 1.482), "4": (-5.597, 1.895)}
RATE_THREE_QUARTERS = {"2": (-1.809, 0.716), "3": (-2.244, 1.283), "nested": (-2.244, 1.283)}


def compressing(esn0_db, count, model="awgn", onward=("ideal", {}), code=WIMAX_576, **scheme):
    links = [link("s", "d", model), link("s", "r", model), link("r", "d", onward[0], **onward[1])]
    return network({"type": "compress-forward", **scheme}, links, code,
                   sweep={"esn0_db": esn0_db}, stop=frames(count))


def custom(topology, *slots):
    return {**topology, "scheme": {"type": "custom", "slots": list(slots)}}


def errors(topology, *arguments):
    return [point["frame_errors"] for point in points(topology, *arguments)]


def q_function(x):
    return math.erfc(x / math.sqrt(2)) / 2


@pytest.mark.parametrize("model, sweep", [
    ("awgn", {"esn0_db": [-8, 1]}), ("qsf", {"esn0_db": [-20, 25]}),
    ("bec", {"erasure": [0.9, 0.2]})])
@pytest.mark.parametrize(
    "scheme", ["decode-forward", "coded-cooperation", "split-extend", "compress-forward"])
def test_each_scheme_runs_through_the_daemons_on_each_kind_of_link(scheme, model, sweep):
    code = {"family": "nr", "k": 192, "n": 576} if scheme == "coded-cooperation" else WIMAX_576
    if scheme == "coded-cooperation" and model == "awgn":
        sweep = {"esn0_db": [-10, 4]}
    topology = relayed(scheme, model, code, sweep=sweep, stop=frames(20))
    bad, good = through_daemons = points(topology, daemons=True)
    assert (bad["frame_errors"], good["frame_errors"]) == (20, 0)
    assert counts(through_daemons) == counts(points(topology))


@pytest.mark.parametrize("modulation, more_db", [("bpsk", 0), ("qpsk", 3.01)])
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_relay_carries_a_code_below_the_limit_of_one_link(variant, modulation, more_db):
    # One link carries rate 1/2 from -2.82 dB, and two unquantised ones from -5.83 dB.
    topology = compressing([-6.3 + more_db, -3.2 + more_db], 10, code=WIMAX_2304,
                           **VARIANTS[variant])
    assert errors(topology, "--set", f"modulation={modulation}") == [10, 0]


@pytest.mark.parametrize("levels", RATE_HALF)
def test_binning_comes_near_the_slepian_wolf_rate_and_changes_no_decision(levels):
    limit, slepian_wolf = RATE_HALF[levels]
    topology = compressing([limit, limit + 0.9], 20, code={"family": "nr", "k": 5632, "n": 11264},
                           levels=int(levels))
    binned, unbinned = points(topology), points(topology, "--set", "scheme.binning=none")
    assert slepian_wolf < binned[0]["relay_bits_per_symbol"] < slepian_wolf + 0.1
    assert binned[1]["relay_bits_per_symbol"] < unbinned[1]["relay_bits_per_symbol"] - 0.03
    assert [point["frame_errors"] for point in binned] == [20, unbinned[1]["frame_errors"]]


def test_two_levels_give_the_error_rate_of_a_sign_and_an_llr():
    # The destination adds the relay's sign, of error rate p, to its own LLR of mean 4 snr.
    snr = 10 ** (2 / 10)
    p = q_function(math.sqrt(2 * snr))
    worth, deviation = math.log((1 - p) / p), math.sqrt(8 * snr)
    expected = sum(share * q_function((4 * snr + llr) / deviation)
                   for share, llr in [(1 - p, worth), (p, -worth)])
    for binning in ["none", "auto"]:
        point, = points(compressing(2, 50, code={"family": "uncoded", "k": 4000}, levels=2,
                                    binning=binning))
        assert point["ber"] == pytest.approx(expected, rel=3.5 / math.sqrt(expected * 200000))


@pytest.mark.parametrize("variant", ["3", "nested"])
def test_under_fading_the_relay_does_not_count_on_the_destination(variant):
    topology = compressing(5, 100, "qsf", **VARIANTS[variant])
    (point,), (unbinned,) = points(topology), points(topology, "--set", "scheme.binning=none")
    assert point["digest"] == unbinned["digest"]
    assert point["relay_bits"] >= unbinned["relay_bits"]


def test_a_relay_that_fades_still_bins_against_a_steady_destination():
    topology = compressing(-3, 100, levels=2)
    topology["links"][1] = link("s", "r", "qsf", gain_db=10)
    (binned,), (unbinned,) = points(topology), points(topology, "--set", "scheme.binning=none")
    assert binned["relay_bits_per_symbol"] < unbinned["relay_bits_per_symbol"] - 0.15
    assert binned["frame_errors"] == unbinned["frame_errors"] < 30


@pytest.mark.parametrize("method", ["syndrome", "nested"])
@pytest.mark.parametrize("onward", [
    ("awgn", {"esn0_db": 2}), ("qsf", {"esn0_db": 40}), ("bec", {"erasure": 0.2})])
def test_a_good_link_from_the_relay_is_as_good_as_an_ideal_one(method, onward):
    ideal, = points(compressing(-3.8, 40, method=method))
    point, = points(compressing(-3.8, 40, onward=onward, method=method))
    assert 0 < point["frame_errors"] < 30 and point["digest"] == ideal["digest"]


@pytest.mark.parametrize("relay_code", [WIMAX_576, "none"])
@pytest.mark.parametrize("onward", [("awgn", {"esn0_db": -8}), ("bec", {"erasure": 0.7})])
def test_a_description_that_does_not_arrive_is_dropped(onward, relay_code):
    alone, = points(direct(sweep={"esn0_db": -1.7}, stop=frames(100)))
    point, = points(compressing(-1.7, 100, onward=onward, relay_code=relay_code))
    assert 0 < alone["frame_errors"] == point["frame_errors"]
    assert (point["bit_errors"], point["iterations"]) == (alone["bit_errors"], alone["iterations"])


def test_a_description_of_little_worth_never_costs_a_frame():
    # A faint description disturbs min-sum, which then fails on some frames that it decodes alone.
    # Each point is the same frame, with the direct link a little better.
    sweep = {"from": -3, "to": -1, "step": 0.02}
    for seed in range(4):
        alone = errors(direct(sweep={"esn0_db": sweep}, stop=frames(1), seed=seed))
        helped = {**compressing(sweep, 1), "seed": seed}
        helped["links"][1] = link("s", "r", "awgn", esn0_db=-22)
        assert all(with_relay <= without for with_relay, without in zip(errors(helped), alone))


@pytest.mark.parametrize("variant, bits", [("2", 1), ("3", math.log2(3)), ("4", 2), ("nested", 2)])
def test_eb_pays_for_the_unbinned_description(variant, bits):
    for point in points(compressing([-4, 3], 1, **VARIANTS[variant])):
        assert point["ebn0_db"] - point["esn0_db"] == pytest.approx(
            10 * math.log10(2 * (1 + bits)), abs=0.005)


def test_a_point_does_not_depend_on_the_others():
    assert counts(points(compressing([-6, -4], 20)))[1] == counts(points(compressing(-4, 20)))[0]


@pytest.mark.parametrize("variant", VARIANTS)
def test_symbols_fixes_the_slot_and_each_one_helps(variant):
    found = []
    for symbols in [150, 400, 1500]:
        point, = points(compressing(-3, 40, symbols=symbols, **VARIANTS[variant]))
        assert point["symbols"] == 40 * (576 + symbols)
        assert point["ebn0_db"] + 3 == pytest.approx(10 * math.log10(2 + symbols / 288), abs=1e-3)
        found.append(point["frame_errors"])
    assert found[0] > found[1] > found[2]


def test_a_long_slot_repeats_the_words():
    # Rate 1/2 needs -2.8 dB at the least, and four copies make up 6 dB.
    weak = {"onward": ("awgn", {"esn0_db": -5}), "levels": 2}
    assert errors(compressing(-3, 20, **weak))[0] > 15
    assert errors(compressing(-3, 20, symbols=4 * 3 * 576 + 100, **weak))[0] < 4


def test_the_end_of_a_slot_repeats_every_word_alike():
    # Three words with 5/3 copies each gain about 2 dB. One copy alone is too little.
    weak = {"onward": ("awgn", {"esn0_db": -2.5}), "levels": 2}
    assert errors(compressing(-3, 20, symbols=5 * 576, **weak))[0] < 3


def test_binning_fits_more_symbols_into_a_short_slot():
    topology = compressing(-3.85, 20, code={"family": "nr", "k": 4224, "n": 8448}, symbols=6000)
    assert errors(topology)[0] < 3
    topology = compressing(0.75, 20, code={"family": "nr", "k": 7040, "n": 8448}, symbols=4224)
    assert errors(topology)[0] < 3 < 10 < errors(topology, "--set", "scheme.binning=none")[0]


def test_binning_never_lengthens_a_short_nested_description():
    topology = compressing(-3.6, 10, method="nested")
    (binned,), (unbinned,) = points(topology), points(topology, "--set", "scheme.binning=none")
    assert binned["relay_bits"] <= unbinned["relay_bits"]


@pytest.mark.parametrize("method", ["syndrome", "nested"])
def test_shards_and_a_resumed_run_give_the_counts_of_one_run(method, tmp_path):
    topology = {**compressing(3, 24, "qsf", onward=("qsf", {}), method=method),
                "sampling": "importance"}
    whole = counts(points(topology))
    for shard in "12":
        points(topology, "--shard", f"{shard}/2", "--out", tmp_path / shard)
    relaylab("merge", tmp_path / "1", tmp_path / "2", "--out", tmp_path / "sum")
    assert counts(json.loads((tmp_path / "sum/results.json").read_text())["points"]) == whole
    points(topology, "--set", "stop.frames=9", "--out", tmp_path / "part")
    assert counts(points(topology, "--resume", "--out", tmp_path / "part", daemons=True)) == whole


def test_the_relay_code_sets_the_words():
    code = {"family": "nr", "k": 500, "n": 700}
    point, = points(compressing(-3, 10, onward=("awgn", {"esn0_db": 6}), relay_code=code, levels=2))
    assert point["symbols"] == 10 * (576 + 2 * 700) and point["frame_errors"] < 3


def test_the_interleaver_spreads_the_words_over_the_fades_of_the_slot():
    topology = compressing(-3, 100, onward=("block", {"esn0_db": 5, "symbols": 288}))
    assert errors(topology, "--set", "interleaver=random")[0] < 0.6 * errors(topology)[0]


@pytest.mark.parametrize("method", ["syndrome", "nested"])
@pytest.mark.parametrize("to_relay", [
    link("s", "r", "block", symbols=1, esn0_db=0), link("s", "r", "bsc", crossover=0.08),
    link("s", "r", "bec", erasure=0.55), link("s", "r", "ideal")])
def test_the_relay_takes_llrs_that_are_not_gaussian(method, to_relay):
    topology = compressing(-3.5, 10, code=WIMAX_2304, method=method)
    topology["links"][1] = to_relay
    assert errors(topology) == [0]


def test_a_binning_code_that_is_spelt_out_serves_every_point():
    binning = {"lambda": {"3": 1}, "rho": {"4": 1}}
    low, high = points(compressing([-3.2, 0], 20, code=WIMAX_2304, levels=2, binning=binning))
    assert low["relay_bits_per_symbol"] == high["relay_bits_per_symbol"]
    assert low["relay_bits_per_symbol"] == pytest.approx(0.75, abs=0.01)
    assert (low["frame_errors"], high["frame_errors"]) == (20, 0)  # the first needs 0.81 bits


@pytest.mark.parametrize("model, sweep", [("awgn", {"esn0_db": -5.7}), ("bec", {"erasure": 0.75})])
@pytest.mark.parametrize("method", ["syndrome", "nested"])
def test_a_second_relay_adds_its_own_description(method, model, sweep):
    def with_relays(*names):
        links = [link("s", end, model) for end in ("d", *names)]
        links += [link(name, "d", "ideal") for name in names]
        links += [link(*names[:2], model)] if len(names) > 1 else []
        return network({"type": "compress-forward", "method": method}, links, WIMAX_2304,
                       sweep=sweep, stop=frames(5))
    assert errors(with_relays("r1")) == [5]
    assert errors(with_relays("r1", "r2", "r3")) == [0]


def test_a_relay_decodes_if_it_can_and_otherwise_compresses():
    slots = [{"from": "s"}, {"from": "r", "else": {"from": "r", "send": "compressed"}}]
    topology = custom(compressing(0, 300, "qsf"), *slots)
    point, = points(topology)
    made = {item["send"]: item["frames"] for item in point["transmissions"] if item["from"] == "r"}
    assert made["codeword"] + made["compressed"] == 300 and made["compressed"] > 100
    assert point["frame_errors"] < 0.8 * errors(custom(topology, slots[0], {"from": "r"}))[0]
    assert counts(points(topology, daemons=True)) == counts([point])


def test_two_ends_take_their_own_words_out_of_a_compressed_xor():
    links = [link(end, "r", "awgn", esn0_db=3) for end in "sd"]
    links += [link("r", end, "awgn", esn0_db=3) for end in "sd"]
    topology = custom(
        network("custom", links, stop=frames(20),
                flows={"a": {"from": "s", "to": "d"}, "b": {"from": "d", "to": "s"}}),
        {"together": [{"from": "s", "of": "a"}, {"from": "d", "of": "b"}]},
        {"from": "r", "of": ["a", "b"], "send": "compressed"})
    assert errors(topology) == [0]


@pytest.mark.parametrize("keys", [
    {}, {"method": "nested", "binning": "none"}, {"part": [0.25, 1], "levels": 4},
    {"symbols": 900, "relay_code": {"family": "nr", "k": 200, "n": 300}, "modulation": "qpsk"}])
def test_the_resolved_and_the_expanded_topology_give_the_same_counts(keys):
    topology = custom(compressing(-3.5, 20, onward=("awgn", {"esn0_db": 8})),
                      {"from": "s"}, {"from": "r", "send": "compressed", **keys})
    first = document("run", topology, "--in-process")
    for same in [first["topology"], document("check", topology, "--expand")]:
        assert counts(points(same)) == counts(first["points"])


@pytest.mark.parametrize("setting, reason", [
    ("scheme={type: compress-forward, method: nested, levels: 4}", "needs 3 'levels'"),
    ("scheme.levels=5", "levels"),
    ("scheme.symbols=500", "shorter 'relay_code'"),
    ("scheme.relay_code={family: wimax, n: 577, rate: 1/2}", "577"),
    ("scheme.relay_code={family: nr-transport, payload: 1000, mcs: 14}", "another modulation"),
    ("modulation=16qam", "BPSK or QPSK"),
    ("nodes.d.receiver.type=rls", "know the fades"),
    ("links=[{from: s, to: d, model: awgn}, {from: r, to: d, model: awgn}]", "'r'"),
])
def test_what_makes_no_sense_is_refused_with_the_reason(setting, reason):
    assert reason in refusal(compressing(0, 1, onward=("awgn", {})), "--set", setting)


def required_esn0_db(topology, low, high):
    """Where the FER is 1e-2, between two points that have errors."""
    run = points({**topology, "sweep": {"esn0_db": [low, high]}})
    above, below = (math.log(point["fer"]) for point in run)
    return low + (high - low) * (above - math.log(1e-2)) / (above - below)


@pytest.mark.slow
@pytest.mark.parametrize("variant, count", [("2", 1000), ("3", 1000), ("nested", 300)])
def test_the_long_5g_code_gains_as_much_as_the_limits_do(variant, count):
    limit, slepian_wolf = RATE_THREE_QUARTERS[variant]
    alone = required_esn0_db(direct(code=LONG_5G, stop=frames(1500)), 0.9, 1)
    point, = points(compressing(alone - (0.377 - limit) + 0.3, count, code=LONG_5G,
                                **VARIANTS[variant]))
    assert point["fer"] <= 1e-2
    assert point["relay_bits_per_symbol"] < slepian_wolf + (0.15 if variant == "nested" else 0.1)


@pytest.mark.slow
def test_under_fading_it_has_diversity_two_and_is_ahead_of_decoding():
    sampled = {"sampling": "importance", "stop": frames(30000)}
    low, high = points({**compressing([15, 25], 1, "qsf"), **sampled})
    assert diversity(low, high, "esn0_db") == pytest.approx(2, abs=0.1)
    decoding = {"type": "decode-forward", "fallback": "silence"}
    behind, = points({**compressing(25.8, 1, "qsf"), **sampled, "scheme": decoding})
    assert high["fer"] < behind["fer"]


def test_a_run_does_not_resume_once_the_file_of_its_relay_code_has_changed(tmp_path):
    matrix, path = tmp_path / "relay.alist", tmp_path / "topology.json"
    path.write_text(json.dumps(compressing(0, 5, onward=("awgn", {}),
                                           relay_code={"family": "file", "path": str(matrix)})))
    for rate, status in [("1/2", 0), ("5/6", 2)]:
        with_topology("code", direct(code={**WIMAX_576, "rate": rate}, sweep={"esn0_db": 0}),
                      "--export", matrix)
        done = relaylab("run", path, "--in-process", "--out", tmp_path / "out", "--resume",
                        status=status)
    assert "hash" in done.stderr
