"""Prints what `sample_bits: 8` gains on a gigabit link to the destination, and what it costs in dB.

The link is a pair of veth devices between two namespaces of its own, which need no root. The bytes
on it do not depend on the machine's load; the frames a second by the clock do.
"""

import json
import math
import os
import pathlib
import subprocess
import sys
import tempfile
import time

from bench import BUILD, NR, WIMAX, relaylab, row, topology

FRAMES = 40000
BYTES_A_SECOND = 1e9 / 8
PREAMBLE_CRC_AND_GAP = 24
CHANNEL = "10.89.0.1:7437"


def call(command, *prefix):
    return subprocess.check_output([*prefix, *command.split()], text=True)


def lay_link(far):
    """Returns the prefix of a command at the far end."""
    while os.readlink(f"/proc/{far.pid}/ns/net") == os.readlink("/proc/self/ns/net"):
        time.sleep(0.01)
    there = ["nsenter", f"--net=/proc/{far.pid}/ns/net"]
    call("ip link set lo up")
    call(f"ip link add near type veth peer name far netns {far.pid}")
    for device, number, prefix in [("near", 1, []), ("far", 2, there)]:
        call(f"ip address add 10.89.0.{number}/24 dev {device}", *prefix)
        call(f"ip link set {device} up", *prefix)
    call("ip link set near gso_max_segs 1")  # so that it counts each datagram's headers
    call("tc qdisc add dev near root tbf rate 1gbit burst 256k limit 16m "
         f"overhead {PREAMBLE_CRC_AND_GAP}")
    return there


def bytes_sent():
    sent = json.loads(call("ip -json -statistics link show near"))[0]["stats64"]["tx"]
    return sent["bytes"] + PREAMBLE_CRC_AND_GAP * sent["packets"]


def cross_link(folder, there, sample_bits):
    """The bytes on the link for each frame, and the frames a second by the clock."""
    path = folder / "link.json"
    path.write_text(json.dumps({**topology(WIMAX, 10, "decode-forward"), "sample_bits": sample_bits,
                                "channel": {"address": CHANNEL},
                                "stop": {"frames": FRAMES, "frame_errors": 0}}))
    options = [path, "--key-file", folder / "key"]
    before = bytes_sent()
    others = [subprocess.Popen([BUILD / f"relaylab-{role}", *options], stderr=subprocess.DEVNULL)
              for role in ["channel", "source", "relay"]]
    try:
        results = subprocess.check_output([*there, BUILD / "relaylab-destination", *options,
                                           "--json"], stderr=subprocess.DEVNULL)
    finally:
        for daemon in others:
            daemon.terminate()
            daemon.wait()
    return (bytes_sent() - before) / FRAMES, FRAMES / json.loads(results)["points"][0]["seconds"]


def print_link():
    print("Decode-forward with WiMAX (2304, 1152) and a key, over 1 Gb/s with an MTU of 1,500")
    with tempfile.TemporaryDirectory() as name, \
            subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE) as far:
        folder = pathlib.Path(name)
        (folder / "key").write_bytes(os.urandom(32))
        there = lay_link(far)
        measured = {bits: cross_link(folder, there, bits) for bits in [32, 8]}
    for bits, (size, rate) in measured.items():
        row(f"{bits} bits: on the link for each frame", size, "bytes")
        row("the frames that fill the link", BYTES_A_SECOND / size, "frames/s",
            "at least 3.5" * (bits == 8), floats=bits == 8 and BYTES_A_SECOND / measured[32][0])
        row("by the clock", rate, "frames/s", floats=bits == 8 and measured[32][1])


def loss_db(settings, frames, step_db):
    """Both converters meet the same noise. The slope of the curve turns errors into dB."""
    def errors(sample_bits, ebn0_db):
        run = {**settings, "sample_bits": sample_bits, "sweep": {"ebn0_db": ebn0_db},
               "stop": {"frames": frames, "frame_errors": 0}}
        [point] = json.loads(relaylab(BUILD, "run", run, "--in-process")[0])["points"]
        return point["frame_errors"]

    level = settings["sweep"]["ebn0_db"]
    exact = errors(32, level)
    return (step_db * math.log(errors(8, level) / exact)
            / math.log(errors(32, level - step_db) / exact))


def print_losses():
    print("\nThe loss of 8 bits")
    for name, settings, frames, step_db in [
            ("WiMAX, AWGN", topology(WIMAX, 1.4), 40000, 0.1),
            ("WiMAX, decode-forward under fading", topology(WIMAX, 5, "decode-forward"), 80000, 1),
            ("5G, 64-QAM, AWGN", {**topology(NR, 5.4), "modulation": "64qam"}, 10000, 0.1)]:
        row(name, 1e3 * loss_db(settings, frames, step_db), "mdB", "at most 50")


if __name__ == "__main__":
    if sys.argv[1:] == ["inside"]:
        print_link()
    else:
        subprocess.run(["unshare", "--map-root-user", "--net", sys.executable, __file__, "inside"],
                       check=True)
        print_losses()
