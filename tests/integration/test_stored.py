"""What release 17fe32d stored is still reported, resumed and merged, with that release's counts."""

import csv
import json
import shutil
import xml.etree.ElementTree

import pytest

from harness import relaylab
from pins import PINS, condensed, differences

STORED = PINS / "stored"


def studies_with(run):
    return sorted(path.parent.name for path in STORED.glob(f"*/{run}"))


def results(folder):
    return json.loads((folder / "results.json").read_text())


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def assert_is_the_whole_run(folder, study):
    whole = results(STORED / study / "whole")
    assert list(differences(condensed(whole), condensed(results(folder)), 1e-12)) == []


def resume(study, run, out, *arguments, **options):
    if not out.exists():
        shutil.copytree(STORED / study / run, out)
    return relaylab("run", STORED / study / "topology.json", "--out", out, "--resume", *arguments,
                    **options)


@pytest.mark.parametrize("run", sorted(str(path.parent.relative_to(STORED))
                                       for path in STORED.glob("*/*/results.json")))
def test_a_report_has_every_cell_of_the_stored_table(run, tmp_path):
    done = relaylab("report", STORED / run, "-o", tmp_path / "table.csv")
    assert "damaged" not in done.stderr
    stored = rows(STORED / run / "results.csv")
    assert stored and list(differences(stored, rows(tmp_path / "table.csv"), 0)) == []


@pytest.mark.parametrize("study", studies_with("whole"))
def test_stored_results_are_drawn(study, tmp_path):
    for name in ("figure.svg", "page.html"):
        relaylab("report", STORED / study / "whole", "--no-theory", "-o", tmp_path / name)
    assert xml.etree.ElementTree.parse(tmp_path / "figure.svg").getroot().tag.endswith("svg")
    assert study in (tmp_path / "page.html").read_text()


@pytest.mark.parametrize("study", studies_with("whole"))
def test_a_finished_run_resumes_unchanged(study, tmp_path):
    resume(study, "whole", tmp_path / "out", "--in-process")
    assert_is_the_whole_run(tmp_path / "out", study)
    # With the seconds, which show that nothing was computed again.
    assert list(differences(rows(STORED / study / "whole/results.csv"),
                            rows(tmp_path / "out/results.csv"), 0)) == []


@pytest.mark.parametrize("mode", [["--in-process"], []], ids=["in process", "daemons"])
@pytest.mark.parametrize("study", studies_with("shorter"))
def test_a_checkpoint_gains_frames_and_points_and_ends_as_the_whole_run(study, mode, tmp_path):
    resume(study, "shorter", tmp_path / "out", *mode)
    assert_is_the_whole_run(tmp_path / "out", study)


def test_a_search_goes_on_from_some_of_its_points(tmp_path):
    saved = results(STORED / "search/whole")
    saved.update(points=saved["points"][::2], complete=False, required=None)
    (tmp_path / "results.json").write_text(json.dumps(saved))
    resume("search", "whole", tmp_path, "--in-process")
    assert_is_the_whole_run(tmp_path, "search")


@pytest.mark.parametrize("study", studies_with("shard-1"))
def test_a_stored_shard_merges_with_a_stored_or_a_new_one(study, tmp_path):
    folder = STORED / study
    relaylab("run", folder / "topology.json", "--in-process", "--shard", "2/2",
             "--out", tmp_path / "new")
    resume(study, "shard-2", tmp_path / "resumed", "--in-process", "--shard", "2/2")
    for index, second in enumerate([folder / "shard-2", tmp_path / "new", tmp_path / "resumed"]):
        relaylab("merge", folder / "shard-1", second, "--out", tmp_path / str(index))
        assert_is_the_whole_run(tmp_path / str(index), study)


@pytest.mark.parametrize("setting", ["scheme.binning={lambda: {3: 1}, rho: {4: 1}}",
                                     "scheme.method=nested"])
def test_a_compressing_relay_cannot_change_its_code_while_it_gains_points(setting, tmp_path):
    done = resume("syndrome", "shorter", tmp_path / "out", "--in-process", "--set", setting,
                  status=2)
    assert setting.split("=")[0] in done.stderr


def with_weighted(name, change):
    return lambda point: {"weighted": {
        **point["weighted"], name: f"{change(int(point['weighted'][name], 16)):x}"}}


# The shard has 100 frames of k = 288 bits, in two slots of 576, and at most 50 iterations each.
IMPOSSIBLE = [
    ("plain", "bit_errors", lambda point: {"bit_errors": 10**15}),
    ("plain", "bit_errors", lambda point: {"bit_errors": 288 * point["frame_errors"] + 1}),
    ("plain", "bit_errors", lambda point: {"bit_errors": point["frame_errors"] - 1}),
    ("plain", "bit_errors_squared", lambda point: {"bit_errors_squared": point["bit_errors"]}),
    ("plain", "bit_errors_squared",
     lambda point: {"bit_errors_squared": 289 * point["bit_errors"]}),
    ("plain", "undetected", lambda point: {"undetected": point["frame_errors"] + 1}),
    ("plain", "iterations", lambda point: {"iterations": 5001}),
    ("plain", "symbols", lambda point: {"symbols": 115199}),
    ("plain", "symbols", lambda point: {"symbols": 115201}),
    ("plain", "relay_bits", lambda point: {"relay_bits": 57601}),
    ("plain", "relay_decoded", lambda point: {"relay_decoded": {"r": 101}}),
    ("plain", "relay_wrong", lambda point: {"relay_wrong": {"r": 101}}),
    ("plain", "stop.frames", lambda point: {"frames": 200, "fer": point["fer"] / 2}),
    ("plain", "failed_frames", lambda point: {"failed_frames": point["failed_frames"][::-1]}),
    ("plain", "failed_frames", lambda point: {"failed_frames": list(range(1, 21, 2))}),
    ("plain", "failed_frames", lambda point: {"failed_frames": list(range(182, 202, 2))}),
    *[("weighted", "weighted", with_weighted(name, lambda value: value << 40))
      for name in ("frames", "frame_errors", "frame_errors_squared", "bit_errors",
                   "bit_errors_squared", "iterations", "symbols", "relay_bits")],
    ("weighted", "weighted", with_weighted("frame_errors_squared", lambda value: 0)),
]


@pytest.mark.parametrize("study, named, change", IMPOSSIBLE)
def test_impossible_counts_are_neither_resumed_nor_merged(study, named, change, tmp_path):
    saved = results(STORED / study / "shard-1")
    saved["points"][0].update(change(saved["points"][0]))
    (tmp_path / "results.json").write_text(json.dumps(saved))
    for done in (resume(study, "shard-1", tmp_path, "--in-process", "--shard", "1/2", status=2),
                 relaylab("merge", STORED / study / "shard-2", tmp_path, status=2)):
        assert named in done.stderr.split("points.0 are damaged: ")[1]
    assert results(tmp_path) == saved
