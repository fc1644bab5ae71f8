"""`relaylab theory` for a relay that quantises."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from harness import WIMAX_576, diversity, document, frames, link, network, points, refusal

NR_HALF = {"family": "nr", "k": 2112, "n": 4224}


def compressing(esn0_db=0, model="awgn", onward=("ideal", {}), code=WIMAX_576, **scheme):
    links = [link("s", "d", model), link("s", "r", model), link("r", "d", onward[0], **onward[1])]
    return network({"type": "compress-forward", **scheme}, links, code, sweep={"esn0_db": esn0_db})


def limit(topology):
    return document("theory", topology)["limit"]["esn0_db"]


def information(snr, offsets=((1, 0),)):
    """Of BPSK in Gaussian noise, beside further LLRs with these probabilities."""
    z = np.linspace(-9, 9, 721)
    llrs = 4 * snr + math.sqrt(8 * snr) * z
    return 1 - sum(share * np.sum(stats.norm.pdf(z) * np.logaddexp(0, -llrs - offset))
                   for share, offset in offsets) * (z[1] - z[0]) / math.log(2)


def sign(snr, share=1):
    """The LLRs of a relay that tells its sign for a share of the bits."""
    wrong = stats.norm.sf(math.sqrt(2 * snr))
    worth = math.log((1 - wrong) / wrong)
    return [(share * (1 - wrong), worth), (share * wrong, -worth), (1 - share, 0)]


def sign_entropy(snr, direct):
    """H(sign | y), where y is the destination's sample."""
    wrong, z = stats.norm.sf(math.sqrt(2 * snr)), np.linspace(-9, 9, 721)
    one = 1 / (1 + np.exp(4 * direct + math.sqrt(8 * direct) * z))
    minus = one * (1 - wrong) + (1 - one) * wrong
    entropies = stats.entropy([minus, 1 - minus], base=2)
    return np.sum(stats.norm.pdf(z) * entropies) * (z[1] - z[0])


def db_at(function, value):
    return optimize.brentq(lambda db: function(10 ** (db / 10)) - value, -15, 8)


# BPSK on AWGN with equal links from the source, from a separate quadrature.
@pytest.mark.parametrize("rate, levels, limit_db, slepian_wolf", [
    ("1/2", 2, -5.001, 0.898), ("1/2", 3, -5.433, 1.482), ("1/2", 4, -5.597, 1.895),
    ("3/4A", 2, -1.809, 0.716), ("3/4A", 3, -2.244, 1.283), ("3/4A", 4, -2.406, 1.698)])
@pytest.mark.parametrize("modulation, more_db", [("bpsk", 0), ("qpsk", 3.0103)])
def test_the_limit_and_the_slepian_wolf_rate_are_the_quantisers(
        rate, levels, limit_db, slepian_wolf, modulation, more_db):
    topology = compressing(limit_db + more_db, code={**WIMAX_576, "rate": rate}, levels=levels)
    result = document("theory", {**topology, "modulation": modulation})
    assert result["limit"]["esn0_db"] == pytest.approx(limit_db + more_db, abs=1e-3)
    assert result["slepian_wolf"] == pytest.approx(slepian_wolf, abs=1e-3)


@pytest.mark.parametrize("levels, gain_db", [(2, 0.63), (3, 1.11)])
def test_the_outage_has_diversity_two_and_is_ahead_of_decoding(levels, gain_db):
    topology = compressing([30, 40], "qsf", levels=levels)
    low, high = ({**point, "fer": point["outage"]}
                 for point in document("theory", topology)["points"])
    decoding = {**topology, "scheme": {"type": "decode-forward", "fallback": "silence"}}
    behind = document("theory", decoding)["points"][1]["outage"]
    assert diversity(low, high, "esn0_db") == pytest.approx(2, abs=0.001)
    assert 5 * math.log10(behind / high["outage"]) == pytest.approx(gain_db, abs=0.005)


def test_a_fade_of_the_relays_link_leaves_the_direct_link_alone():
    ideal, = document("theory", compressing(5, "qsf"))["points"]
    point, = document("theory", compressing(5, "qsf", ("qsf", {"gain_db": 3})))["points"]
    alone, lost = (1 - math.exp(-10 ** ((db_at(information, 0.5) - db) / 10)) for db in [5, 8])
    assert point["outage"] == pytest.approx(lost * alone + (1 - lost) * ideal["outage"], rel=1e-3)


