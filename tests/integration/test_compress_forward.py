"""Compress-forward and inactivation decoding, as a user meets them."""

import math

import pytest

from harness import (TOPOLOGIES, assert_fer, counts, direct, document, frames, link, network,
                     points, refusal)

METHODS = ["nested", "syndrome"]
PAPER = TOPOLOGIES / "papers" / "compress-forward"
RATE_TWO_THIRDS = {"family": "ensemble", "n": 3000, "lambda": {"2": 0.14, "3": 0.48, "13": 0.38},
                   "rho": {"12": 1}}


def compressing(method="nested", relay=0.5, destination=0.5, code=RATE_TWO_THIRDS, count=20,
                **scheme):
    links = [link("s", "d", "bec", erasure=destination), link("s", "r", "bec", erasure=relay),
             link("r", "d", "ideal")]
    return network({"type": "compress-forward", "method": method, **scheme}, links, code,
                   stop=frames(count))


def swept(method, erasures):
    topology = compressing(method, count=5)
    for item in topology["links"]:
        item.pop("erasure", None)
    return {**topology, "sweep": {"erasure": erasures}}


def slepian_wolf(relay, destination):
    entropy = -sum(p * math.log2(p) for p in (relay, 1 - relay) if p > 0)
    return entropy + (1 - relay) * destination


@pytest.mark.parametrize("relay, destination", [(0.5, 0.5), (0.3, 0.8), (0.7, 0.35)])
@pytest.mark.parametrize("method, excess, errors", [("nested", 0.25, 3), ("syndrome", 0.05, 1)])
def test_a_rate_that_neither_link_carries_decodes_near_the_slepian_wolf_rate(
        method, excess, errors, relay, destination):
    # At this length nested loses up to 3% of frames: over 3 of 20 has a probability of 0.003.
    [point] = points(compressing(method, relay, destination))
    assert point["frame_errors"] <= errors
    assert 0 < point["relay_bits_per_symbol"] - slepian_wolf(relay, destination) < excess


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("relay, destination", [(0, 1), (1, 0), (0, 0), (0.01, 0.99)])
def test_one_clean_link_is_enough(method, relay, destination):
    assert points(compressing(method, relay, destination))[0]["frame_errors"] <= 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("erasure", [0.65, 1])
def test_beyond_the_cut_set_bound_every_frame_is_a_detected_error(method, erasure):
    [point] = points(compressing(method, erasure, erasure, count=5))
    assert (point["frame_errors"], point["undetected"]) == (5, 0)


@pytest.mark.parametrize("method, rho", [("nested", 6), ("syndrome", 30)])
def test_a_relay_that_sends_too_little_causes_frame_errors(method, rho):
    binning = {"lambda": {"3": 1}, "rho": {str(rho): 1}}
    [point] = points(compressing(method, count=5, binning=binning))
    assert point["relay_bits_per_symbol"] < 1.15
    assert point["frame_errors"] == 5


def test_spare_checks_of_the_source_make_up_for_a_short_syndrome():
    # 0.24 n checks cannot give 0.25 n bits, but with the source's 0.32 n they give all 0.5 n.
    binning = {"lambda": {"3": 1}, "rho": {"12": 0.48, "13": 0.52}}
    [point] = points(compressing("syndrome", binning=binning))
    assert point["relay_bits_per_symbol"] < 1.25
    assert point["frame_errors"] == 0


def test_flips_are_counted():
    # Sums of 1.2 n bits cannot meet 1.5 n demands: at least the rate-distortion bound's share
    # fails, which is 3.1%, and naming those takes h(0.023) bits for each of 2 n sums.
    ldgm = {"lambda": {"3": 1}, "degree": 5}
    binning = {"lambda": {"1": 1}, "rho": {"1": 1}}
    [point] = points(compressing(ldgm=ldgm, binning=binning, count=3))
    assert point["frame_errors"] == 0
    assert point["relay_bits_per_symbol"] > 1.2 + 0.31


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("code", [{"family": "nr", "k": 500, "n": 1000},
                                  {"family": "nr", "k": 100, "n": 1500},
                                  {"family": "wimax", "n": 1152, "rate": "1/2"}])
def test_punctured_shortened_repeated_and_quasi_cyclic_codes_work(method, code):
    assert points(compressing(method, 0.6, 0.6, code))[0]["frame_errors"] <= 1


@pytest.mark.parametrize("code", [{"family": "nr", "k": 32, "n": 64},
                                  {"family": "uncoded", "k": 7}])
@pytest.mark.parametrize("relay", [0, 0.3])
def test_a_word_received_whole_is_never_lost(code, relay):
    assert points(compressing("nested", relay, 0, code, count=1000))[0]["frame_errors"] == 0


@pytest.mark.parametrize("inactivation", [False, True])
def test_a_relay_word_that_is_mostly_wrong_costs_no_frames(inactivation):
    # So few checks are soon met by a wrong word. Alone, this code loses no frame at erasure 0.1.
    binning = {"lambda": {"1": 1}, "rho": {"60": 1}}
    code = {"family": "nr", "k": 32, "n": 96}
    topology = compressing("nested", 0.1, 0.1, code, count=500, binning=binning)
    assert points({**topology, "decoder": {"inactivation": inactivation}})[0]["frame_errors"] == 0


def test_an_uncoded_bit_is_lost_only_if_both_links_erase_it():
    [point] = points(compressing("syndrome", 0.5, 0.4, {"family": "uncoded", "k": 1000}))
    assert point["ber"] == pytest.approx(0.2, abs=4 * math.sqrt(0.2 * 0.8 / 20000))


