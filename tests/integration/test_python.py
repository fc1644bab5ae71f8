"""The Python package, without functions of one's own."""

import concurrent.futures
import csv
import gc
import json
import math
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse

from binding import relaylab, run
from harness import (TOPOLOGIES, WIMAX_576, WITH_PYTHON, counts, direct, document, frames, link,
                     network, points, relayed, relaylab as command)
from specimens import SPECIMENS
from test_plans import PLANS, custom, send

SHORT = relayed(sweep={"ebn0_db": [4, 8]}, stop=frames(200))
STUDY = {**SHORT, "grid": {"links.s-r.gain_db": [0, 6]}, "sweep": {"ebn0_db": 6}}
CODES = {"wimax": WIMAX_576, "punctured": {"family": "nr", "k": 200, "n": 480},
         "repeated": {"family": "nr", "k": 40, "n": 400},
         "transport": {"family": "nr-transport", "payload": 4000, "rate": "1/5"}}


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.mark.parametrize("name", ["bilayer", "importance", "nested", "learning"])
def test_a_run_gives_what_the_command_prints(name):
    ours = relaylab.load(SPECIMENS[name]).run()
    theirs = document("run", SPECIMENS[name], "--in-process")
    assert {**ours, "points": counts(ours["points"])} == {**theirs,
                                                          "points": counts(theirs["points"])}


def test_settings_and_cases_mean_what_they_do_on_the_command_line():
    path = TOPOLOGIES / "decode-forward.yaml"
    ours = relaylab.load(path, set={"stop.frames": np.int64(50), "sweep.ebn0_db": np.arange(2.0),
                                    "expect": None, "name": "nº 1: #2"}).run()
    assert ours["name"] == "nº 1: #2" and counts(ours["points"]) == counts(
        points(path, "--set=stop.frames=50", "--set=sweep.ebn0_db=[0, 1]", "--set=expect=null"))
    expected = document("run", STUDY, "--in-process")["cases"]
    assert [counts(case["points"]) for case in relaylab.load(STUDY).run()["cases"]] == [
        counts(case["points"]) for case in expected]
    one = relaylab.load(STUDY, case=expected[1]["name"]).run()
    assert counts(one["points"]) == counts(expected[1]["points"])


def test_theory_is_the_commands_before_and_after_a_run():
    topology = direct(sweep={"ebn0_db": 2}, stop=frames(5))
    lab, expected = relaylab.load(topology), document("theory", topology, "--method=exit")
    assert lab.theory(method="exit") == expected
    lab.run()
    assert lab.theory(method="exit") == expected


@pytest.mark.parametrize("arguments, message", [
    ({"topology": "missing.yaml"}, "missing.yaml"),
    ({"topology": {**SHORT, "stpo": 1}}, "stop"),
    ({"topology": SHORT, "set": {"stop.frames": -1}}, "frames"),
    ({"topology": SHORT, "set": {"seed": object()}}, "cannot hold"),
    ({"topology": SHORT, "set": ["seed=1"]}, "dictionary"),
    ({"topology": SHORT, "case": "near"}, "no case"),
    ({"topology": SHORT, "code": np.array([[1, 2, 1]])}, "not 2 in row 0, column 1"),
    ({"topology": SHORT, "code": np.ones(3)}, "two axes"),
    ({"topology": 5}, "string"),
    ({"topology": "a\0b"}, "zero byte"),
    ({}, "name a topology"),
])
def test_bad_input_is_an_error_that_says_why(arguments, message):
    with pytest.raises(relaylab.Error, match=message):
        relaylab.load(**arguments)


def test_the_library_prints_nothing_and_its_hints_are_logged(capfd, caplog):
    run({**SHORT, "stop": {"relative_error": 0.5}})
    assert "frame_errors: 0 lifts" in caplog.text and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", CODES)
def test_words_are_those_of_a_run_and_decode_through_noise(name):
    lab = relaylab.load(direct(code=CODES[name], sweep={"ebn0_db": 6}))
    code, batch = lab.code, lab.frames(count=20)
    assert np.array_equal(code.encode(batch.message), batch.sent[0])
    found = code.decode(batch.heard["d"][0].llrs)
    assert found.ok.all() and np.array_equal(found.message, batch.message)
    assert np.mean((found.llrs < 0) != batch.sent[0]) < 0.01 < np.mean(
        (batch.heard["d"][0].llrs < 0) != batch.sent[0])


