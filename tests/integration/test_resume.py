"""results.json is a checkpoint: a run that goes on from it ends as an unbroken one does."""

import json
import random
import resource
import signal
import subprocess
import time

import pytest

from harness import BUILD, counts, direct, frames, link, network, relayed, relaylab

SMALL = relayed(sweep={"ebn0_db": [4, 8]}, stop={"frames": 600, "frame_errors": 20})
UNCODED = {"family": "uncoded", "k": 64}


class Lab:
    """A topology file and a folder for its results."""

    def __init__(self, folder):
        self.file, self.out = folder / "topology.json", folder / "out"

    def write(self, topology):
        self.file.write_text(json.dumps(topology))

    def run(self, *arguments, **options):
        return relaylab("run", self.file, "--in-process", "--out", self.out, *arguments, **options)

    def start(self):
        return subprocess.Popen(
            [BUILD / "relaylab", "run", self.file, "--in-process", "--out", self.out, "--resume"],
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def unbroken(self, *arguments):
        return json.loads(relaylab("run", self.file, "--in-process", "--json", *arguments).stdout)

    def saved(self):
        return json.loads((self.out / "results.json").read_text())

    def wait_for_checkpoint(self, process, with_frames=False):
        while not ((self.out / "results.json").exists()
                   and (self.saved()["points"] or not with_frames)):
            assert process.poll() is None
            time.sleep(0.01)


@pytest.fixture
def lab(tmp_path):
    made = Lab(tmp_path)
    made.write(SMALL)
    return made


def test_a_finished_run_extends_to_more_points_and_a_larger_stop(lab):
    lab.run()
    more = ["--set", "sweep.ebn0_db=[2, 4, 6, 8]", "--set", "stop={frames: 1500, frame_errors: 50}"]
    lab.run("--resume", *more)
    assert lab.saved()["complete"]
    assert counts(lab.saved()["points"]) == counts(lab.unbroken(*more)["points"])


def test_resuming_a_finished_run_computes_nothing(lab):
    lab.run("--resume")
    before = lab.saved()
    lab.run("--resume")
    assert lab.saved() == before


@pytest.mark.parametrize("change, named", [
    (["--set", "seed=2"], "seed is 1 there, and 2 here"),
    (["--set", "links.s-r.gain_db=3"], "links.s-r.gain_db is 0 there, and 3 here"),
    (["--set", "code.n=672"], "code.n"),
    (["--set", "decoder.iterations=5"], "decoder.iterations"),
    (["--set", "sampling=importance"], "sampling"),
    (["--set", "sweep={esn0_db: [4, 8]}"], "sweep.esn0_db"),
    (["--set", "sweep.ebn0_db=[4]"], "sweep.ebn0_db has 8"),
    (["--set", "stop.frames=10"], "stop.frames"),
    (["--shard", "1/2"], "--shard is 1/1 there, and 1/2 here"),
])
def test_another_experiment_is_refused_by_what_differs(lab, change, named):
    lab.run()
    before = lab.saved()
    assert named in lab.run("--resume", *change, status=2).stderr
    assert lab.saved() == before


@pytest.mark.parametrize("damage, named", [
    (lambda saved: saved.update(engine=0), "engine is 0 there"),
    (lambda saved: saved.update(format=9), "'format' 9"),
    (lambda saved: saved["code"].update(hash="0"), "code.hash"),
    (lambda saved: saved["points"][1].update(frames=-1), "points.1 are damaged"),
    (lambda saved: saved["points"][0].pop("digest"), "points.0 are damaged"),
    (lambda saved: saved.pop("topology"), "no results"),
])
def test_a_foreign_or_damaged_checkpoint_is_refused(lab, damage, named):
    lab.run()
    saved = lab.saved()
    damage(saved)
    (lab.out / "results.json").write_text(json.dumps(saved))
    assert named in lab.run("--resume", status=2).stderr


def test_compress_forward_resumes_although_it_decodes_a_frame_twice(lab):
    links = [link("s", "d", "awgn"), link("s", "r", "awgn"), link("r", "d", "ideal")]
    lab.write(network("compress-forward", links, sweep={"esn0_db": -8}, stop=frames(10),
                      decoder={"iterations": 5}))
    lab.run()
    assert lab.saved()["points"][0]["mean_iterations"] > 5
    more = ["--set", "stop.frames=20"]
    lab.run("--resume", *more)
    assert counts(lab.saved()["points"]) == counts(lab.unbroken(*more)["points"])


def test_shards_merge_with_any_iterations_of_a_users_decoder(lab):
    lab.run("--shard", "1/1")
    saved = lab.saved()
    saved["user_functions"] = ["d"]
    saved["points"][0]["iterations"] = 1000 * saved["points"][0]["frames"]
    (lab.out / "results.json").write_text(json.dumps(saved))
    merged = json.loads(relaylab("merge", lab.out, "--json").stdout)
    assert merged["points"][0]["mean_iterations"] == 1000


def test_flows_in_another_order_are_another_experiment(lab):
    flows = {"a": {"from": "s", "to": "d"}, "b": {"from": "d", "to": "s"}}
    scheme = {"type": "custom", "slots": [{"from": "s", "of": "a"}, {"from": "d", "of": "b"}]}
    topology = network(scheme, [link("s", "d", both_ways=True)], sweep={"esn0_db": 4},
                       stop=frames(20))
    lab.write({**topology, "flows": flows})
    lab.run()
    lab.write({**topology, "flows": dict(reversed(flows.items()))})
    assert counts(lab.unbroken()["points"]) != counts(lab.saved()["points"])
    assert "the order of the flows" in lab.run("--resume", status=2).stderr


def test_a_refused_run_leaves_the_trace_and_a_new_run_replaces_it(lab, tmp_path):
    trace = tmp_path / "trace"
    lab.run("--trace", trace)
    before = trace.read_text()
    assert "already holds results" in lab.run("--trace", trace, status=2).stderr
    assert trace.read_text() == before != ""
    lab.unbroken("--trace", trace)
    assert trace.read_text() == before
    lab.unbroken("--trace", "/dev/null")


def test_a_cut_checkpoint_is_refused_with_its_place(lab):
    lab.run()
    (lab.out / "results.json").write_text('{"format": 1,\n')
    assert "results.json:2:1: this is not JSON" in lab.run("--resume", status=2).stderr


def test_results_are_not_overwritten_and_resuming_needs_a_folder(lab):
    lab.run()
    assert "--resume" in lab.run(status=2).stderr
    assert "--out" in relaylab("run", lab.file, "--in-process", "--resume", status=2).stderr


@pytest.mark.parametrize("sent, status", [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_run_holds_its_folder_and_leaves_valid_results_when_stopped(lab, sent, status):
    lab.write(direct("qsf", UNCODED, sweep={"ebn0_db": 10}, stop=frames(10**12)))
    with lab.start() as process:
        try:
            lab.wait_for_checkpoint(process, with_frames=True)
            assert "another run" in lab.run("--resume", status=2).stderr
        finally:
            process.send_signal(sent)
    assert process.returncode == status
    saved = lab.saved()
    assert saved["complete"] is False
    same = lab.unbroken("--set", f"stop.frames={saved['points'][0]['frames']}")
    assert counts(saved["points"]) == counts(same["points"])


def test_a_full_disk_leaves_the_last_checkpoint(lab):
    lab.write(direct("qsf", UNCODED, sweep={"ebn0_db": list(range(30))}, stop=frames(200)))
    room = len(json.dumps(lab.unbroken(), indent=2)) * 9 // 10
    done = lab.run(status=3,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cannot write" in done.stderr
    assert lab.saved()["complete"] is False
    lab.run("--resume")
    assert counts(lab.saved()["points"]) == counts(lab.unbroken()["points"])
    assert sorted(path.name for path in lab.out.iterdir()) == ["results.csv", "results.json"]


def test_cases_resume_by_name_and_none_may_be_dropped(lab):
    cases = [{"name": f"gain {gain}", "set": {"links.r-d.gain_db": gain}} for gain in (0, 5)]
    lab.write({**SMALL, "cases": cases[1:]})
    lab.run()
    lab.write({**SMALL, "cases": cases})
    lab.run("--resume", "--set", "stop.frame_errors=30")
    unbroken = lab.unbroken("--set", "stop.frame_errors=30")
    assert ([counts(case["points"]) for case in lab.saved()["cases"]]
            == [counts(case["points"]) for case in unbroken["cases"]])
    assert "'gain 5'" in lab.run("--resume", "--case", "gain 0", "--set", "stop.frame_errors=30",
                                 status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("keys", [
    {"sweep": {"ebn0_db": [0, 4, 8, 12]}, "stop": {"frames": 4e5, "frame_errors": 3e4}},
    {"sweep": {"ebn0_db": [0, 60], "target": {"fer": 1e-7}}, "sampling": "importance", "crc": 24,
     "stop": {"frame_errors": 0, "relative_error": 0.008}},
], ids=["plain", "weighted search"])
def test_a_run_killed_twenty_times_equals_the_unbroken_one(lab, keys):
    lab.write(relayed(**keys))
    started = time.monotonic()
    unbroken = lab.unbroken()
    mean_life = (time.monotonic() - started) / 20
    draws = random.Random(1)
    resumed_midway = 0
    for _ in range(20):
        with lab.start() as process:
            time.sleep(draws.uniform(0, mean_life) + (1.05 if draws.random() < 0.1 else 0))
            process.send_signal(draws.choice([signal.SIGKILL, signal.SIGKILL, signal.SIGINT]))
        if (lab.out / "results.json").exists():
            resumed_midway += bool(lab.saved()["points"]) and not lab.saved()["complete"]
    lab.run("--resume")
    assert resumed_midway >= 5
    assert counts(lab.saved()["points"]) == counts(unbroken["points"])
    assert lab.saved().get("required") == unbroken.get("required")


@pytest.mark.parametrize("keys, arguments", [
    ({"sweep": {"ebn0_db": [10, 30]}}, ["--shard", "2/3"]),
    ({"sweep": {"ebn0_db": [10, 30], "target": {"fer": 1e-4}}}, []),
], ids=["shard", "search"])
def test_the_daemons_go_on_from_a_weighted_run_in_process(lab, keys, arguments):
    lab.write(relayed(sampling="importance", stop={"frame_errors": 30}, **keys))
    lab.run(*arguments)
    arguments = [*arguments, "--set", "stop.frame_errors=60"]
    relaylab("run", lab.file, "--out", lab.out, "--resume", *arguments)
    unbroken = lab.unbroken(*arguments)
    assert lab.saved().get("required") == unbroken.get("required")
    assert all(point in counts(lab.saved()["points"]) for point in counts(unbroken["points"]))
