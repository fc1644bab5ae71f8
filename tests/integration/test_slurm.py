"""`relaylab submit`, against a stand-in for sbatch and against a real Slurm of one node."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import pytest

from harness import (BUILD, counts, document, frames, link, network, points, refusal, relayed,
                     with_topology)

FIXED = relayed(sweep={"ebn0_db": [2, 8]}, stop=frames(301))

# Runs each job at once, but for the task that SKIP_TASK names.
STAND_IN = f"""#!{sys.executable}
import json, os, subprocess, sys
options = dict((word + "=").split("=")[:2] for word in sys.argv[1:-1])
with open(os.path.dirname(sys.argv[0]) + "/calls", "a") as calls:
    print(json.dumps(sys.argv[1:]), file=calls)
status = 0
for task in range(1, int(options.get("--array", "1-1").split("-")[1]) + 1):
    log = os.path.join(options["--chdir"], options["--output"].replace("%a", str(task)))
    if "--array" not in options or str(task) != os.environ.get("SKIP_TASK"):
        status = subprocess.call(["sh", sys.argv[-1]], stdout=open(log, "w"), stderr=-2,
                                 env={{**os.environ, "SLURM_ARRAY_TASK_ID": str(task)}})
print("41;cluster" if "--array" in options else "42;cluster")
sys.exit(status if "--wait" in options else 0)
"""


# Runs nothing, and answers with ANSWER.
RECORDER = f"""#!{sys.executable}
import json, os, sys
with open(os.path.dirname(sys.argv[0]) + "/calls", "a") as calls:
    print(json.dumps(sys.argv[1:-1]), file=calls)
