"""Runs with TUN devices, in network and mount namespaces that the test has made."""

import contextlib
import os
import re
import subprocess

import pytest

from lab import Run, until

TUN = {"s": {"address": ["10.88.0.1/24", "fd88::1/64"], "netns": "left"},
       "d": {"address": ["10.88.0.2/24", "fd88::2/64"], "netns": "right"}}
PATH = f"{os.environ['PATH']}:/usr/sbin:/sbin"


class Sandbox(contextlib.ExitStack):
    """A machine with only loopback and a /run of its own. As in the manual, it takes no root."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self.runs = folder, 0
        holder = self.enter_context(subprocess.Popen(
            ["unshare", "--map-root-user", "--net", "--mount", "sh", "-c",
             ": <>/dev/net/tun && ip link set lo up && mount -t tmpfs tmpfs /run && echo && cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, env={**os.environ, "PATH": PATH}))
        if not holder.stdout.readline():
            self.close()
            pytest.skip("this user may not make user namespaces, or open /dev/net/tun")
        self.prefix = ["nsenter", f"--target={holder.pid}", "--user", "--net", "--mount",
                       "--preserve-credentials", "env", f"PATH={PATH}"]

    def call(self, *words, check=True):
        return subprocess.run([*self.prefix, *map(str, words)], check=check, text=True,
                              stdout=subprocess.PIPE).stdout

    def start(self, topology, *arguments):
        self.runs += 1
        run = self.enter_context(Run(self.folder, topology, "--threads", 1, *arguments,
                                     name=f"run{self.runs}", prefix=self.prefix))
        until(lambda: (run.out / "channel.log").exists() or run.process.poll() is not None)
        run.when(lambda state: state["traffic"]["flowing"])
        return run

    def set(self, run, *assignments):
        self.call("env", f"XDG_RUNTIME_DIR={self.folder}", run.prefix[-1], "set", *assignments)

    def replies(self, address="10.88.0.2", count=2, netns="left", size=56, wait=20):
        """How many pings are answered. Each is checked against what was sent."""
        output = self.call("ip", "netns", "exec", netns, "ping", "-c", count, "-i", 0.02, "-W",
                           wait,
                           "-s", size, *(["-w", wait] if wait > 1 else []), address, check=False)
        assert "wrong data" not in output and "DUP" not in output
        return min(int(re.search(r"(\d+) received", output).group(1)), count)

    def namespaces(self):
        return sorted(line.split()[0] for line in self.call("ip", "netns").splitlines())
