#!/usr/bin/python3
"""Records the pins that are missing, from the build that RELAYLAB_BUILD names."""

import copy
import json
import pathlib
import re
import sys

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[1] / "integration"))

from harness import TOPOLOGIES, document  # noqa: E402
from networks import NETWORKS  # noqa: E402
from pins import PINS, output  # noqa: E402
from specimens import SPECIMENS  # noqa: E402

RUN = ["run", "--in-process", "--threads", "1"]
AXES = ["ebn0_db", "esn0_db", "erasure"]
SLOW_BITS = 10000  # in slot 0


def axis_of(topology):
    return next((key for key in AXES if key in topology.get("sweep", {})), None)


def call(pin, *command):
    return {"command": list(command), "output": output(pin, command)}


def course(replay):
    """Who heard whom, and who decoded."""
    return [(step["node"], step.get("decoded"), [slot["from"] for slot in step["heard"]])
            for step in replay["steps"]]


def replays(pin, run, most):
    """A failed frame, and then frames that each take another course."""
    axis = axis_of(run["topology"])
    failing = [point for point in run["points"] if point["frame_errors"]][0]
    frames = [(failing, failing["failed_frames"][0])]
    frames += [(point, frame) for frame in range(2 * most) for point in run["points"][::-1]]
    arguments = ["--set", "traffic=null"] if "traffic" in run else []
    kept = []
    for point, frame in frames:
        at = ["--at", str(point[axis])] if axis else []
        replay = call(pin, "replay", *arguments, *at, "--frame", str(frame))
        if all(course(replay["output"]) != course(other["output"]) for other in kept):
            kept.append(replay)
        if len(kept) == most:
            break
    return kept


def record_run(pin, most_replays):
    run = call(pin, *RUN)
    calls = [run, *replays(pin, run["output"], most_replays)]
    del run["output"]["topology"]  # `check` pins it
    return calls


def record_topology(name, topology):
    topology = copy.deepcopy(topology)
    if "path" in topology["code"]:
        topology["code"]["path"] = "hamming.alist"
    pin = {"topology": topology, "arguments": [], "slow": False}
    calls = record_run(pin, 3) + [call(pin, "check")]
    if name.startswith("specimens/") or name.endswith(("/odd-qpsk", "/nakagami", "/unequal")):
        try:
            calls.append(call(pin, "theory"))
        except AssertionError as refusal:
            print(f"{name} has no theory: {refusal}")
    return {**pin, "calls": calls}


def shortened(case):
    """Arguments for short runs of an example, at ever worse points."""
    topology = case["topology"]
    if "traffic" in topology:
        yield ["traffic.file=payload", "traffic.output=copy", "sweep.ebn0_db=2"]
        return
    stop = f"stop={{frames: {max(1, min(20, 20000 // case['code']['slots'][0]))}}}"
    axis = axis_of(topology)
    values = topology["sweep"][axis]
    for step in range(8):
        worst = min(max(values) + step / 8, 1) if axis == "erasure" else min(values) - step**2 / 4
        yield [stop, f"sweep={{{axis}: {round(worst, 6)}}}"]


def record_example(path, case, chosen):
    text = re.sub(r"^#.*\n", "", path.read_text(), flags=re.MULTILINE)
    slow = case["code"]["slots"][0] >= SLOW_BITS or "papers" in path.relative_to(TOPOLOGIES).parts
    for settings in shortened(case):
        arguments = [word for setting in ["expect=null", *settings] for word in ("--set", setting)]
        pin = {"topology": text, "arguments": chosen + arguments, "slow": slow}
        if output(pin, RUN)["points"][0]["frame_errors"]:
            return {**pin, "calls": record_run(pin, 1)}
    raise SystemExit(f"{path}: found no point with frame errors")


def write(name, record, *arguments):
    path = PINS / f"{name}.pin"
    if path.exists():
        return
    pin = record(*arguments)
    calls = ",\n".join(json.dumps(item) for item in pin.pop("calls"))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'{json.dumps(pin)[:-1]}, "calls": [\n{calls}]}}\n')
    print(name, flush=True)


def main(prefix=""):
    for group, topologies in {"specimens": SPECIMENS, "networks": NETWORKS}.items():
        for name, topology in topologies.items():
            if f"{group}/{name}".startswith(prefix):
                write(f"{group}/{name}", record_topology, f"{group}/{name}", topology)
    for path in sorted(TOPOLOGIES.rglob("*.yaml")):
        name = f"examples/{path.relative_to(TOPOLOGIES).with_suffix('')}"
        if not name.startswith(prefix) or (PINS / f"{name}.pin").exists():
            continue
        checked = document("check", path)
        if "cases" not in checked:
            write(name, record_example, path, checked, [])
        for index, case in enumerate(checked.get("cases", [])):
            write(f"{name}@{index}", record_example, path, case, ["--case", case["name"]])


if __name__ == "__main__":
    main(*sys.argv[1:])