def test_under_fading_the_slepian_wolf_rate_is_a_mean_and_counts_only_on_a_steady_link():
    topology = compressing(-3, "qsf", levels=2)
    assert document("theory", topology)["slepian_wolf"] == pytest.approx(1, abs=1e-5)
    topology["links"][0] = link("s", "d", "awgn")
    snr = 10 ** -0.3
    mean, _ = integrate.quad(lambda gain: math.exp(-gain) * sign_entropy(gain * snr, snr), 0, 25)
    assert document("theory", topology)["slepian_wolf"] == pytest.approx(mean, abs=1e-4)


def test_the_three_rates_follow_the_relay():
    topology = compressing(-3, onward=("awgn", {}), levels=2, symbols=576)
    topology["nodes"]["s"]["position"], topology["nodes"]["d"]["position"] = [0, 0], [1, 0]
    places = [0.2, 0.5, 0.9, 1.5]
    topology["scheme"]["relay_code"] = {"family": "nr", "k": 200, "n": 288}
    topology["grid"] = {"nodes.r.position": [[x, 0] for x in places]}
    cases = document("theory", topology)["cases"]
    for x, case in zip(places, cases):
        direct, into, out_of = (10 ** -0.3 / distance ** 2 for distance in [1, x, 1 - x])
        second_cut = information(direct) + information(out_of)
        share = min(1, information(out_of) / sign_entropy(into, direct))
        rates = {"cut_set": min(information(direct + into), second_cut),
                 "decode_forward_bound": min(information(into), second_cut),
                 "compress_forward_bound": information(direct, sign(into, share))}
        assert {key: case[key] for key in rates} == pytest.approx(rates, abs=1e-5)
    assert [case["decode_forward_bound"] > case["compress_forward_bound"] for case in cases] == [
        True, True, False, False]


@pytest.mark.parametrize("binning", ["auto", "none"])
def test_a_short_slot_describes_a_share_of_the_signs(binning):
    def carried(snr):
        each = sign_entropy(snr, snr) if binning == "auto" else 1
        return information(snr, sign(snr, 0.5 / each))
    assert limit(compressing(symbols=288, binning=binning)) == pytest.approx(
        db_at(carried, 0.5), abs=1e-3)


@pytest.mark.parametrize("keys, rate, copies", [
    ({}, 1 / 2, 1), ({"relay_code": {**WIMAX_576, "rate": "2/3A"}}, 2 / 3, 1),
    ({"levels": 2, "symbols": 6 * 576}, 1 / 2, 2)])
def test_the_relays_link_must_carry_the_rate_of_its_code(keys, rate, copies):
    needed = db_at(lambda snr: information(copies * snr), rate)
    topology = compressing(onward=("awgn", {"gain_db": needed + 4}), **keys)
    assert limit(topology) == pytest.approx(-4, abs=1e-3)


def test_a_second_relay_as_gaussian_noise_is_near_the_exact_limit():
    links = [link("s", end, "awgn") for end in ["d", "r1", "r2"]]
    links += [link(relay, "d", "ideal") for relay in ["r1", "r2"]]
    topology = network({"type": "compress-forward", "levels": 2}, links, sweep={"esn0_db": 0})

    def carried(snr):
        return information(snr, [(p * q, a + b) for p, a in sign(snr) for q, b in sign(snr)])
    assert limit(topology) == pytest.approx(db_at(carried, 0.5), abs=0.03)


@pytest.mark.parametrize("keys", [{}, {"symbols": 2000}, {"onward": ("awgn", {"gain_db": 1.5})}])
def test_a_run_fails_at_the_limit_and_succeeds_a_little_above_the_threshold(keys):
    topology = compressing(code=NR_HALF, **keys)
    result = document("theory", topology)
    sweep = [result["limit"]["esn0_db"] - 0.1, result["threshold"]["esn0_db"] + 0.8]
    below, above = points({**topology, "sweep": {"esn0_db": sweep}, "stop": frames(20)})
    assert below["frame_errors"] > 17 and above["frame_errors"] < 2
    assert result["limit"]["ebn0_db"] - result["limit"]["esn0_db"] == pytest.approx(
        below["ebn0_db"] - below["esn0_db"], abs=1e-3)


def test_a_shaped_word_is_refused():
    topology = {**compressing(), "shaping": {"fraction": 0.25, "boost": 2}}
    assert "quantises" in refusal(topology, command="theory")
