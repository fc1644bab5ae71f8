"""`grid`, the table of gains, and the values that theory requires for a target."""

import json
import math
import re

import pytest

from harness import (counts, direct, document, frames, points, refusal, relayed, relaylab,
                     with_topology)

ONE_BIT = {"family": "uncoded", "k": 1}
TARGET = {"ebn0_db": [-9, 12], "target": {"fer": 0.05}}
GAIN = "links.s-d.gain_db"


def labels(topology, *arguments):
    return [(case["name"], case["x"], case.get("curve"))
            for case in document("check", topology, *arguments)["cases"]]


def small(**keys):
    return direct("awgn", ONE_BIT, **{"sweep": {"ebn0_db": 0}, **keys})


def test_the_first_path_gives_x_and_the_rest_name_the_curve():
    assert labels(small(grid={GAIN: [3, -1.5], "modulation": ["bpsk", "qpsk"], "code.k": [2]})) == [
        ("bpsk, k = 2, s-d.gain_db = 3", 3, "bpsk, k = 2"),
        ("bpsk, k = 2, s-d.gain_db = -1.5", -1.5, "bpsk, k = 2"),
        ("qpsk, k = 2, s-d.gain_db = 3", 3, "qpsk, k = 2"),
        ("qpsk, k = 2, s-d.gain_db = -1.5", -1.5, "qpsk, k = 2")]


def test_each_case_of_a_grid_counts_as_its_settings_do():
    topology = small(stop=frames(300), cases=[{"name": "one"}, {"name": "8", "set": {"code.k": 8}}],
                     grid={GAIN: [0, 2]})
    cases = document("run", topology, "--in-process")["cases"]
    assert [case["curve"] for case in cases] == ["one", "one", "8", "8"]
    for case, (k, gain) in zip(cases, [(1, 0), (1, 2), (8, 0), (8, 2)]):
        assert counts(case["points"]) == counts(points(
            small(stop=frames(300)), "--set", f"code.k={k}", "--set", f"{GAIN}={gain}"))
    assert counts(points(topology, "--case", cases[3]["name"], daemons=True)) == counts(
        cases[3]["points"])


def test_values_that_are_no_numbers_get_named_places():
    schemes = [{"type": "amplify-forward"}, {"type": "split-extend", "parts": 3}]
    cases = document("check", relayed(sweep={"ebn0_db": 0}, grid={"scheme": schemes}))["cases"]
    assert [(case["x"], case["x_name"]) for case in cases] == [
        (1, "amplify-forward"), (2, "split-extend, parts = 3")]


def test_a_case_without_the_relay_is_not_given_its_settings():
    alone = {"name": "alone", "set": {"nodes.r": None, "links.s-r": None, "links.r-d": None}}
    cases = document("check", relayed(sweep={"ebn0_db": 0}, cases=[alone, {"name": "helped"}],
                                      grid={"nodes.r.power": [0.5, 2]}))["cases"]
    assert [case["topology"]["nodes"].get("r", {}).get("power") for case in cases] == [
        None, None, 0.5, 2]


def test_set_edits_the_grid():
    assert [x for _, x, _ in labels(small(grid={GAIN: [1]}), "--set", f"grid.{GAIN}=[4, 5]")] == [
        4, 5]
    assert "cases" not in document("check", small(grid={GAIN: [1]}), "--set", "grid=null")


@pytest.mark.parametrize("keys, message", [
    ({"grid": [1]}, "must be a map"), ({"grid": {}}, "must be a map"),
    ({"grid": {GAIN: 3}}, "needs a list"), ({"grid": {GAIN: []}}, "needs a list"),
    ({"grid": {GAIN: [1, 1]}}, "has 1 twice"), ({"grid": {"name": ["a"]}}, "cannot set 'name'"),
    ({"grid": {GAIN: list(range(40)), "seed": list(range(40))}}, "limit of 1000 cases"),
    ({"grid": {"code.k": [1, 0]}}, "(in the case 'k = 0')"),
    ({"grid": {"links.s-q.gain_db": [1]}}, "no item 's-q'"),
    ({"grid": {GAIN: [1]}, "cases": [{"name": "a", "x": 1}]}, "gives each case its 'x'"),
    ({"grid": {GAIN: [1]}, "cases": [{"set": {}}]}, "'name'"),
    ({"grid": {GAIN: [1]}, "cases": [{"name": "a", "set": [1]}]}, "map"),
])
def test_a_bad_grid_is_refused_at_its_place(keys, message):
    assert re.search(r"topology.yaml:\d+:\d+: .*" + re.escape(message), refusal(small(**keys)))


