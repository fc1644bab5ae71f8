"""Prints how well the daemons carry real traffic. All figures are by the clock, and so want a quiet
machine. The runs are in namespaces of their own, which need no root where /dev/net/tun is open.
"""

import json
import os
import pathlib
import re
import socket
import subprocess
import sys
import time

from bench import BUILD, WIMAX, relaylab, row, topology

SECONDS = int(os.environ.get("RELAYLAB_BENCH_SECONDS", 10))
RATE = 4e6
TUN = {"s": {"address": "10.88.0.1/24", "netns": "left"},
       "d": {"address": "10.88.0.2/24", "netns": "right"}}
DATA_BYTES, FRAME_BYTES, SIZE_FIELD = 138, 144, 2
PEER = "10.88.0.2"


def ping(count, interval):
    """The round trips in ms."""
    output = subprocess.run(["ip", "netns", "exec", "left", "ping", "-c", str(count), "-i",
                             str(interval), PEER], text=True, stdout=subprocess.PIPE).stdout
    return sorted(map(float, re.findall(r"time=([\d.]+)", output)))


def use_tcp():
    """An idle ping, and then one beside a download."""
    with subprocess.Popen(["ip", "netns", "exec", "right", "iperf3", "-s", "-1"],
                          stdout=subprocess.DEVNULL):
        idle = ping(50, 0.02)
        with subprocess.Popen(["ip", "netns", "exec", "left", "iperf3", "-c", PEER, "-J", "-t",
                               str(SECONDS)], stdout=subprocess.PIPE) as client:
            busy = ping(10 * SECONDS, 0.1)
            received = json.loads(client.communicate()[0])["end"]["sum_received"]
    return {"idle": idle, "busy": busy, "tcp": received["bits_per_second"]}


def send(host, port, bits_per_second):
    """Offers 1,316-byte datagrams at a steady rate."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        started, sent = time.monotonic(), 0
        while (elapsed := time.monotonic() - started) < SECONDS:
            for sent in range(sent + 1, int(elapsed * float(bits_per_second) / 8 / 1316) + 1):
                sender.sendto(bytes(1316), (host, int(port)))
            time.sleep(0.002)


def flood_both_ways():
    """Each end has the port that the other sends to, so that no ICMP comes back."""
    ends = [subprocess.Popen(["ip", "netns", "exec", netns, sys.executable, __file__, "flood",
                              peer], stdout=subprocess.DEVNULL)
            for netns, peer in [("left", PEER), ("right", "10.88.0.1")]]
    for end in ends:
        end.wait()


def flood(peer):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("", 5000))
        send(peer, 5000, RATE / 3)
        time.sleep(0.5)


def flood_listener(bits_per_second):
    send(*os.environ["RELAYLAB_LISTEN"].split(":"), bits_per_second)


def carry(settings, *application):
    """The results of a run, and what this file's function of that name returned in it."""
    command = f"'{sys.executable}' '{__file__}' {' '.join(application)} >/run/found"
    results = json.loads(relaylab(BUILD, "run", settings, "--threads", 1, "--exec", command)[0])
    return results, json.loads(pathlib.Path("/run/found").read_text())


def steady_rate(results, field):
    """For each second, without the first and the last ones."""
    rows = results["timeline"][1:SECONDS]
    return sum(second[field] for second in rows) / len(rows)


def print_tcp():
    settings = {**topology(WIMAX, 10, "decode-forward"), "symbol_rate": RATE}
    results, found = carry({**settings, "traffic": {"tun": TUN}}, "use_tcp")
    point, flows = results["points"][0], results["traffic"]["flows"]
    # A full segment has 1,448 bytes of 1,500. Every second one draws an acknowledgement of 52.
    left = DATA_BYTES / FRAME_BYTES * 1448 / (1500 + SIZE_FIELD + (52 + SIZE_FIELD) / 2)
    row("iperf3's TCP", found["tcp"] / 1e3, "kbit/s", "at least 0.85",
        what_is_left=RATE * point["throughput"] * left / 1e3)
    row("acknowledgements for 100 segments",
        100 * flows["back"]["datagrams_in"] / flows["forward"]["datagrams_in"], "")
    air_time = 2e3 * 2 * WIMAX["n"] / RATE
    row(f"idle ping, median, over its {air_time:.1f} ms on the air",
        found["idle"][len(found["idle"]) // 2] - air_time, "ms", "at most 3")
    row("ping beside that TCP, the slowest", found["busy"][-1], "ms", "under 300")
    row("and lost", 100 - 10 * len(found["busy"]) / SECONDS, "%", "under 5")
    row("the most that the daemons were late", 1e3 * results["traffic"]["late_seconds"], "ms")


def print_two_way_relay():
    first = [{"from": "s", "of": "a"}, {"from": "d", "of": "b"}]
    settings = {**topology(WIMAX, 0, "decode-forward"), "symbol_rate": RATE,
                "sweep": {"esn0_db": 3},
                "flows": {"a": {"from": "s", "to": "d"}, "b": {"from": "d", "to": "s"}},
                "links": [{"from": end, "to": "r", "model": "awgn", "both_ways": True}
                          for end in "sd"], "traffic": {"tun": TUN}}
    three, four = (
        8e-3 * steady_rate(carry({**settings, "scheme": {"type": "custom", "slots": first + last}},
                                 "flood_both_ways")[0], "bytes_out")
        for last in ([{"from": "r", "of": ["a", "b"]}], [{"from": "r", "of": of} for of in "ab"]))
    row("two-way UDP in three slots, with an XOR", three, "kbit/s", "at least 1.25",
        four_slots=four)


def print_unpaced():
    settings = topology(WIMAX, 10, "decode-forward")
    stop = {"frames": 1e12, "frame_errors": 0, "seconds": SECONDS}
    [point] = json.loads(relaylab(BUILD, "run", {**settings, "stop": stop}, "--threads",
                                  1)[0])["points"]
    simulated = point["frames"] / point["seconds"]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        traffic = {"listen": "127.0.0.1:0", "deliver": f"127.0.0.1:{sink.getsockname()[1]}"}
        results, _ = carry({**settings, "traffic": traffic}, "flood_listener",
                           str(1.2 * simulated * 8 * DATA_BYTES))
    row("unpaced UDP", steady_rate(results, "frames"), "frames/s", "at least 0.7",
        simulated=simulated)


def main():
    print(f"\nReal traffic through decode-forward at 4e6 symbols a second, for {SECONDS} s each; "
          f"the load is {os.getloadavg()[0]:.1f}", flush=True)
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    prepare = 'ip link set lo up && mount -t tmpfs tmpfs /run && exec "$@"'
    if not os.access("/dev/net/tun", os.W_OK):
        print("  this user may not open /dev/net/tun")
        return
    subprocess.run(["unshare", *as_root, "--net", "--mount", "sh", "-c", prepare, "sh",
                    sys.executable, __file__, "measure"], check=True,
                   env={**os.environ, "XDG_RUNTIME_DIR": "/run",
                        "PATH": f"{os.environ['PATH']}:/usr/sbin:/sbin"})


def measure():
    print_tcp()
    print_two_way_relay()
    print_unpaced()
    sys.exit()


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
    else:
        main()
