"""A loaded topology."""

import functools
import logging
import numbers
from collections.abc import Mapping
from typing import Any

from . import _arrays as arrays
from ._code import Code
from ._frames import Frames, take_frames
from ._functions import Callbacks, Decoder, Fades, Rule, Watcher
from ._library import BadType, BadValue, Handle, Path, Struct, c_string, check, ffi, lib
from ._library import take_json, text
from ._results import Results
from ._topology import assignments, topology_text

Topology = Path | Mapping[str, Any]


def _log(_context: Any, topic: Any, message: Any) -> None:
    logging.getLogger("relaylab").warning("[%s] %s", text(topic), text(message))


_LOG = ffi.callback("void(void *, char *, char *)", _log)


class Lab:
    """A topology that `load` has read. Any number of threads may use it at once."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._code_of = functools.cache(functools.partial(Code, handle))
        self._off_sweep: tuple[float, Lab] | None = None

    def __enter__(self) -> "Lab":
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise BadType("a lab cannot be copied or sent to another process; load its topology there")

    def close(self) -> None:
        """Frees it now, and not when it is collected. Its results and frames stay usable."""
        self._handle.close()
        self._off_sweep = None

    @property
    def code(self) -> Code:
        self._handle.pointer  # refuses a closed lab
        return self._code_of()

    @property
    def topology(self) -> dict[str, Any]:
        """Every setting, with its default. `load` takes it."""
        return dict(self._outline("'topology'")["topology"])

    def run(self, *, threads: int | None = None, relays: Mapping[str, Rule] | None = None,
            decoders: Mapping[str, Decoder] | None = None, fades: Mapping[str, Fades] | None = None,
            out: Path | None = None, resume: bool = False,
            progress: Watcher | None = None) -> Results:
        """Runs every point in this process, by default on a thread for each core.

        `relays` and `decoders` give nodes a function of your own, and `fades` links. `out` is a
        folder for the results, which is kept up to date; with `resume`, the run goes on from it.
        `progress` is called about ten times a second. An exception in any of them ends the run.
        """
        callbacks = Callbacks(self._code_of, relays, decoders, fades, progress)
        return Results(self._run(lib.relaylab_run, callbacks, threads, out, resume))

    def theory(self, *, method: str | None = None, curves: bool = False) -> Results:
        """What `relaylab theory` predicts."""
        options = Struct("RelaylabTheoryOptions", method=c_string(method, "method"),
                         curves=bool(curves))
        document = ffi.new("char **")
        check(lib.relaylab_theory(self._handle.pointer, options.pointer, document))
        return Results(take_json(document))

    def frames(self, at: float | None = None, first: int = 0, count: int = 1, *,
               relays: Mapping[str, Rule] | None = None,
               decoders: Mapping[str, Decoder] | None = None,
               fades: Mapping[str, Fades] | None = None) -> Frames:
        """The very frames that a run has when the swept value is `at`."""
        first, count = arrays.count(first, "first"), arrays.count(count, "count")
        lab, value = self._with_point(at)
        callbacks = Callbacks(lab._code_of, relays, decoders, fades, None)
        options = Struct("RelaylabFramesOptions", at=value, first=first, count=count,
                         functions=callbacks.functions, progress=callbacks.progress)
        found = ffi.new("RelaylabFrames **")
        callbacks.check(lib.relaylab_frames(lab._handle.pointer, options.pointer, found))
        return take_frames(found[0], first, count)

    def _outline(self, purpose: str) -> dict[str, Any]:
        document = ffi.new("char **")
        check(lib.relaylab_describe(self._handle.pointer, document))
        outline = take_json(document)
        cases: list[dict[str, Any]] = outline.get("cases", [outline])
        if len(cases) > 1:
            raise BadValue(f"{purpose} takes one case at a time; load the topology with one, such "
                           f"as case={cases[0]['name']!r}")
        return cases[0]

    def _with_point(self, at: float | None) -> tuple["Lab", float]:
        """A lab whose sweep has that value: this one, or else a copy."""
        outline = self._outline("frames()")
        swept, points = outline["swept"], outline["points"]
        if at is None and len(points) > 1:
            raise BadValue(f"say at which {swept}, as in frames(at={points[0]})")
        if at is None:
            return self, points[0] if points else 0
        if not isinstance(at, (int, float, numbers.Real)):
            raise BadType(f"'at' must be a number, not {at!r}")
        if not swept:
            raise BadValue("the topology sweeps nothing; leave 'at' out")
        if at in points:
            return self, at
        kept = self._off_sweep
        if not kept or kept[0] != at:
            moved = load(outline["topology"], set={"sweep": {swept: at}, "expect": None})
            kept = self._off_sweep = at, moved
        return kept[1], at

    def _run(self, function: Any, callbacks: Callbacks, threads: int | None, out: Path | None,
             resume: bool, **members: Any) -> Any:
        options = Struct(
            "RelaylabRunOptions", functions=callbacks.functions, progress=callbacks.progress,
            threads=0 if threads is None else arrays.count(threads, "threads", 1, 1024),
            out=c_string(out, "out"), resume=bool(resume), **members)
        document = ffi.new("char **")
        status = function(self._handle.pointer, options.pointer, document)
        results = take_json(document)
        callbacks.check(status)
        return results


def _open(**members: Any) -> Lab:
    options, lab = Struct("RelaylabLoadOptions", log=_LOG, **members), ffi.new("RelaylabLab **")
    check(lib.relaylab_load(options.pointer, lab))
    return Lab(Handle(lab[0]))


_launchers_lab = functools.cache(_open)


def load(topology: Topology | None = None, *, set: Mapping[str, Any] | None = None,
         case: str | None = None, code: Any = None) -> Lab:
    """Reads a topology from a path or a dictionary, and raises `Error` if it is wrong.

    `set` changes settings, as in {"stop.frames": 1000}, and `case` takes one of its cases. `code`
    replaces its code; it may be a SciPy or NumPy parity-check matrix. Under `relaylab run --node`,
    load() without arguments gives the topology of that run.
    """
    if not isinstance(set, Mapping | None):
        raise BadType("'set' must be a dictionary, such as {'stop.frames': 1000}")
    settings = [c_string(item, "a setting") for item in assignments(
        {**({} if code is None else {"code": code}), **(set or {})})]
    if topology is None and not settings and case is None:
        return _launchers_lab()
    source = ({"text": c_string(topology_text(topology), "the topology")}
              if isinstance(topology, Mapping)
              else {"path": c_string(topology, "a topology that is no dictionary")})
    return _open(set=ffi.new("char *[]", [*settings, ffi.NULL]), case_name=c_string(case, "case"),
                 **source)
