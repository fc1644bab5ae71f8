"""No daemon's memory grows with the frames that it handles, or with the junk that it gets."""

import pathlib
import random
import re
import socket

import pytest

from harness import counts, frames, points, relayed
from lab import ENDLESS, Run, until

pytestmark = pytest.mark.slow

# Less than a leak of one byte for each frame or datagram below.
SLACK_KIB = 256
TINY = relayed(code={"family": "uncoded", "k": 32}, sweep={"ebn0_db": 10}, stop=ENDLESS)


def memory_kib(state):
    return {node["name"]: int(re.search(
        r"RssAnon:\s+(\d+)", pathlib.Path(f"/proc/{node['pid']}/status").read_text()).group(1))
        for node in state["nodes"]}


def assert_flat(before, after):
    print("KiB before and after:", before, after)
    assert all(after[name] - before[name] < SLACK_KIB for name in before), (before, after)


def test_memory_stays_flat_over_ten_million_frames(tmp_path):
    with Run(tmp_path, TINY, "--threads", 1) as run:
        # Each daemon's memory settles in its first seconds, about 2 MB above its start.
        settled = run.when(lambda state: state["point"]["seconds"] > 10, 600)
        before, enough = memory_kib(settled), settled["point"]["frames"] + 1e7
        after = memory_kib(run.when(lambda state: state["point"]["frames"] > enough, 1200))
    assert_flat(before, after)
    assert "restart" not in run.log()


@pytest.mark.parametrize("has_key", [False, True], ids=["open", "keyed"])
def test_memory_stays_flat_under_junk(tmp_path, has_key):
    (tmp_path / "key").write_bytes(bytes(range(32)))
    generator = random.Random(1)
    # Noise, noise behind each frame head, and a well-formed message of no session.
    junk = [head + generator.randbytes(generator.randrange(300))
            for head in [b"", b"RLB\0", b"RLB\1"] for _ in range(30)] + [b"RLB\0\x18\x01"] * 10
    key = ["--key-file", tmp_path / "key"] if has_key else []
    with Run(tmp_path, TINY, "--threads", 1, *key) as run, \
            socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        state = run.when(lambda state: state["point"]["frames"] > 1e5, 600)
        targets = [("127.0.0.1", int(node["address"].split(":")[1])) for node in state["nodes"]]

        def has_dropped(count):
            for data in junk * 300:
                for target in targets:
                    stranger.sendto(data, target)
            return all(sum(node["dropped"][reason] for reason in ["malformed", "bad_tag"]) > count
                       for node in run.state()["nodes"])

        until(lambda: has_dropped(2e4), 300)
        before = memory_kib(state)
        until(lambda: has_dropped(3e5), 600)
        assert_flat(before, memory_kib(state))
        run.process.terminate()
        [point] = run.finish(130)["points"]
    assert "restart" not in run.log()
    assert counts([point]) == counts(points({**TINY, "stop": frames(point["frames"])}))
