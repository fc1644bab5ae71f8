"""Prints relaylab's speed, and its ratios to an earlier build and to AFF3CT if given their paths.

Every figure is CPU time unless it says otherwise, and is the best of a few runs, since a busy
machine only ever adds time. The sides of a ratio take turns, so that all meet the machine's quiet
moments. Compare figures within one run, never between two.
"""

import argparse
import contextlib
import functools
import json
import os
import pathlib
import re
import resource
import subprocess
import sys
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("RELAYLAB_BUILD", ROOT / "build"))
ROUNDS = int(os.environ.get("RELAYLAB_BENCH_ROUNDS", 3))
KERNELS = "tests/bench/bench_kernels"

WIMAX = {"family": "wimax", "n": 2304, "rate": "1/2"}
NR = {"family": "nr", "k": 2112, "n": 4224}
REGULAR = {"quasi-cyclic": {"family": "protograph", "base": [[3, 3]]},
           "unstructured": {"family": "ensemble", "lambda": {3: 1}, "rho": {6: 1}}}
ONE_THREAD = ["--in-process", "--threads", 1]
PEER_COMMON = ("-C LDPC -t 1 --dec-simd INTER --chn-implem FAST --src-type AZCW "
               "--dec-type BP_HORIZONTAL_LAYERED -e 1000000 --sim-stats --ter-freq 0").split()
# Its normalised min-sum refuses eight bits.
PEER_MIN_SUM = ["-p 16 --qnt-implem FAST --dec-implem NMS --dec-norm 0.875".split(),
                "-p 8 --qnt-implem FAST --dec-implem MS".split()]
PEER_SUM_PRODUCT = ["-p 32 --dec-implem SPA".split()]
PEER_FIXED = "-i 10 --dec-no-synd".split()


def topology(code, ebn0_db, scheme="direct"):
    relayed = scheme != "direct"
    nodes = {"s": {"role": "source"}, "r": {"role": "relay"}, "d": {"role": "destination"}}
    links = [{"from": "s", "to": "d", "model": "qsf" if relayed else "awgn"}]
    if relayed:
        links += [{"from": a, "to": b, "model": "qsf", "distance": 0.5} for a, b in ["sr", "rd"]]
    return {"scheme": {"type": scheme}, "code": code, "links": links, "sweep": {"ebn0_db": ebn0_db},
            "nodes": {name: node for name, node in nodes.items() if relayed or name != "r"}}


def two_sources(code, ebn0_db):
    """Decode-forward's links for each of two sources, whose XOR the relay sends."""
    single = topology(code, ebn0_db, "decode-forward")
    slots = [{"from": "s", "of": "a"}, {"from": "t", "of": "b"}, {"from": "r", "of": ["a", "b"]}]
    return {**single, "scheme": {"type": "custom", "slots": slots},
            "flows": {"a": {"from": "s", "to": "d"}, "b": {"from": "t", "to": "d"}},
            "nodes": {**single["nodes"], "t": {"role": "source"}},
            "links": single["links"] + [{**link, "from": "t"} for link in single["links"][:2]]}


