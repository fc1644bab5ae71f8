"""Prints the CPU seconds of one job of the Python package, on the topology on standard input."""

import json
import sys
import time

import relaylab

BATCH = 500


def decode_forward(heard):
    found = heard.code.decode(heard.llrs)
    return heard.code.encode(found.message), found.ok


job, topology = sys.argv[1], json.load(sys.stdin)
started = time.process_time()
lab = relaylab.load(topology)
if job == "decode":
    code, llrs = lab.code, lab.frames(count=BATCH).heard["d"][0].llrs
    started = time.process_time()
    for _ in range(topology["stop"]["frames"] // BATCH):
        code.decode(llrs)
else:
    lab.run(threads=1, relays={"r": decode_forward} if job == "rule" else None)
print(time.process_time() - started)
