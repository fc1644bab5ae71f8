"""Cases, the search for a target, and the stop rules."""

import csv
import json
import math
from statistics import NormalDist

import pytest

from harness import (counts, direct, document, frames, points, refusal, relayed, with_topology)

ONE_BIT = {"family": "uncoded", "k": 1}
CASES = [{"name": "near", "x": 0.25, "set": {"links.s-r.distance": 0.25}},
         {"name": "silent", "set": {"scheme.fallback": "silence", "sweep.ebn0_db": [3]}},
         {"name": "as it is"}]
STUDY = relayed(name="study", sweep={"ebn0_db": [2, 6]}, stop=frames(200), cases=CASES)


def run(topology, *arguments, **options):
    return document("run", topology, "--in-process", *arguments, **options)


def bpsk_needs_db(ber):
    return 10 * math.log10(NormalDist().inv_cdf(ber) ** 2 / 2)


def test_a_case_is_the_file_with_its_settings():
    study = run(STUDY)
    assert (study["name"], study["complete"]) == ("study", True)
    assert [(case["name"], case.get("x")) for case in study["cases"]] == [
        ("near", 0.25), ("silent", None), ("as it is", None)]
    for case, result in zip(CASES, study["cases"]):
        sets = [f"--set={path}={value}" for path, value in case.get("set", {}).items()]
        assert counts(result["points"]) == counts(points(STUDY, "--set", "cases=null", *sets))
        assert counts(result["points"]) == counts(points(STUDY, "--case", case["name"]))
        assert counts(result["points"]) == counts(points(result["topology"]))


def test_the_command_line_overrides_a_case_and_can_edit_one():
    near = document("check", STUDY, "--case", "near", "--set", "links.s-r.distance=2")
    assert near["topology"]["links"][1]["distance"] == 2
    study = document("check", STUDY, "--set", "cases.silent.x=7", "--set", "name=other")
    assert (study["name"], study["cases"][1]["x"]) == ("other", 7)


def test_a_folder_holds_every_case(tmp_path):
    printed = run(STUDY, "--out", tmp_path)
    assert json.loads((tmp_path / "results.json").read_text()) == printed
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [(row["name"], row["x"], row["ebn0_db"]) for row in rows] == [
        ("near", "0.25", "2"), ("near", "0.25", "6"), ("silent", "", "3"),
        ("as it is", "", "2"), ("as it is", "", "6")]


def test_a_failed_expectation_names_its_case_after_all_have_run():
    cases = [{"name": "strict", "set": {"expect": [{"fer": {"max": 0}}]}}, {"name": "lax"}]
    done = with_topology("run", {**STUDY, "cases": cases}, "--in-process", "--json", status=1)
    assert "in the case 'strict'" in done.stderr
    assert json.loads(done.stdout)["complete"]


@pytest.mark.parametrize("cases, arguments, message", [
    ([], [], "one or more"),
    ([{"x": 1}], [], "needs the key 'name'"),
    ([{"name": "a"}, {"name": "a"}], [], "two cases are named 'a'"),
    ([{"name": "a", "sett": {}}], [], "did you mean 'set'"),
    ([{"name": "a", "set": [1]}], [], "must be a map"),
    ([{"name": "a", "set": {"cases": []}}], [], "cannot set 'cases'"),
    ([{"name": "a", "curve": "c"}], [], "'curve' has no effect"),
    ([{"name": "a"}, {"name": "b", "set": {"code.n": 5}}], [], "(in the case 'b')"),
    ([{"name": str(i)} for i in range(1001)], [], "limit of 1000"),
    (CASES, ["--case", "far"], "use near, silent or as it is"),
    (CASES, ["--set", "cases=null", "--case", "near"], "has no 'cases'"),
])
def test_bad_cases_are_refused(cases, arguments, message):
    assert message in refusal({**STUDY, "cases": cases}, *arguments)


@pytest.mark.parametrize("model, code, sweep, expected", [
    ("awgn", ONE_BIT, {"ebn0_db": {"from": -10, "to": 20}, "target": {"fer": 1e-2}},
     bpsk_needs_db(1e-2)),
    ("awgn", {"family": "uncoded", "k": 500}, {"ebn0_db": [15, 0, 5], "target": {"ber": 1e-4}},
     bpsk_needs_db(1e-4)),
    ("qsf", ONE_BIT, {"ebn0_db": {"from": 0, "to": 40, "step": 3}, "target": {"fer": 1e-2}},
     10 * math.log10(0.98 ** 2 / (1 - 0.98 ** 2))),
    ("bec", {"family": "uncoded", "k": 10}, {"erasure": [0, 1], "target": {"fer": 0.3}},
     1 - 0.7 ** 0.1),
], ids=["awgn", "ber", "rayleigh", "erasure"])
def test_a_search_finds_the_closed_form_and_spends_its_frames_near_it(model, code, sweep, expected):
    result = run(direct(model, code, sweep=sweep, stop={"frame_errors": 1000, "frames": 1e9}))
    value, (low, high) = result["required"]["value"], result["required"]["ci95"]
    assert low < value < high < low + 0.7
    assert value == pytest.approx(expected, abs=high - low)
    (measure, target), = sweep["target"].items()
    near = sum(point["frames"] for point in result["points"] if 0.25 < point[measure] / target < 4)
    assert near > 0.8 * sum(point["frames"] for point in result["points"])