print(os.environ["ANSWER"])
"""


@pytest.fixture
def stand_in(tmp_path):
    (tmp_path / "sbatch").write_text(STAND_IN)
    (tmp_path / "sbatch").chmod(0o755)
    return {"PATH": f"{tmp_path}:{os.environ['PATH']}"}


def test_it_submits_an_array_and_a_merge_that_depends_on_it(tmp_path, stand_in):
    out = tmp_path / "it's $HOME; a folder"
    jobs = document("submit", FIXED, "--shards", 3, "--out", out, "--set", "seed=7", "--",
                    "--partition=long", env=stand_in)
    assert (jobs["array_job"], jobs["merge_job"]) == (41, 42)
    array, merge = map(json.loads, (tmp_path / "calls").read_text().splitlines())
    assert {"--array=1-3", "--requeue", "--partition=long"} <= set(array)
    assert {"--dependency=afterany:41", "--partition=long"} <= set(merge)
    result = json.loads((out / "results.json").read_text())
    assert counts(result["points"]) == counts(points(FIXED, "--set", "seed=7"))


def test_submitting_again_finishes_a_lost_shard_but_never_overwrites(tmp_path, stand_in):
    arguments = ["--shards", 3, "--out", tmp_path / "out", "--wait"]
    done = with_topology("submit", FIXED, *arguments, env={**stand_in, "SKIP_TASK": "2"}, status=3)
    assert "missing shards: 2/3" in done.stdout
    assert "another submission" in with_topology(
        "submit", FIXED, *arguments, "--set", "seed=2", env=stand_in, status=2).stderr
    assert (counts(document("submit", FIXED, *arguments, env=stand_in)["points"])
            == counts(points(FIXED)))
    assert "already holds results" in with_topology(
        "submit", FIXED, *arguments, env=stand_in, status=2).stderr


@pytest.mark.parametrize("cases", [{}, {"cases": [{"name": "a"}, {"name": "b"}]}], ids=len)
def test_submitting_again_with_a_larger_stop_extends_the_sum(tmp_path, stand_in, cases):
    def submit(count, shards=3):
        return ("submit", {**FIXED, **cases, "stop": frames(count)}, "--shards", shards, "--out",
                tmp_path / "out", "--wait")

    first = document(*submit(301), env=stand_in)
    assert "same --shards" in with_topology(*submit(500, 4), env=stand_in, status=2).stderr
    assert json.loads((tmp_path / "out/results.json").read_text()) == first
    extended = document(*submit(500), env=stand_in)
    for case in extended.get("cases", [extended]):
        assert counts(case["points"]) == counts(points({**FIXED, "stop": frames(500)}))


@pytest.mark.parametrize("choice", [[], ["--case", "it's 6"]], ids=["all", "one"])
def test_cases_are_submitted_as_they_would_run(tmp_path, stand_in, choice):
    def essence(result):
        return [(case["name"], case["x"], counts(case["points"]))
                for case in result.get("cases", [result])]

    study = {**FIXED, "cases": [{"name": f"it's {x}", "x": x, "set": {"links.r-d.gain_db": x}}
                                for x in (0, 6)]}
    merged = document("submit", study, *choice, "--shards", 2, "--out", tmp_path / "out", "--wait",
                      env=stand_in)
    assert essence(merged) == essence(document("run", study, *choice, "--in-process"))


def test_waiting_passes_a_failed_expectation_on(tmp_path, stand_in):
    with_topology("submit", {**FIXED, "expect": [{"fer": {"max": 0}}]}, "--shards", 2, "--out",
                  tmp_path / "out", "--wait", env=stand_in, status=1)


def test_it_says_what_is_missing(tmp_path):
    assert "needs --shards" in refusal(FIXED, "--out", tmp_path, command="submit")
    assert "needs --out" in refusal(FIXED, "--shards", 2, command="submit")
    assert "cannot start sbatch" in with_topology(
        "submit", FIXED, "--shards", 2, "--out", tmp_path, env={"PATH": str(tmp_path)},
        status=3).stderr


def recorded(folder, stand_in, words, answer="41"):
    """What sbatch gets for the shards, and for the merge."""
    (folder / "sbatch").write_text(RECORDER)
    jobs = document("submit", FIXED, "--shards", 40, "--out", folder / "out", "--", *words,
                    env={**stand_in, "ANSWER": answer})
    assert jobs["array_job"] == 41
    return map(json.loads, (folder / "calls").read_text().splitlines())


@pytest.mark.parametrize("given, for_shards, for_merge", [
    *((words, words, "") for words in [
        "--array=1-40%10", "--array 1-40:50,7%99", "-a 1-40%10", "-a3,4", "--arr=1-40",
        "--dependency=afterok:7", "-d singleton", "--depend afterok:7", "-H", "-o all.log"]),
    ("-Q --quiet", "", ""), ("-vQa 1-9 -p a", "-v -a 1-9 -p a", "-v -p a"), ("-W", "", "-W"),
    *((words, words, words) for words in ["-JQueue -Aad", "--deadline=noon --wait-all-nodes=1"])])
def test_each_argument_goes_to_the_job_that_it_is_meant_for(tmp_path, stand_in, given, for_shards,
                                                            for_merge):
    array, merge = recorded(tmp_path, stand_in, given.split())
    assert array[array.index("--open-mode=append") + 1:] == for_shards.split()
    assert merge[merge.index("--open-mode=truncate") + 1:] == for_merge.split()


@pytest.mark.parametrize("answer, cluster", [
    ("41;west", "west"), ("2 hours left\nSubmitted batch job 41 on cluster west", "west"),
    ("41", "east,west")])
def test_the_merge_goes_to_the_cluster_that_took_the_shards(tmp_path, stand_in, answer, cluster):
    array, merge = recorded(tmp_path, stand_in, ["-M", "east,west"], answer)
    assert "east,west" in array and "east,west" not in merge
    assert {f"--clusters={cluster}", "--dependency=afterany:41"} <= set(merge)


@pytest.mark.parametrize("indexes", ["0-3", "1-5%2", "1-3:2,9"])
def test_an_array_task_that_is_no_shard_is_refused(tmp_path, stand_in, indexes):
    assert "the shards are 1 to 4" in with_topology(
        "submit", FIXED, "--shards", 4, "--out", tmp_path / "out", "--", "-a", indexes,
        env=stand_in, status=2).stderr
    assert not (tmp_path / "calls").exists()


@pytest.mark.parametrize("slurm, threads", [
    ({}, 1), ({"SLURM_CPUS_ON_NODE": "48"}, 48), ({"SLURM_CPUS_ON_NODE": "9999"}, 1024),
    ({"SLURM_CPUS_ON_NODE": "48", "SLURM_CPUS_PER_TASK": "4"}, 4)])
def test_a_shard_has_a_thread_for_each_of_its_cpus(tmp_path, stand_in, slurm, threads):
    recorded(tmp_path, stand_in, [])
    job = (tmp_path / "out/shard.sh").read_text().replace("exec ", "echo ")
    assert f" --threads {threads} " in subprocess.check_output(["/bin/sh", "-c", job], env=slurm,
                                                               text=True)


def test_a_thousand_cases_are_submitted_as_they_would_run(tmp_path, stand_in):
    links = [link(*ends) for relay in ["p", "q"] for ends in [("s", relay), (relay, "d")]]
    study = network("decode-forward", links, {"family": "uncoded", "k": 32}, sweep={"ebn0_db": 9},
                    stop=frames(4))
    variants = [{"nodes": dict(reversed(study["nodes"].items())), "links.s-q.gain_db": 1},
                {"links.q-d.gain_db": -5}, {"scheme.type": "amplify-forward"}, {"stop.frames": 2},
                {"links": links[:2], "nodes.q": None}]
    study["cases"] = [{"name": f"c{i}", "set": {"seed": i, **variants[i % 5]}} for i in range(1000)]
    study["cases"][0]["set"]["expect"] = [{"fer": {"max": 1}}]
    merged = document("submit", study, "--shards", 1, "--out", tmp_path / "out", "--wait",
                      env=stand_in)
    assert "nodes" in json.loads((tmp_path / "out/topology.json").read_text())
    direct = document("run", study, "--in-process", "--threads", 1)
    for got, expected in zip(merged["cases"], direct["cases"], strict=True):
        assert got["topology"] == expected["topology"]
        assert counts(got["points"]) == counts(expected["points"])


SLURM_CONF = """ClusterName=lab
SlurmctldHost=lab(192.0.2.1)
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=lab NodeAddr=192.0.2.1 CPUs=2
PartitionName=lab Nodes=lab Default=YES State=UP
"""

# It is process 1 of its own namespaces, so the daemons end with it and reach nothing outside.
CLUSTER = """set -e
hostname lab
ip link set lo up
ip link add one type veth peer name two
ip address add 192.0.2.1/24 dev one
ip link set one up
ip link set two up
mkdir state spool
(umask 077; head -c 64 /dev/urandom > munge.key)
munged --force --key-file="$PWD/munge.key" --socket="$PWD/munge.socket" \
    --pid-file="$PWD/munge.pid" --log-file="$PWD/munge.log" --seed-file="$PWD/munge.seed"