def timed(command, text=None):
    """A command's output, the CPU seconds of it and its children, and the seconds on the clock."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    output = subprocess.run(list(map(str, command)), input=text, text=True, check=True,
                            stdout=subprocess.PIPE).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime,
            time.monotonic() - started)


def relaylab(build, command, settings, *options):
    return timed([build / "relaylab", command, "-", "--json", *options], json.dumps(settings))


def can_run(build, settings):
    return subprocess.run([build / "relaylab", "check", "-"], input=json.dumps(settings), text=True,
                          capture_output=True).returncode == 0


def best_of_rounds(*sides):
    """Each side is a function that gives named rates. Returns the highest of each, side by side."""
    rounds = [[side() for side in sides] for _ in range(ROUNDS)]
    return [{name: max(rates[name] for rates in measured) for name in measured[0]}
            for measured in zip(*rounds)]


def run_rate(build, settings, frames, *options, by_clock=False):
    """Frames for each second of a whole run, with its start-up."""
    settings = {**settings, "stop": {"frames": frames, "frame_errors": 0}}
    return frames / relaylab(build, "run", settings, *options)[2 if by_clock else 1]


def kernels(build, code, ebn0_db, *everything):
    return json.loads(timed([build / KERNELS, json.dumps(topology(code, ebn0_db)), *everything])[0])


def kernel_rates(build, code, ebn0_db):
    """Frames for each second at the best instruction set, if the build has its benchmarks."""
    if not (build / KERNELS).exists():
        return {}
    times = list(kernels(build, code, ebn0_db)["levels"].values())[-1]
    return {name: 1e9 / nanoseconds for name, nanoseconds in times.items()}


class Peer:
    """AFF3CT on the matrix that relaylab decodes, with the same Es/N0 on the same sent bits."""

    def __init__(self, program, folder, code, ebn0_db):
        matrix = folder / "peer.alist"
        described = json.loads(relaylab(BUILD, "code", topology(code, 0), "--export", matrix)[0])
        self.command = [program, *PEER_COMMON, "-K", described["k"], "-N", described["n"],
                        "--dec-h-path", matrix, "-m", ebn0_db, "-M", ebn0_db + 0.01]

    def rates(self, variants, frames, *options):
        """Frames for each second of its decoder and of its chain, at its fastest variant."""
        decoder = chain = 0
        for variant in variants:
            output, cpu, clock = timed([*self.command, *variant, "-n", frames, *options])
            # Its own timers leave the start-up out, but run on when others have the CPU.
            seconds = [float(re.search(rf"{task} +\| +\* \|\| +\S+ \| +(\S+)", output).group(1))
                       * min(1, cpu / clock) for task in ["decode_siho", r"TOTAL \| +\*"]]
            decoder, chain = max(decoder, frames / seconds[0]), max(chain, frames / seconds[1])
        return decoder, chain

    def min_sum(self, frames):
        decoder = self.rates(PEER_MIN_SUM, frames // 2, *PEER_FIXED)[0]
        return {"min-sum": decoder, "offset min-sum": decoder,
                "chain": self.rates(PEER_MIN_SUM[:1], frames, "-i", 50)[1]}


def row(what, value, unit, goal="", **others):
    """A figure, and its ratio to each of the others that has been measured."""
    ratios = [f"{value / other:.2f} x {name.replace('_', ' ')}"
              for name, other in others.items() if other]
    remarks = ", ".join(ratios) + (f" (goal: {goal})" if goal else "")
    print(f"  {what:44}{value:12,.1f} {unit:9}{remarks}".rstrip(), flush=True)


def print_kernels(earlier, peer):
    print("Kernels, for WiMAX (2304, 1152) at 10 fixed iterations")
    measured = kernels(BUILD, WIMAX, 2, "everything")
    levels = measured["levels"]
    before = (kernels(earlier, WIMAX, 2, "everything")["levels"]
              if earlier and (earlier / KERNELS).exists() else {})
    for level, times in levels.items():
        for name, nanoseconds in times.items():
            count, unit = (2304, "M/s") if name == "gaussians" else (1152, "Mb/s")
            plain, old = (others.get(name) for others in [levels["plain C"], before.get(level, {})])
            row(f"{name}, {level}", 1e3 * count / nanoseconds, unit,
                plain_C=level != "plain C" and 1e3 * count / plain,
                earlier=old and 1e3 * count / old)
    best = list(levels.values())[-1]
    row("min-sum", 1152e3 / best["min-sum"], "Mb/s", "at least 10; at most 5",
        unvectorised_C=1152e3 / levels["plain C, unvectorised"]["min-sum"],
        sum_product=1152e3 / best["sum-product"])
    if peer:
        row("sum-product", 1152e3 / best["sum-product"], "Mb/s", "over 1",
            AFF3CT=1152e-6 * peer.rates(PEER_SUM_PRODUCT, 800, *PEER_FIXED)[0])
    total = sum(measured["stages"].values())
    print("  The chain at 2 dB: " + ", ".join(
        f"{stage} {nanoseconds / total:.0%}" for stage, nanoseconds in measured["stages"].items()))


def print_code(title, settings, earlier, peer=None):
    """The chain; and for BPSK, which is all that the kernels' benchmark sends, the decoder too."""
    code, ebn0_db = settings["code"], settings["sweep"]["ebn0_db"]
    k = json.loads(relaylab(BUILD, "check", topology(code, ebn0_db))[0])["code"]["k"]
    frames = 4 * 10 ** 7 // k
    print(f"\n{title} at Eb/N0 {ebn0_db} dB")

    def measure(build):
        if build != BUILD and not (build and can_run(build, settings)):
            return {}
        return {"chain": run_rate(build, settings, frames, *ONE_THREAD),
                **({} if "modulation" in settings else kernel_rates(build, code, ebn0_db))}

    sides = best_of_rounds(lambda: measure(BUILD), lambda: measure(earlier),
                           lambda: peer.min_sum(frames // 5) if peer else {})
    for name, what, scale, unit in [
            ("min-sum", "decoder, 10 fixed iterations", k / 1e6, "Mb/s"),
            ("offset min-sum", "the same with offset: 0.5", k / 1e6, "Mb/s"),
            ("chain", "whole chain in process, up to 50 iterations", 1, "frames/s")]:
        ours, before, theirs = (scale * side.get(name, 0) for side in sides)
        if ours:
            row(what, ours, unit, earlier=before, AFF3CT=theirs)


def print_signal_chains():
    print("\nThe whole chain of 5G (4224, 2112), at 10 fixed iterations")
    bpsk = {**topology(NR, 7), "decoder": {"iterations": 10, "early_stop": False}}
    fast = [{"from": "s", "to": "d", "model": "block", "symbols": 1}]
    moving = [{"from": "s", "to": "d", "model": "doppler", "hz": 100}]
    chains = {"BPSK": ({}, ""),
              "16-QAM": ({"modulation": "16qam"}, ""),
              "64-QAM": ({"modulation": "64qam"}, "at most 1.3"),
              "256-QAM": ({"modulation": "256qam"}, ""),
              "BPSK, fast fading": ({"links": fast}, "at most 2"),
              "64-QAM, fast fading": ({"modulation": "64qam", "links": fast}, "at most 2"),
              "BPSK, Doppler": ({"links": moving, "symbol_rate": 1e6}, ""),
              "BPSK, interleaved": ({"interleaver": "random"}, "")}
    [rates] = best_of_rounds(lambda: {name: run_rate(BUILD, {**bpsk, **keys}, 8000, *ONE_THREAD)
                                      for name, (keys, _) in chains.items()})
    for name, (keys, goal) in chains.items():
        row(name, 1e6 / rates[name], "us", goal, BPSK=keys and 1e6 / rates["BPSK"])


@contextlib.contextmanager
def running_daemons(build, settings, seconds, *options):
    """Their folders in /proc, after an endless run has gone on for so long."""
    with subprocess.Popen([build / "relaylab", "run", "-", "--set", "stop.frames=1e9", "--set",
                           "stop.frame_errors=0", *options], stdin=subprocess.PIPE, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
        try:
            run.stdin.write(json.dumps(settings))
            run.stdin.close()
            time.sleep(seconds)
            children = pathlib.Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
            yield [pathlib.Path("/proc", child) for child in children]
        finally:
            run.terminate()


def busiest_share(build, *options):
    """One thread's share of the CPU time of all daemons."""
    with running_daemons(build, topology(WIMAX, 10, "decode-forward"), 3, "--threads", "8",
                         *options) as daemons:
        states = [path.read_text() for daemon in daemons for path in daemon.glob("task/*/stat")]
    ticks = [sum(map(int, state.rpartition(")")[2].split()[11:13])) for state in states]
    return max(ticks) / sum(ticks)


def print_runs(folder, earlier):
    print("\nDecode-forward under fading at Eb/N0 10 dB")
    key = folder / "key"
    key.write_bytes(os.urandom(32))

    def measure(build):
        if not build:
            return {}
        rate = functools.partial(run_rate, build, topology(WIMAX, 10, "decode-forward"), 60000)
        xor = two_sources(WIMAX, 10)
        compressing = topology(WIMAX, 10, "compress-forward")
        return {"in process": rate(*ONE_THREAD),
                "compress-forward in its place":
                    can_run(build, compressing) and run_rate(build, compressing, 5000, *ONE_THREAD),
                "two sources and an XOR relay, for each flow":
                    2 * run_rate(build, xor, 10000, *ONE_THREAD) if can_run(build, xor) else 0,
                "through the daemons": rate("--threads", 1),
                "through the daemons, with a key": rate("--threads", 1, "--key-file", key),
                "one thread, by the clock": rate(*ONE_THREAD, by_clock=True),
                "two threads, by the clock": rate("--in-process", "--threads", 2, by_clock=True)}

    ours, before = best_of_rounds(lambda: measure(BUILD), lambda: measure(earlier))
    to_in_process = {"in_process": ours["in process"]}
    for name, goal, others in [
            ("in process", "", {}),
            ("compress-forward in its place", "at least 0.1", to_in_process),
            ("two sources and an XOR relay, for each flow", "at least 0.67", to_in_process),
            ("through the daemons", "at least 0.55", to_in_process),
            ("through the daemons, with a key", "at least 0.45", to_in_process),
            ("two threads, by the clock", "at least 1.8",
             {"one_thread": ours["one thread, by the clock"]})]:
        row(name, ours[name], "frames/s", goal, **others, earlier=before.get(name))
    for name, options in [("", []), (", with a key", ["--key-file", key])]:
        row(f"the busiest thread of --threads 8{name}", 100 * busiest_share(BUILD, *options),
            "% of CPU", "at most 15", earlier=earlier and 100 * busiest_share(earlier, *options))


def print_python():
    print("\nPython, on one thread")
    os.environ["PYTHONPATH"] = str(BUILD / "python")
    relayed = topology(WIMAX, 10, "decode-forward")

    def python(job, settings, frames):
        settings = {**settings, "stop": {"frames": frames, "frame_errors": 0}}
        program = [sys.executable, pathlib.Path(__file__).with_name("python.py"), job]
        return frames / float(timed(program, json.dumps(settings))[0])

    def decoding(code, ebn0_db):
        fixed = {**topology(code, ebn0_db), "decoder": {"iterations": 10, "early_stop": False}}
        return python("decode", fixed, 50000)

    _, unstructured = unstructured_code()
    [ours] = best_of_rounds(lambda: {
        "command": run_rate(BUILD, relayed, 30000, *ONE_THREAD),
        "run": python("run", relayed, 30000), "rule": python("rule", relayed, 30000),
        "WiMAX": decoding(WIMAX, 2), "WiMAX kernel": kernel_rates(BUILD, WIMAX, 2)["min-sum"],
        "unstructured": decoding(unstructured, 2.5),
        "unstructured kernel": kernel_rates(BUILD, unstructured, 2.5)["min-sum"]})
    row("lab.run()", ours["run"], "frames/s", "at least 0.9", the_command=ours["command"])
    row("with a rule that decodes and encodes", ours["rule"], "frames/s", "at least 0.33",
        the_built_in_relay=ours["run"])
    for name in ["WiMAX", "unstructured"]:
        row(f"code.decode, {name}", ours[name], "frames/s", "at least 0.7",
            the_kernel=ours[f"{name} kernel"])


def print_scaling(earlier):
    print("\nDecoding a (3, 6) code of n = 30,720: the time for each bit and iteration")
    for name, keys in REGULAR.items():
        long, short = (1e11 / n / kernel_rates(BUILD, {**keys, "n": n}, 2)["min-sum"]
                       for n in [30720, 3072])
        row(name, long, "ps", "at most 1.5", a_tenth_of_the_length=short)

    def build_time(build, keys, n):
        return 1e3 * relaylab(build, "check", topology({**keys, "n": n}, 2))[1]

    print("\nThe time to build one of n = 200,000")
    for name, keys in REGULAR.items():
        row(name, build_time(BUILD, keys, 200000), "ms", "at most 15",
            a_tenth_of_the_length=min(build_time(BUILD, keys, 20000) for _ in range(ROUNDS)),
            earlier=earlier and build_time(earlier, keys, 200000))


def peak_memory(settings):
    """The largest of the daemons, in MB."""
    with running_daemons(BUILD, settings, 1.5) as daemons:
        states = [(daemon / "status").read_text() for daemon in daemons]
    return max(int(re.search(r"VmHWM:\s*(\d+)", state).group(1)) for state in states) / 1e3


def print_start_and_memory():
    print("\nStart-up and memory, through the daemons")
    starts = {}
    for path in sorted((ROOT / "topologies").rglob("*.yaml")):
        text = path.read_text()
        if re.search(r"^(cases|traffic):|target:|family: coupled|n: \d{6}", text, re.MULTILINE):
            continue
        checked = json.loads(timed([BUILD / "relaylab", "check", path, "--json"])[0])
        if checked["code"]["slots"][0] <= 10000:
            settings = {**checked["topology"], "expect": [], "stop": {"frames": 1}}
            swept = settings.get("sweep", {})
            settings.update({"sweep": {key: swept[key][-1] for key in swept}} if swept else {})
            starts[path.stem] = min(relaylab(BUILD, "run", settings)[2]
                                    for _ in range(min(ROUNDS, 2)))
    slowest = max(starts, key=starts.get)
    row(f"start to first frame, median of {len(starts)} examples",
        1e3 * sorted(starts.values())[len(starts) // 2], "ms")
    row(f"the slowest, {slowest}", 1e3 * starts[slowest], "ms", "under 300")
    row("the largest daemon with WiMAX (2304, 1152)",
        peak_memory(topology(WIMAX, 10, "decode-forward")), "MB", "under 64")


def read_arguments():
    """The folder of an earlier build and AFF3CT's program, each of which may be None."""
    parser = argparse.ArgumentParser(prog="tools/dev bench", description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=pathlib.Path, metavar="PATH",
                        help="an earlier build's folder or its relaylab, or AFF3CT's program")
    earlier = aff3ct = None
    for path in parser.parse_args().paths:
        program = path / "relaylab" if path.is_dir() else path
        if not os.access(program, os.X_OK):
            parser.error(f"{program} is no program")
        if program.name == "relaylab":
            earlier = program.resolve().parent
        else:
            aff3ct = program.resolve()
    return earlier, aff3ct


def unstructured_code():
    public = pathlib.Path(os.environ.get("RELAYLAB_PUBLIC_CODES", "")) / "MACKAY_504_1008.alist"
    if public.exists():
        return "MacKay (1008, 504)", {"family": "file", "path": str(public.resolve())}
    return "A random (1008, 504) code", {**REGULAR["unstructured"], "n": 1008}


def main():
    earlier, aff3ct = read_arguments()
    print(timed([BUILD / "relaylab", "--version"])[0])
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        print_kernels(earlier, aff3ct and Peer(aff3ct, folder, WIMAX, 2))
        # AFF3CT's alist reader knows no puncturing, so it gets the 5G code's first bits as well.
        for title, code, ebn0_db in [("WiMAX (2304, 1152)", WIMAX, 2), (*unstructured_code(), 2.5),
                                     ("5G (4224, 2112)", NR, 2)]:
            print_code(title, topology(code, ebn0_db), earlier,
                       aff3ct and Peer(aff3ct, folder, code, ebn0_db))
        print_code("The same with 64-QAM", {**topology(NR, 7), "modulation": "64qam"}, earlier)
        print_signal_chains()
        print_runs(folder, earlier)
    print_python()
    print_scaling(earlier)
    print_start_and_memory()


if __name__ == "__main__":
    main()