def test_a_word_satisfies_the_checks_and_holds_its_message():
    code = relaylab.load(SHORT).code
    messages = np.random.default_rng(1).integers(0, 2, (9, code.k))
    words = code.encode(messages)
    assert (code.k, code.n, code.h.shape) == (288, 576, (288, 576))
    assert not (code.h @ words.T % 2).any()
    assert np.array_equal(words[:, code.message_columns], messages)


def test_decoding_a_runs_llrs_gives_its_counts():
    topology = direct(sweep={"ebn0_db": 1.5}, stop=frames(300))
    lab, [point] = relaylab.load(topology), points(topology)
    batch = lab.frames(count=300)
    found = lab.code.decode(batch.heard["d"][0].llrs)
    wrong = found.message != batch.message
    assert (wrong.sum(), found.iterations.sum()) == (point["bit_errors"], point["iterations"])
    assert np.flatnonzero(wrong.any(axis=1))[:5].tolist() == point["failed_frames"][:5] != []


def test_any_layout_and_type_of_array_gives_the_same_result():
    code = relaylab.load(SHORT).code
    messages = np.random.default_rng(2).integers(0, 2, (6, code.k))
    words = code.encode(messages)
    llrs = 4 - 8.0 * words
    for form in [np.asfortranarray, np.ndarray.tolist, lambda a: np.repeat(a, 2, axis=1)[:, ::2],
                 lambda a: a.astype(">f8"), lambda a: a.astype(np.int8),
                 lambda a: np.frombuffer(b"x" + a.astype("f4").tobytes(), "f4", -1, 1).reshape(6,
                                                                                               -1)]:
        assert np.array_equal(code.encode(form(messages)), words)
        assert np.array_equal(code.decode(form(llrs)).message, messages)
    assert np.array_equal(code.decode(llrs * np.inf).message, messages)
    assert np.array_equal(code.decode(llrs[0] * 1e300).message, messages[0])
    assert code.decode(llrs[:0]).message.shape == (0, code.k)
    assert not code.decode(0 * llrs).ok.any()


@pytest.mark.parametrize("method, array, message", [
    ("encode", np.zeros((2, 287)), "k = 288"), ("encode", 1, "k = 288"),
    ("encode", np.full((2, 288), 256), "neither 0 nor 1"),
    ("encode", np.full((2, 288), 0.5), "neither 0 nor 1"), ("encode", "0101", "array of bits"),
    ("decode", np.zeros((576, 2)), "n = 576"), ("decode", None, "real numbers"),
    ("decode", np.zeros((2, 576), complex), "real numbers"),
    ("decode", np.array([[1.0], [np.nan]]) * np.ones(576), "row 1 .* NaN"),
])
def test_a_wrong_array_is_refused(method, array, message):
    with pytest.raises(relaylab.Error, match=message):
        getattr(relaylab.load(SHORT).code, method)(array)


def test_a_closed_lab_refuses_and_its_frames_outlive_it():
    with relaylab.load(SHORT) as lab:
        code, sent = lab.code, lab.frames(at=4, count=3).sent[0]
        expected = sent.copy()
    for use in [lab.run, lab.theory, lab.frames, lambda: lab.code, lambda: code.encode([0] * 288),
                lambda: code.decode([0] * 576)]:
        with pytest.raises(relaylab.Error, match="closed"):
            use()
    gc.collect()
    relaylab.load(SHORT).frames(at=4, first=7, count=3)
    assert np.array_equal(sent, expected)


def test_a_lab_that_is_closed_during_its_run_finishes_that():
    lab = relaylab.load(SHORT)
    assert counts(lab.run(progress=lambda _: lab.close())["points"]) == counts(points(SHORT))


@pytest.mark.parametrize("form", [scipy.sparse.csc_matrix, lambda h: h.toarray().astype(float)])
def test_a_matrix_serves_as_the_code_and_its_results_can_be_replayed(tmp_path, form):
    h = relaylab.load(SHORT).code.h
    for lab in [relaylab.load({**SHORT, "code": form(h)}), relaylab.load(SHORT, code=form(h)),
                relaylab.load(SHORT, set={"code": form(h)})]:
        assert (lab.code.h != h).nnz == 0
    results = lab.run()
    assert counts(results["points"]) == counts(points(SHORT))
    (tmp_path / "again.json").write_text(json.dumps(results["topology"]))
    command("check", tmp_path / "again.json")


