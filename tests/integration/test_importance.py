"""Importance sampling, against closed forms and against plain sampling."""

import math

import pytest

from harness import counts, direct, document, frames, link, network, points, refusal, relayed

ONE_BIT = {"family": "uncoded", "k": 1}


def weighted(topology, relative_error, most_frames=300000):
    return {**topology, "sampling": "importance",
            "stop": {**frames(most_frames), "relative_error": relative_error}}


def standard_error(point, rate="fer"):
    low, high = point[f"{rate}_ci95"]
    return (high - low) / (2 * 1.96)


def combined_rayleigh_ber(branches, snr):
    """BPSK after maximal-ratio combining of equal Rayleigh branches."""
    mu = math.sqrt(snr / (1 + snr))
    one = 0.5 / ((1 + snr) * (1 + mu))  # (1 - mu) / 2, without the cancellation
    return one ** branches * sum(math.comb(branches - 1 + i, i) * (1 - one) ** i
                                 for i in range(branches))


def parallel(scheme, relays, **keys):
    hops = [link(*ends) for i in range(relays) for ends in (("s", f"r{i}"), (f"r{i}", "d"))]
    return network(scheme, [link("s", "d"), *hops], **keys)


def with_antennas(topology, antennas, **keys):
    topology["nodes"]["d"].update(antennas=antennas, **keys)
    return topology


# With more branches than these, one bit's errors come from rare noise, which is drawn plainly.
@pytest.mark.parametrize("m, antennas, esn0_db", [(1, 1, 80), (1, 3, 25), (2, 1, 35), (1, 2, -10)])
def test_one_bit_meets_the_closed_form(m, antennas, esn0_db):
    topology = network("direct", [link("s", "d", m=m)], ONE_BIT, sweep={"esn0_db": esn0_db})
    point, = points(weighted(with_antennas(topology, antennas), 0.03))
    expected = combined_rayleigh_ber(m * antennas, 10 ** (esn0_db / 10) / m)
    assert point["fer"] == pytest.approx(expected, rel=0.11, abs=0)
    assert point["ber"] == point["fer"]


def test_a_one_sided_gaussian_fade_meets_the_closed_form():
    topology = network("direct", [link("s", "d", m=0.5)], ONE_BIT, sweep={"esn0_db": 120})
    point, = points(weighted(topology, 0.03))
    assert point["fer"] == pytest.approx(math.atan(1 / math.sqrt(2e12)) / math.pi, rel=0.11)


@pytest.mark.parametrize("relays", [1, 2])
def test_relays_that_always_decode_add_branches(relays):
    topology = parallel("decode-forward", relays, code=ONE_BIT, sweep={"esn0_db": 30})
    for hop in topology["links"][1::2]:
        hop["model"] = "ideal"
    point, = points(weighted(topology, 0.04))
    assert point["fer"] == pytest.approx(combined_rayleigh_ber(relays + 1, 1e3), rel=0.15, abs=0)


def test_decode_forward_reaches_1e_minus_8_to_3_percent_in_under_300000_frames():
    topology = weighted(relayed(crc=32, sweep={"ebn0_db": [35, 45]}), 0.03)
    low, high = points(topology)
    assert high["fer"] < 1e-8 and high["frames"] < 300000
    assert low["fer"] / high["fer"] == pytest.approx(100, rel=0.15)
    assert high["frame_errors"] > 1000
    assert high["throughput"] == pytest.approx(0.25)


def test_weighted_results_do_not_depend_on_threads_or_instruction_set():
    topology = weighted(parallel("decode-forward", 2, sweep={"ebn0_db": 25}), 0.2, 2000)
    assert (counts(points(topology, "--threads", 3))
            == counts(points(topology, "--threads", 1, env={"RELAYLAB_SIMD": "scalar"})))


@pytest.mark.parametrize("m, esn0_db", [(1e9, 200), (0.5, -200), (1e9, -200), (0.5, 200)])
def test_extreme_settings_give_rates_within_their_intervals(m, esn0_db):
    topology = with_antennas(parallel("decode-forward", 16, code=ONE_BIT), 16)
    for hop in topology["links"]:
        hop["m"] = m
    point, = points(weighted({**topology, "sweep": {"esn0_db": esn0_db}}, 0.1, 300))
    assert 0 <= point["fer_ci95"][0] <= point["fer"] <= point["fer_ci95"][1] <= 1


def test_where_every_frame_fails_the_interval_is_no_narrower_than_a_plain_one():
    point, = points(relayed(sampling="importance", sweep={"ebn0_db": -10}, stop={"frames": 20}))
    assert point["frame_errors"] == 20
    assert point["fer_ci95"][0] <= 20 / (20 + 1.96 ** 2) + 1e-4


def test_it_is_refused_without_fades():
    assert "no link fades" in refusal(direct(sweep={"ebn0_db": 1}, sampling="importance"))


CHAIN = [link("s", "r1"), link("r1", "r2"), link("r2", "d"), link("s", "r2", gain_db=-10),
         link("r1", "d", gain_db=-10)]


@pytest.mark.slow
@pytest.mark.parametrize("topology, ebn0_db", [
    (relayed(crc=16), 19),
    (relayed("amplify-forward"), 20),
    (relayed({"type": "split-extend", "harq": True}), 21),
    (relayed({"type": "coded-cooperation", "cooperation": 0.25}), 25),
    (parallel({"type": "decode-forward", "fallback": "silence"}, 3), 15),
    (network({"type": "decode-forward", "fallback": "silence"}, CHAIN), 26),
    (with_antennas(relayed(), 2, receiver={"type": "rls"}), 10),
], ids=["decode-forward", "amplify-forward", "harq", "coded-cooperation", "three relays", "chain",
        "rls"])
def test_it_agrees_with_plain_sampling_near_1e_minus_3(topology, ebn0_db):
    topology = {**topology, "sweep": {"ebn0_db": ebn0_db}}
    plain, = points({**topology, "stop": {"frame_errors": 250}, "seed": 2})
    biased, = points(weighted(topology, 0.04))
    assert 3e-4 < plain["fer"] < 5e-3
    for rate in ("fer", "ber"):
        spread = math.hypot(standard_error(plain, rate), standard_error(biased, rate))
        assert biased[rate] == pytest.approx(plain[rate], abs=3.5 * spread)
    assert biased["throughput"] == pytest.approx(plain["throughput"], rel=0.01)


@pytest.mark.slow
def test_the_interval_holds_the_true_value_90_to_99_times_in_100():
    topology = parallel("decode-forward", 1, code=ONE_BIT, sweep={"esn0_db": 36},
                        cases=[{"name": str(seed), "set": {"seed": seed}} for seed in range(200)])
    topology["links"][1]["model"] = "ideal"
    study = document("run", weighted(topology, 0.1), "--in-process")
    true = combined_rayleigh_ber(2, 10 ** 3.6)
    intervals = [case["points"][0]["fer_ci95"] for case in study["cases"]]
    assert 180 <= sum(low <= true <= high for low, high in intervals) <= 198


@pytest.mark.slow
def test_so_does_the_interval_of_a_real_code_at_1e_minus_8():
    topology = relayed(crc=32, sweep={"ebn0_db": 43})
    true = points({**weighted(topology, 0.007), "seed": 1000})[0]["fer"]
    topology["cases"] = [{"name": str(seed), "set": {"seed": seed}} for seed in range(200)]
    study = document("run", weighted(topology, 0.1), "--in-process")
    intervals = [case["points"][0]["fer_ci95"] for case in study["cases"]]
    assert 180 <= sum(low <= true <= high for low, high in intervals) <= 198
