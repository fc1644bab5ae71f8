"""Where a figure would mislead, `check` and `theory` say so."""

import pytest

from harness import WIMAX_576, document, link, network, relayed, with_topology

NR = {"family": "nr", "k": 288, "n": 1152}
ROOT_CODE = {"family": "root-protograph", "k": 256, "base": [[1, 0, 2, 3], [2, 3, 1, 0]],
             "frame_base": [[3, 3, 3]]}
SWEEP = {"esn0_db": 20}


def orders(topology):
    return [(warning["diversity"], warning["full_diversity"], warning["faded_links"])
            for warning in document("check", topology).get("warnings", [])]


def parallel(scheme, count):
    relays = [f"r{i:02}" for i in range(count)]
    links = [link("s", "d")] + [link(*ends) for r in relays for ends in (("s", r), (r, "d"))]
    return network(scheme, links, sweep=SWEEP)


@pytest.mark.parametrize("scheme", ["split-extend", {"type": "bilayer", "parity": 144}])
def test_a_relay_that_sends_less_than_the_message_adds_no_diversity(scheme):
    topology = relayed(scheme, sweep=SWEEP)
    assert orders(topology) == [(1, 2, ["s-d"])]
    assert "lacks full diversity" in with_topology("check", topology).stdout


@pytest.mark.parametrize("scheme, code, model", [
    ("decode-forward", WIMAX_576, "qsf"), ("amplify-forward", WIMAX_576, "qsf"),
    ({"type": "decode-forward", "forward": "information"}, WIMAX_576, "qsf"),
    ("coded-cooperation", ROOT_CODE, "qsf"), ("split-extend", WIMAX_576, "awgn")])
def test_full_diversity_or_no_fading_gives_no_warning(scheme, code, model):
    topology = relayed(scheme, model, code, sweep=SWEEP)
    assert orders(topology) == []
    assert "diversity" not in with_topology("check", topology).stdout


def test_the_code_and_not_the_scheme_decides_on_diversity():
    rootless = {**ROOT_CODE, "base": [[1, 1, 2, 2], [2, 2, 1, 1]]}
    assert orders(relayed("coded-cooperation", code=rootless, sweep=SWEEP))[0][:2] == (1, 2)


def test_antennas_and_nakagami_m_multiply_a_links_order():
    topology = relayed("split-extend", sweep=SWEEP)
    topology["nodes"]["d"]["antennas"] = 2
    topology["links"][0]["m"] = 1.5
    assert orders(topology) == [(3, 4, ["s-d"])]


@pytest.mark.parametrize("count", [3, 16])
def test_more_relays_that_send_the_same_half_add_no_diversity(count):
    assert orders(parallel("split-extend", count)) == [(1, count + 1, ["s-d"])]
    assert orders(parallel("decode-forward", count)) == []


def distrusts(topology):
    return any("cannot be trusted" in note for note in document("theory", topology)["notes"])


def test_a_predicted_fer_that_rests_on_a_deep_fade_is_distrusted():
    # Here 3.5e-6 is predicted at 30 dB, and a run gives 5.8e-5.
    assert distrusts(relayed("coded-cooperation", code=NR, modulation="qpsk", sweep=SWEEP))
    assert not distrusts(relayed("coded-cooperation", code=ROOT_CODE, sweep=SWEEP))
    assert not distrusts(relayed("decode-forward", code=NR, sweep=SWEEP))


@pytest.mark.parametrize("relay_db, distrusted", [(30, True), (-3, False)])
def test_a_threshold_that_rests_on_a_faint_slot_is_distrusted(relay_db, distrusted):
    # With the strong relay the threshold is -46 dB, and half of all frames fail at -15.
    links = [link("s", "d", "awgn"), link("s", "r", "ideal"),
             link("r", "d", "awgn", esn0_db=relay_db)]
    topology = network("coded-cooperation", links, NR, modulation="qpsk", sweep=SWEEP)
    assert distrusts(topology) == distrusted


def test_uncoded_bits_have_no_outage():
    topology = relayed(code={"family": "uncoded", "k": 100}, sweep=SWEEP)
    assert document("theory", topology)["points"][0]["outage"] is None
    assert "outage" not in with_topology("theory", topology).stdout
