"""Daemons started by hand, and a network between them that misbehaves. All on loopback."""

import contextlib
import json
import os
import random
import selectors
import socket
import subprocess
import threading

from harness import BUILD


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Daemons(contextlib.ExitStack):
    """Starts daemons on one topology, and kills those that are left at the end."""

    def __init__(self, folder, topology):
        super().__init__()
        self.path = folder / "topology.yaml"
        self.path.write_text(json.dumps(topology))
        self.topology = topology
        self.port = free_port()
        self.processes = {}

    def start(self, name, *arguments, port=None, env=None):
        """`name` is a node's, or "channel". A node reaches the channel at `port`, if given."""
        role = "channel" if name == "channel" else self.topology["nodes"][name]["role"]
        address = f"127.0.0.1:{port or self.port}"
        options = ["--listen", address] if role == "channel" else [
            "--node", name, "--channel", address]
        if role == "destination":
            options.append("--json")
        process = subprocess.Popen(
            [BUILD / f"relaylab-{role}", self.path, *options, *map(str, arguments)], text=True,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, env={**os.environ, **(env or {})})
        self.callback(process.communicate)
        self.callback(process.kill)
        self.processes[name] = process
        return process

    def start_all(self, *arguments, port=None):
        self.start("channel", *arguments)
        for name in self.topology["nodes"]:
            self.start(name, *arguments, port=port)

    def finish(self, destination="d", timeout=120):
        """The destination's points, once every daemon has exited with status 0."""
        output, log = self.processes[destination].communicate(timeout=timeout)
        assert self.processes[destination].returncode == 0, log
        for name, process in self.processes.items():
            assert process.wait(timeout=timeout) == 0, name
        return json.loads(output)["points"]


class Proxy(threading.Thread):
    """Passes datagrams between nodes and the channel at `channel_port`. Nodes use `port`.

    `rewrite(data, to_channel)` may change each. Datagrams above `largest` bytes are lost.
    """

    def __init__(self, channel_port, loss=0.0, repeats=0.0, reordering=0.0, largest=65535,
                 rewrite=None, seed=1):
        super().__init__(daemon=True)
        self.channel = ("127.0.0.1", channel_port)
        self.chances = loss, repeats, reordering
        self.largest, self.rewrite, self.random = largest, rewrite, random.Random(seed)
        self.selector = selectors.DefaultSelector()
        self.front = self._open(None)
        self.port = self.front.getsockname()[1]
        self.backs, self.held = {}, []
        self.passed = self.lost = self.too_large = 0
        self.stopping = threading.Event()

    def _open(self, node):
        opened = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        opened.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        opened.bind(("127.0.0.1", 0))
        self.selector.register(opened, selectors.EVENT_READ, node)
        return opened

    def _forward(self, data, way, target):
        loss, repeats, reordering = self.chances
        if len(data) > self.largest:
            self.too_large += 1
        elif self.random.random() < loss:
            self.lost += 1
        elif self.random.random() < reordering:
            self.held.append((data, way, target))
        else:
            self.passed += 1
            for _ in range(2 if self.random.random() < repeats else 1):
                way.sendto(data, target)
        if len(self.held) > 8:
            data, way, target = self.held.pop(self.random.randrange(len(self.held)))
            way.sendto(data, target)

    def run(self):
        while not self.stopping.is_set():
            for key, _ in self.selector.select(0.05):
                data, sender = key.fileobj.recvfrom(65535)
                to_channel = key.data is None
                if to_channel and sender not in self.backs:
                    self.backs[sender] = self._open(sender)
                data = self.rewrite(data, to_channel) if self.rewrite else data
                if to_channel:
                    self._forward(data, self.backs[sender], self.channel)
                else:
                    self._forward(data, self.front, key.data)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stopping.set()
        self.join()
        for opened in [self.front, *self.backs.values()]:
            opened.close()
        self.selector.close()


def _varint(data, at):
    value = shift = 0
    while True:
        value |= (data[at] & 0x7F) << shift
        shift, at = shift + 7, at + 1
        if data[at - 1] < 0x80:
            return value, at


def fields(data, start, end):
    """A packed protobuf message's fields as (number, value), with a range for nested bytes."""
    while start < end:
        tag, start = _varint(data, start)
        if tag & 7 == 0:
            value, start = _varint(data, start)
        else:
            size, start = _varint(data, start) if tag & 7 == 2 else ({1: 8, 5: 4}[tag & 7], start)
            value, start = range(start, start + size), start + size
        yield tag >> 3, value


def _numbers(data, span):
    """A packed column of varints."""
    at = span.start
    while at < span.stop:
        value, at = _varint(data, at)
        yield value


def fragments(data):
    """Each fragment of a datagram without a key: its item, size and offset, the range of its
    bytes, the range of its header if it has one, and how many levels its batch has."""
    batch = dict(fields(data, 4, len(data))).get(6, range(0))
    columns = list(fields(data, batch.start, batch.stop))
    headers = [span for number, span in columns if number == 7]
    items, sizes, offsets, lengths, header_indices = (
        _numbers(data, dict(columns).get(number, range(0))) for number in [3, 4, 5, 6, 8])
    at = 8
    for item, size, offset, length in zip(items, sizes, offsets, lengths):
        yield {"item": item, "size": size, "offset": offset, "bytes": range(at, at + length),
               "header": headers[next(header_indices)] if offset == 0 else None,
               "levels": len(dict(columns).get(9, [])) // 4}
        at += length
