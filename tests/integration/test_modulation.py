"""QAM, the interleaver, the converter, and 5G's transport block."""

import math

import pytest

from harness import (assert_fer, direct, document, frames, link, network, points,
                     refusal)
from proxy import Daemons, Proxy

UNCODED = {"family": "uncoded", "k": 2400}
SUM_PRODUCT = {"algorithm": "sum-product"}


def tail(z):
    return math.erfc(z / math.sqrt(2)) / 2


def ber_16qam(snr):
    z = math.sqrt(snr / 5)
    return (3 * tail(z) + 2 * tail(3 * z) - tail(5 * z)) / 4


def assert_ber(point, expected, k=UNCODED["k"]):
    deviation = math.sqrt(expected / point["frames"] / k)
    assert point["ber"] == pytest.approx(expected, abs=4 * deviation)


def crossing(run, key="esn0_db", fer=1e-2):
    """Where two points' line meets an error rate."""
    low, high = run
    return low[key] + (high[key] - low[key]) * (math.log(low["fer"] / fer) /
                                                math.log(low["fer"] / high["fer"]))


@pytest.mark.parametrize("demapper", ["exact", "max-log"])
@pytest.mark.parametrize("modulation, esn0_db, ber", [
    ("16qam", 12, 2.813e-2), ("64qam", 18, 2.422e-2), ("256qam", 24, 2.006e-2)])
def test_uncoded_error_rates_are_the_closed_forms(modulation, esn0_db, ber, demapper):
    topology = direct("awgn", UNCODED, modulation=modulation, interleaver="random",
                      sweep={"esn0_db": esn0_db}, stop=frames(500))
    topology["nodes"]["d"]["receiver"] = {"demapper": demapper}
    assert_ber(points(topology)[0], ber)


def test_an_amplifier_passes_on_the_constellation_that_it_hears():
    topology = network("amplify-forward", [link("s", "r", "awgn"), link("r", "d", "awgn")], UNCODED,
                       sweep={"esn0_db": 15}, stop=frames(500))
    topology["nodes"]["s"]["modulation"] = "16qam"
    [point] = points(topology)
    snr = 10**1.5
    assert_ber(point, ber_16qam(snr * snr / (2 * snr + 1)))
    assert point["symbols"] == 500 * 2 * UNCODED["k"] // 4
    topology["nodes"]["r"]["modulation"] = "qpsk"
    assert "cannot change the constellation" in refusal(topology)


def test_an_amplifier_forwards_only_whole_symbols():
    def halves(share):
        slots = [{"from": "s"}, {"from": "r", "send": "amplified", "part": [0, share]},
                 {"from": "r", "send": "amplified", "part": [share, 1]}]
        return network({"type": "custom", "slots": slots},
                       [link("s", "r", "awgn"), link("r", "d", "ideal")], UNCODED,
                       modulation="16qam", interleaver="random", sweep={"esn0_db": 12},
                       stop=frames(300))
    assert_ber(points(halves(0.25))[0], 2.813e-2)
    assert "whole symbols of 4 bits" in refusal(halves(601 / 2400))


@pytest.mark.parametrize("scheme", [
    "decode-forward", {"type": "coded-cooperation", "cooperation": 0.25}, "split-extend",
    "bilayer"])
def test_a_relay_may_use_a_denser_constellation_than_its_source(scheme):
    links = [link("s", "d", "awgn", esn0_db=0), link("s", "r", "awgn", esn0_db=12),
             link("r", "d", "awgn", esn0_db=25)]
    topology = network(scheme, links, modulation="qpsk", interleaver="random", stop=frames(50))
    topology["nodes"]["r"]["modulation"] = "64qam"
    result = document("run", topology, "--in-process")
    first, second = result["code"]["slots"]
    assert result["points"][0]["symbols"] == 50 * (math.ceil(first / 2) + math.ceil(second / 6))
    assert result["points"][0]["fer"] < 0.3
    assert points(topology, "--set", "links.r-d.esn0_db=-30")[0]["fer"] > 0.7


@pytest.mark.parametrize("modulation, rate, esn0_db, fer", [
    ("16qam", 378, 3.929, 0.423), ("64qam", 719, 14.643, 0.107), ("256qam", 682.5, 18.684, 0.118)])
def test_a_5g_code_block_has_the_error_rate_that_sionna_publishes(modulation, rate, esn0_db, fer):
    topology = direct("awgn", {"family": "nr", "k": 1000, "rate": rate / 1024},
                      modulation=modulation, sweep={"esn0_db": esn0_db}, stop=frames(1000),
                      decoder={**SUM_PRODUCT, "schedule": "flooding", "iterations": 20})
    assert_fer(points(topology)[0], fer, reference_errors=3000 * fer)


