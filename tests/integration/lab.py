"""Runs that go on in the background, to be watched and disturbed."""

import contextlib
import json
import os
import pathlib
import signal
import subprocess
import time

from harness import BUILD, counts, frames, points, relaylab

ENDLESS = {"frames": 1e12, "frame_errors": 0}


def until(condition, seconds=60):
    """The first true value of `condition()`."""
    start = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - start
        assert waited < seconds, "it did not happen in time"
        time.sleep(min(0.02 + waited / 20, 0.5))
    return value


def is_alive(pid):
    try:
        return pathlib.Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] not in "ZX"
    except (FileNotFoundError, ProcessLookupError):
        return False


def private_registry(folder):
    """An environment in which `relaylab stats` sees only the runs that share this folder."""
    return {"XDG_RUNTIME_DIR": str(folder)}


def snapshot(*arguments, env):
    return json.loads(relaylab("stats", "--once", "--json", *arguments, env=env).stdout)


def node_in(state, name):
    return next(node for node in state["nodes"] if node["name"] == name)


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("#!/bin/sh\n" + text + "\n")
    path.chmod(0o755)
    return path


def stand_in_ssh(folder, shell="/bin/sh"):
    """Acts as ssh does, but on this machine: a shell runs the command, in another folder and with
    another environment, and outlives the client if that is killed. The hosts go to `hosts`."""
    return script(folder / "ssh", f"""printf '%s\\n' "$1" >> '{folder}/hosts'
shift
mkdir -p '{folder}/home' && cd '{folder}/home'
exec 3<&0
setsid env -i PATH="{BUILD}:$PATH" {shell} -c "$*" <&3 3<&- &
wait $!
status=$?
[ $status -gt 128 ] && exit 255
exit $status""")


class Run(contextlib.AbstractContextManager):
    """`relaylab run` on a topology, with its results in `out`. `prefix` precedes each command."""

    def __init__(self, folder, topology, *arguments, name="topology", prefix=()):
        self.topology, self.path = topology, folder / f"{name}.yaml"
        self.path.write_text(json.dumps(topology))
        self.out, self.errors = folder / f"{name}.out", folder / f"{name}.log"
        self.env = private_registry(folder)
        self.prefix = [*prefix, BUILD / "relaylab"]
        with self.errors.open("w") as errors:
            self.process = subprocess.Popen(
                [*self.prefix, "run", self.path, "--out", self.out, *map(str, arguments)],
                stdout=subprocess.DEVNULL, stderr=errors, env={**os.environ, **self.env})

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def state(self):
        assert self.process.poll() is None, self.log()
        return json.loads(subprocess.check_output(
            [*self.prefix, "stats", self.path, "--once", "--json"], env={**os.environ, **self.env}))

    def when(self, condition, seconds=60):
        """The first snapshot for which the condition holds."""
        return until(lambda: condition(state := self.state()) and state, seconds)

    def under_way(self):
        return self.when(lambda state: state["point"]["frames"] > 0 and
                         all(node["up"] for node in state["nodes"]))

    def log(self):
        return self.errors.read_text()

    def finish(self, status=0, timeout=300):
        """The results, once it has exited with this status."""
        assert self.process.wait(timeout=timeout) == status, self.log()
        return json.loads((self.out / "results.json").read_text())

    def assert_it_goes_on_unchanged(self):
        """Lets it count more than a window of new frames, stops it, and runs as many in process."""
        resumed = self.under_way()["point"]["frames"]
        later = self.when(lambda state: state["point"]["frames"] > resumed + 1000)["point"]
        # The launcher hears of the counts up to 0.1 s after the live view.
        self.when(lambda state: state["point"]["seconds"] > later["seconds"] + 0.25)
        self.process.send_signal(signal.SIGINT)
        [point] = self.finish(130)["points"]
        assert point["frames"] > resumed
        assert counts([point]) == counts(points({**self.topology, "stop": frames(point["frames"])}))