@pytest.mark.slow
@pytest.mark.parametrize("model, expected", [
    ("awgn", bpsk_needs_db(0.02)), ("qsf", 10 * math.log10(0.96 ** 2 / (1 - 0.96 ** 2)))])
def test_the_interval_of_a_search_holds_the_true_value(model, expected):
    cases = [{"name": str(seed), "set": {"seed": seed}} for seed in range(200)]
    study = run(direct(model, ONE_BIT, sweep={"ebn0_db": [-5, 25], "target": {"fer": 0.02}},
                       cases=cases), "--threads", 1)
    intervals = [case["required"]["ci95"] for case in study["cases"]]
    assert sum(low <= expected <= high for low, high in intervals) >= 180


def test_a_search_does_not_depend_on_the_threads():
    topology = relayed(sweep={"ebn0_db": [0, 20], "target": {"fer": 0.05}})
    one, four = run(topology, "--threads", 1), run(topology, "--threads", 4)
    assert (counts(one["points"]), one["required"]) == (counts(four["points"]), four["required"])


@pytest.mark.parametrize("values", [[-9, -5], [12, 15]])
def test_a_target_outside_the_range_has_no_answer(values):
    topology = direct("awgn", ONE_BIT, sweep={"ebn0_db": values, "target": {"fer": 1e-2}})
    done = with_topology("run", topology, "--in-process", "--json")
    assert json.loads(done.stdout)["required"] is None
    assert "widen the sweep" in done.stderr
    run({**topology, "expect": [{"required": {"max": 100}}]}, status=1)


def test_an_expectation_bounds_what_is_required():
    topology = direct("awgn", ONE_BIT, sweep={"ebn0_db": [0, 9], "target": {"fer": 1e-2}})
    run({**topology, "expect": [{"required": {"min": 3.8, "max": 4.8}}]})
    run({**topology, "expect": [{"required": {"max": 3.8}}]}, status=1)


@pytest.mark.parametrize("keys, message", [
    ({"sweep": {"ebn0_db": 3, "target": {"fer": 0.1}}}, "two values or more"),
    ({"sweep": {"ebn0_db": [0, 3], "target": {}}}, "one of fer and ber"),
    ({"sweep": {"ebn0_db": [0, 3], "target": {"fer": 0.1, "ber": 0.1}}}, "one of fer and ber"),
    ({"sweep": {"ebn0_db": [0, 3], "target": {"fer": 0}}}, "above 0"),
    ({"sweep": {"ebn0_db": [0, 3], "target": {"fer": 1e-9}}}, "needs 'stop.frames'"),
    ({"sweep": {"ebn0_db": [0, 3], "target": {"fer": 0.1}},
      "expect": [{"at": 3, "fer": {"max": 1}}]}, "picks its own points"),
    ({"sweep": {"ebn0_db": 3}, "expect": [{"required": {"max": 1}}]}, "no 'target'"),
    ({"sweep": {"ebn0_db": 3}, "stop": {"seconds": 0}}, "'seconds' must be above 0"),
    ({"sweep": {"ebn0_db": 3}, "stop": {"relative_error": 5}}, "at most 1"),
])
def test_bad_targets_and_stop_rules_are_refused(keys, message):
    assert message in refusal(direct(**keys))


def test_a_point_ends_at_the_first_frame_with_the_relative_error():
    def relative_error(point):
        return math.sqrt((1 - point["fer"]) / point["frame_errors"])

    topology = direct("awgn", ONE_BIT, sweep={"ebn0_db": 0},
                      stop={"frame_errors": 0, "relative_error": 0.05})
    point, = points(topology)
    earlier, = points({**topology, "stop": frames(point["frames"] - 1)})
    assert relative_error(point) <= 0.05 < relative_error(earlier)


def test_a_first_frame_that_fails_does_not_pass_for_a_precise_rate():
    point, = points(direct(sweep={"ebn0_db": -9}, stop={"frame_errors": 0, "relative_error": 0.02}))
    assert point["frames"] >= 50


def test_a_point_ends_after_its_seconds():
    result = run(direct("awgn", ONE_BIT, sweep={"ebn0_db": [0, 1]},
                        stop={**frames(10**15), "seconds": 0.1}))
    assert result["complete"]
    assert [point["seconds"] >= 0.1 and point["frames"] > 0 for point in result["points"]] == [
        True, True]


@pytest.mark.parametrize("first, last", [(0, 1), (1, 0)])
def test_a_rounded_step_does_not_take_a_probability_out_of_its_range(first, last):
    steps = {"from": first, "to": last, "step": (last - first) * 0.166666666667}
    run = points(direct("bec", sweep={"erasure": steps}, stop=frames(2)), daemons=True)
    assert len(run) == 7 and run[-1]["erasure"] == last