def gains(text):
    """The last table's rows, as {case: (gain, the case that it is over)}."""
    rows = [re.fullmatch(r"(.*?) +-?\d+\.\d{3}  .* ([-+]\d+\.\d+)  (.*)", line)
            for line in text.rpartition("Required for")[2].splitlines()]
    return {row[1]: (float(row[2]), row[3]) for row in rows if row}


def test_a_stronger_link_gains_its_decibels_over_the_first_case():
    cases = [{"name": f"{gain} dB", "set": {GAIN: gain}} for gain in (0, 3, -40)]
    text = with_topology("run", small(sweep=TARGET, cases=cases), "--in-process").stdout
    assert gains(text) == {"3 dB": (pytest.approx(3, abs=0.3), "0 dB")}
    assert re.search(r"^-40 dB +not found$", text, re.MULTILINE)


def test_curves_are_compared_at_the_same_x():
    topology = direct("qsf", sweep={"ebn0_db": [0, 40], "target": {"fer": 0.01}},
                      cases=[{"name": "far", "set": {"links.s-d.distance": 2}}, {"name": "near"}],
                      grid={GAIN: [0, 5]})
    assert gains(with_topology("theory", topology).stdout) == {
        f"near, s-d.gain_db = {x}": (pytest.approx(20 * math.log10(2), abs=0.003),
                                     f"far, s-d.gain_db = {x}") for x in (0, 5)}


def test_theory_requires_what_rayleigh_fading_gives_in_closed_form():
    """Half a bit in each symbol needs an SNR of 2^0.5 - 1, or with BPSK an Eb/N0 of 0.187 dB."""
    topology = direct("qsf", sweep={"ebn0_db": [0, 40], "target": {"fer": 1e-3}})
    required = document("theory", topology)["required"]
    margin = -10 * math.log10(-math.log(1 - 1e-3))
    assert required["value"] == required["outage"] == pytest.approx(0.187 + margin, abs=0.005)
    assert required["outage_gaussian"] == pytest.approx(
        10 * math.log10(2 * (2 ** 0.5 - 1)) + margin, abs=0.005)
    [point] = document("theory", direct("qsf", sweep={"ebn0_db": required["predicted"]}))["points"]
    assert point["fer"] == pytest.approx(1e-3, rel=0.002)
    assert document("theory", topology, "--set", "sweep.ebn0_db=[0, 20]")["required"] is None


def test_theory_meets_a_bit_error_rate_by_its_prediction():
    required = document("theory", direct(
        "qsf", sweep={"ebn0_db": [0, 40], "target": {"ber": 1e-3}}))["required"]
    [point] = document("theory", direct("qsf", sweep={"ebn0_db": required["value"]}))["points"]
    assert (required["from"], point["ber"]) == ("predicted", pytest.approx(1e-3, rel=0.002))


def test_without_fading_theory_requires_the_threshold():
    result = document("theory", direct("bec", sweep={"erasure": [0, 1], "target": {"fer": 0.1}}))
    assert result["required"]["value"] == result["threshold"]["erasure"]
    assert result["required"]["limit"] == pytest.approx(0.5, abs=1e-4)


def test_theory_replaces_theory_and_never_a_run(tmp_path):
    for value in (5, 10):
        with_topology("theory", direct("qsf", sweep={"ebn0_db": value}), "--out", tmp_path / "a")
    assert json.loads((tmp_path / "a" / "results.json").read_text())["points"][0]["ebn0_db"] == 10
    assert "have no counts" in relaylab("merge", tmp_path / "a", status=2).stderr
    assert "have no counts" in refusal(small(), "--out", tmp_path / "a", "--resume", command="run")
    with_topology("run", small(), "--in-process", "--out", tmp_path / "b")
    assert "already holds results" in refusal(small(), "--out", tmp_path / "b", command="theory")