slurmctld -D > slurmctld.log 2>&1 &
slurmd -D -N lab > slurmd.log 2>&1 &
until sinfo --noheader --format=%t | grep -qx idle; do sleep 0.2; done
"""


def on_real_slurm(folder, commands):
    """What shell commands print, on a cluster of their own."""
    if os.geteuid() != 0:
        pytest.skip("a network namespace needs root")
    for program in ("unshare", "ip", "munged", "slurmctld", "slurmd", "sbatch"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    (folder / "slurm.conf").write_text(SLURM_CONF.format(folder=folder))
    done = subprocess.run(
        ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child", "sh", "-c",
         CLUSTER + commands], cwd=folder, capture_output=True, text=True, timeout=150,
        env={**os.environ, "SLURM_CONF": str(folder / "slurm.conf")})
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.lab
def test_four_shards_on_a_real_slurm_give_the_unsharded_digest(tmp_path):
    (tmp_path / "topology.json").write_text(json.dumps(FIXED))
    printed = on_real_slurm(tmp_path, f"""{shlex.quote(str(BUILD / "relaylab"))} submit \
        topology.json --shards 4 --out out --wait --json -- --time=5""")
    result = json.loads(printed)
    assert (result["complete"], result["merged"]["shards"]) == (True, 4)
    assert counts(result["points"]) == counts(points(FIXED))


@pytest.mark.lab
def test_a_task_that_a_real_slurm_requeues_goes_on_from_its_checkpoint(tmp_path):
    topology = relayed(sweep={"ebn0_db": [0, 1]}, stop={**frames(10**9), "seconds": 3})
    (tmp_path / "topology.json").write_text(json.dumps(topology))
    on_real_slurm(tmp_path, f"""
        {shlex.quote(str(BUILD / "relaylab"))} submit topology.json --shards 1 --out out
        until [ "$(grep -c digest out/shard-1-of-1/results.json)" = 2 ]; do sleep 0.1; done
        cp out/shard-1-of-1/results.json before.json
        task=$(squeue --noheader --name=relaylab-shard --format=%i)
        scontrol requeue "$task"
        until squeue --noheader --name=relaylab-shard --format=%t | grep -qx PD; do sleep 0.2; done
        sleep 2  # Slurm refuses a start in the second in which it revoked the task's credential
        scontrol update JobId="$task" StartTime=now
        until [ -e out/results.json ]; do sleep 0.2; done""")
    before = json.loads((tmp_path / "before.json").read_text())
    after = json.loads((tmp_path / "out" / "results.json").read_text())
    assert "interrupted" in (tmp_path / "out" / "shard-1.log").read_text()
    assert after["complete"] and not before["complete"]
    assert counts(after["points"])[0] == counts(before["points"])[0]


@pytest.mark.lab
def test_a_real_slurm_takes_the_users_array_dependency_and_whole_node(tmp_path):
    (tmp_path / "topology.json").write_text(json.dumps(FIXED))
    submit = f"{shlex.quote(str(BUILD / 'relaylab'))} submit topology.json --out out"
    printed = on_real_slurm(tmp_path, f"""
        {submit} --shards 1001 2> too-many.log || true
        first=$(sbatch --parsable --hold --wrap true)
        SBATCH_ARRAY_INX=1-2 {submit} --shards 2 -- -Q --exclusive --array=1-2%1 \\
            --dependency=afterok:$first > /dev/null
        squeue --noheader --array --name=relaylab-merge --format='%K %E'
        scontrol release $first
        until [ -e out/results.json ]; do sleep 0.2; done""")
    assert "MaxArraySize" in (tmp_path / "too-many.log").read_text()
    [merge] = printed.splitlines()
    assert merge.startswith("N/A afterany:")
    result = json.loads((tmp_path / "out/results.json").read_text())
    assert counts(result["points"]) == counts(points(FIXED))