@pytest.mark.parametrize("method", METHODS)
def test_a_point_depends_on_neither_threads_nor_other_points(method):
    sweep = points(swept(method, [0.3, 0.5]), "--threads", 3)
    assert counts(sweep[1:]) == counts(points(swept(method, 0.5), "--threads", 1))


@pytest.mark.parametrize("method", METHODS)
def test_the_daemons_carry_slots_of_varying_length(method):
    topology = swept(method, [0.3, 0.6])
    assert counts(points(topology, daemons=True)) == counts(points(topology))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("erasures", [0.4, [0.3, 0.5]])
def test_the_resolved_topology_gives_the_same_counts(method, erasures):
    first = document("run", swept(method, erasures), "--in-process")
    assert counts(points(first["topology"])) == counts(first["points"])


@pytest.mark.parametrize("setting, reason", [
    ("scheme={type: compress-forward, method: syndrome, levels: 2}", "give 3 levels"),
    ("scheme.method=lossy", "nested or syndrome"),
    ("scheme={type: compress-forward, method: syndrome, iterations: 5}", "only the method nested"),
    ("scheme.ldgm={lambda: {2: 1}}", "degree"),
    ("scheme.ldgm={lambda: {300: 1}, degree: 2}", "raise 'degree'"),
    ("scheme.ldgm=3", "ldgm"),
    ("scheme.binning={lambda: {100: 1}, rho: {200: 1}}", "limit"),
    ("scheme.binning={lambda: {30: 1}, rho: {1: 1}}", "checks for each bit"),
])
def test_what_it_cannot_do_is_refused_with_the_reason(setting, reason):
    assert reason in refusal(compressing(), "--set", setting)


def test_it_needs_its_relay():
    alone = network("compress-forward", [link("s", "d", "bec", erasure=0.5)])
    assert "needs a relay" in refusal(alone)


def test_inactivation_decodes_between_the_two_thresholds_of_the_regular_code():
    # Peeling ends at erasure 0.429, and maximum likelihood at 0.488.
    code = {"family": "ensemble", "n": 6000, "lambda": {"3": 1}, "rho": {"6": 1}}
    topology = direct("bec", code, sweep={"erasure": [0.46, 0.52]}, stop=frames(20))
    assert [point["fer"] for point in points(topology)] == [1, 1]
    eliminated = points(topology, "--set", "decoder.inactivation=true")
    assert [point["fer"] for point in eliminated] == [0, 1]


def test_inactivation_has_the_hamming_codes_maximum_likelihood_error_rate(tmp_path):
    # 7 of the 35 patterns of three erasures cover a code word, and all larger ones do.
    rows = [[column for column in range(1, 8) if column >> bit & 1] for bit in range(3)]
    columns = [[bit + 1 for bit in range(3) if column >> bit & 1] for column in range(1, 8)]
    lines = [[7, 3], [3, 4], map(len, columns), map(len, rows),
             *(column + [0] * (3 - len(column)) for column in columns), *rows]
    path = tmp_path / "hamming.alist"
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))
    topology = direct("bec", {"family": "file", "path": str(path)}, sweep={"erasure": 0.5},
                      decoder={"inactivation": True}, stop=frames(50000))
    assert_fer(points(topology)[0], (7 + 35 + 21 + 7 + 1) / 128)


@pytest.mark.slow
@pytest.mark.parametrize("method, most_bits, most_fer", [("nested", 1.29, 0.05),
                                                         ("syndrome", 1.26, 0.01)])
def test_the_long_codes_beat_the_paper_through_the_daemons(method, most_bits, most_fer):
    results = document("run", PAPER / f"{method}.yaml")
    [point] = results["points"]
    assert results["code"]["source_rate"] >= 0.742
    assert point["fer"] <= most_fer
    assert point["relay_bits_per_symbol"] <= most_bits


def uncoded(method, relay, destination, k, count=1):
    return compressing(method, relay, destination, {"family": "uncoded", "k": k}, count)


@pytest.mark.parametrize("method, relay, destination, k", [
    ("syndrome", 0.1, 0.1, 200000), ("syndrome", 0.5, 0.5, 400000), ("syndrome", 0, 1, 1000),
    pytest.param("syndrome", 0.5, 0.5, 1600000, marks=pytest.mark.slow),
    pytest.param("syndrome", 0.1, 0.8, 1000000, marks=pytest.mark.slow),
    pytest.param("nested", 0.1, 0.1, 400000, marks=pytest.mark.slow),
    pytest.param("nested", 0.8, 0.8, 100000, marks=pytest.mark.slow)])
def test_at_any_length_an_uncoded_bit_needs_just_one_link(method, relay, destination, k):
    results = document("run", uncoded(method, relay, destination, k), "--in-process")
    lost = relay * destination
    assert results["points"][0]["ber"] == pytest.approx(
        lost, abs=4 * math.sqrt(lost * (1 - lost) / k))
    assert results["engine"] == document("check", results["topology"])["engine"] == 2


@pytest.mark.parametrize("topology", [
    uncoded("syndrome", 0.5, 0.5, 20000), uncoded("nested", 0.5, 0.5, 100000),
    compressing("syndrome", 0, 1), compressing("nested", 0.8, 0.8)])
def test_the_engine_stays_where_the_default_codes_suffice(topology):
    assert document("check", topology)["engine"] == 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("erasures", [[0.02, 0.5], [0.5, 0.02]])
def test_any_point_whose_message_overflows_the_slot_is_refused(method, erasures):
    # The Slepian-Wolf rate at erasure 0.5 is 1.25 bits for each of 2^21 symbols.
    topology = {**swept(method, erasures), "code": {"family": "uncoded", "k": 2**21}}
    assert "erasure rate is 0.5; the limit is 2097152" in refusal(topology)