@pytest.mark.slow
@pytest.mark.parametrize("mcs, table, sweep", [(23, 1, [14.4, 14.9]), (20, 2, [18.4, 18.9])])
def test_the_default_decoder_is_near_sum_product_with_dense_constellations(mcs, table, sweep):
    code = {"family": "nr-transport", "payload": 984, "mcs": mcs, "table": table}
    topology = direct("awgn", code, sweep={"esn0_db": sweep}, stop={"frame_errors": 200})
    default = crossing(points(topology))
    assert default - crossing(points({**topology, "decoder": SUM_PRODUCT})) < 0.2


def test_an_mcs_sets_the_modulation_and_the_length():
    topology = direct("awgn", {"family": "nr-transport", "payload": 10000, "mcs": 14},
                      sweep={"esn0_db": [5, 9]}, stop=frames(20))
    result = document("run", topology, "--in-process")
    # MCS 14 is 16-QAM at a rate of 553/1024, and the payload's CRC has 24 bits.
    symbols = math.ceil(10024 / (4 * 553 / 1024))
    assert result["topology"]["modulation"] == "16qam"
    assert (result["code"]["k"], result["code"]["slots"]) == (10000, [4 * symbols])
    assert [(point["fer"], point["symbols"]) for point in result["points"]] == [
        (1, 20 * symbols), (0, 20 * symbols)]
    assert "sets the modulation to 16qam" in refusal({**topology, "modulation": "qpsk"})


@pytest.mark.parametrize("sender", ["s", "r"])
def test_new_redundancy_decodes_where_a_repeat_does_not(sender):
    def second_round(version):
        slots = [{"from": "s"}, {"from": sender, "rv": version, "unless_decoded": "d"}]
        links = [link("s", "d", "awgn"), link("s", "r", "ideal"), link("r", "d", "awgn")]
        return points(network({"type": "custom", "slots": slots}, links,
                              {"family": "nr-transport", "payload": 9000, "mcs": 26},
                              sweep={"esn0_db": 11}, stop=frames(10)))[0]["fer"]
    # 64-QAM at rate 0.85 carries 5.1 bits. 11 dB allow 3.8 in each round, and 14 dB allow 4.7.
    assert (second_round(0), second_round(2)) == (1, 0)


def test_the_interleaver_spreads_a_burst_over_the_word():
    chain = {"family": "coupled", "dv": 3, "dc": 6, "columns": 32, "lift": 64}
    topology = network("direct", [link("s", "d", "bec", erasure=0.15, burst=150)], chain,
                       stop=frames(200))
    assert points({**topology, "interleaver": "random"})[0]["fer"] < points(topology)[0]["fer"] / 3


def test_the_interleaver_leaves_compression_its_gain():
    links = [link("s", "d", "bec"), link("s", "r", "bec"), link("r", "d", "ideal")]
    topology = network({"type": "compress-forward", "method": "syndrome"}, links,
                       interleaver="random", sweep={"erasure": 0.55}, stop=frames(30))
    assert points(topology)[0]["fer"] < 0.2


def test_eight_bit_samples_cost_less_than_five_hundredths_of_a_decibel():
    topology = direct("awgn", UNCODED, modulation="256qam", stop=frames(1000))
    [rounded] = points({**topology, "sample_bits": 8, "sweep": {"esn0_db": 24}})
    worse, same = points({**topology, "sweep": {"esn0_db": [23.95, 24]}})
    assert same["bit_errors"] != rounded["bit_errors"] < worse["bit_errors"]
    assert "8, 16 or 32" in refusal({**topology, "sample_bits": 12, "sweep": {"esn0_db": 24}})


def test_rounded_samples_shrink_the_datagrams(tmp_path):
    def bytes_per_sample(bits):
        sizes = []

        def weigh(data, _):
            sizes.append(len(data))
            return data

        topology = direct("awgn", {"family": "uncoded", "k": 20000}, sample_bits=bits,
                          sweep={"esn0_db": 5}, stop=frames(100))
        with Daemons(tmp_path, topology) as daemons, Proxy(daemons.port, rewrite=weigh) as proxy:
            daemons.start_all(port=proxy.port)
            daemons.finish()
        return sum(sizes) / (100 * 20000)
    assert bytes_per_sample(8) < 2 < bytes_per_sample(16) < 4 < bytes_per_sample(32)
