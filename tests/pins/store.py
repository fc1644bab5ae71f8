#!/usr/bin/python3
"""Writes the folders of stored/ that are missing, from the build that RELAYLAB_BUILD names."""

import json
import pathlib
import signal
import subprocess
import sys
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "integration"))

from harness import BUILD, frames, network, relayed, relaylab  # noqa: E402
from pins import PINS  # noqa: E402
from specimens import ERASURE_LINKS  # noqa: E402

PLAIN = relayed(sweep={"ebn0_db": [2, 6]}, stop=frames(200))
CASES = [{"name": "near", "x": 0.3, "set": {"links.s-r.distance": 0.3}},
         {"name": "harq", "x": 1, "set": {"scheme.harq": True, "crc": 16}}]
SHARDS = {f"shard-{index}": ["--shard", f"{index}/2"] for index in (1, 2)}
SHORTER = {"shorter": ["--set", "stop.frames=90"]}
ONE_POINT = {"shorter": ["--set", "sweep.erasure=0.5", "--set", "stop.frames=10"]}


def compressing(method):
    return network({"type": "compress-forward", "method": method}, ERASURE_LINKS,
                   {"family": "wimax", "n": 576, "rate": "2/3A"},
                   sweep={"erasure": [0.1, 0.5, 0.6]}, stop=frames(20))


# Each topology is run whole, and with each of these lists of arguments.
STUDIES = {
    "plain": (PLAIN, {**SHORTER, **SHARDS}),
    "cases": ({**PLAIN, "cases": CASES}, {**SHORTER, **SHARDS}),
    "weighted": ({**PLAIN, "sampling": "importance", "sweep": {"ebn0_db": [10, 30]}},
                 {**SHORTER, **SHARDS}),
    "search": ({**PLAIN, "sweep": {"ebn0_db": [0, 20], "target": {"fer": 0.05}},
                "stop": {"frame_errors": 30}}, {}),
    "syndrome": (compressing("syndrome"), {**ONE_POINT, **SHARDS}),
    "nested": (compressing("nested"), ONE_POINT),
    "interrupted": ({**PLAIN, "stop": frames(6000)}, {}),
}


def interrupt(folder):
    command = [BUILD / "relaylab", "run", folder / "topology.json", "--in-process", "--threads",
               "1", "--out", folder / "shorter"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (folder / "shorter/results.json").exists():
            time.sleep(0.01)
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130, "the run ended too soon; give it more frames"


def main():
    for name, (topology, runs) in STUDIES.items():
        folder = PINS / "stored" / name
        if folder.exists():
            continue
        folder.mkdir(parents=True)
        (folder / "topology.json").write_text(json.dumps({"name": name, **topology}) + "\n")
        for run, arguments in {"whole": [], **runs}.items():
            relaylab("run", folder / "topology.json", "--in-process", "--out", folder / run,
                     *arguments)
        if name == "interrupted":
            interrupt(folder)


if __name__ == "__main__":
    main()