def test_frames_follow_the_channels_equation_at_any_snr():
    lab = relaylab.load({**SHORT, "scheme": custom(send("s"), send("r"))})
    batch = lab.frames(at=5, first=40, count=200)
    heard, esn0 = batch.heard["r"][0], 10 ** 0.5 / 4
    assert np.std(heard.samples - heard.fades * (1 - 2.0 * batch.sent[0])) == pytest.approx(
        math.sqrt(1 / (2 * esn0)), rel=0.01)
    assert np.allclose(heard.llrs, 4 * esn0 * heard.fades * heard.samples, rtol=1e-4, atol=1e-5)
    silent = batch.made[1] < 0
    assert 0 < silent.sum() < 200 and not batch.heard["d"][1].llrs[silent].any()
    assert np.array_equal(batch.sent[1][~silent], batch.sent[0][~silent])
    assert np.array_equal(lab.frames(at=5, first=43).heard["r"][0].llrs, heard.llrs[3:4])


def residual(heard, symbols):
    """The noise's variance in the samples, over what `noise` says. Each sender has `symbols`."""
    faded = heard.fades * symbols
    noise = heard.samples - (faded.sum(axis=1) if faded.ndim > heard.samples.ndim else faded)
    return np.var(noise) / (2 if np.iscomplexobj(noise) else 1) / heard.noise.mean()


def test_frames_have_antennas_moving_fades_and_two_senders():
    topology = network("direct", [link("s", "d", "block", symbols=7)], sweep={"ebn0_db": 9},
                       modulation="qpsk")
    batch = relaylab.load(topology, set={"nodes.d.antennas": 3}).frames(count=30)
    assert batch.heard["d"][0].fades.shape == (30, 3, 576)
    assert residual(batch.heard["d"][0], 1 - 2.0 * batch.sent[0][:, None]) == pytest.approx(1, 0.03)
    batch = relaylab.load(PLANS["two-way"]).frames(count=60)
    assert batch.sent[0].shape == batch.heard["r"][0].llrs.shape == (60, 2, 576)
    assert residual(batch.heard["r"][0], 1 - 2.0 * batch.sent[0]) == pytest.approx(1, 0.03)
    assert list(batch.messages) == ["a", "b"]


@pytest.mark.parametrize("name", [name for name in SPECIMENS if name != "importance"])
def test_every_scheme_has_frames(name):
    lab = relaylab.load(SPECIMENS[name])
    swept = [point.get(key) for point in lab.run()["points"][:1] for key in lab.topology.get(
        "sweep", {}) if key != "target"]
    batch = lab.frames(*swept, count=4)
    assert all(np.isfinite(heard.llrs).all() and len(heard.samples) == 4
               for slots in batch.heard.values() for heard in slots.values())


def test_too_many_frames_are_refused():
    with pytest.raises(relaylab.Error, match="take fewer"):
        relaylab.load(SHORT).frames(at=4, count=10**15)


def test_threads_share_one_lab():
    lab = relaylab.load(SHORT)
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        runs = list(pool.map(lambda _: counts(lab.run(threads=1)["points"]), range(3)))
    assert runs == [counts(points(SHORT))] * 3


def test_results_are_saved_tabled_and_drawn(tmp_path):
    import matplotlib.figure
    results = relaylab.load(STUDY).run()
    results.save(tmp_path / "out")
    assert json.loads((tmp_path / "out/results.json").read_text()) == results
    with pytest.raises(relaylab.Error, match="already holds"):
        results.save(tmp_path / "out")
    rows, table = list(csv.DictReader((tmp_path / "out/results.csv").open())), results.to_pandas()
    for column in ["x", "fer", "fer_ci95_high", "relay_decoded_r"]:
        assert table[column].tolist() == [float(row[column]) for row in rows]
    line = results.plot(ax=matplotlib.figure.Figure().add_subplot()).lines[0]
    assert line.get_xydata().tolist() == table[["x", "fer"]].values.tolist()


def test_importing_it_loads_no_optional_package():
    program = "import relaylab, sys; print({'scipy', 'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", program], env=WITH_PYTHON) == b"set()\n"
