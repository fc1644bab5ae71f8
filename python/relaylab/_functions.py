"""A user's functions: what each is given, and how the library calls it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import TracebackType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays as arrays
from ._arrays import Floats, Matrix, view
from ._code import Code
from ._library import BadType, BadValue, Struct, c_string, check, ffi, text

Numbers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Heard:
    """What a relay rule is given. It returns what to send, or that and in which frames."""

    frames: Numbers
    node: str
    slot: int  #: in which it may send
    llrs: Floats  #: of the word, summed over the slots; 0 where nothing was heard
    flow_llrs: Mapping[str, Floats]  #: the same for each flow, if it sends the XOR of several
    esn0_db: Mapping[str, NDArray[np.float64]]  #: of each link, such as "s-r", with its fade
    _code: Callable[[], Code] = field(repr=False)

    @property
    def code(self) -> Code:
        """The topology's code, with this node's decoder."""
        return self._code()


@dataclass(frozen=True, eq=False)
class Words:
    """What a decoder is given. It returns a bit for each column, or those and its iterations."""

    frames: Numbers
    node: str
    llrs: Floats  #: one for each column of `h`
    _matrix: Matrix = field(repr=False)

    @property
    def h(self) -> Any:
        """The checks of all that the node heard, as SciPy's `csr_matrix`. Equal ones are the same
        object throughout a run."""
        return self._matrix.sparse


@dataclass(frozen=True, eq=False)
class FadeBatch:
    """What a function for fades is given. It returns complex gains: one or `symbols` a row."""

    frames: Numbers
    link: str
    slot: int
    antenna: int
    attempt: int  #: above 0 if traffic sends the frames again
    symbols: int  #: of the slot, with its training


@dataclass(frozen=True)
class Progress:
    """The point that runs, and its counts so far."""

    name: str
    at: float
    frames: int
    frame_errors: int


Answer = ArrayLike | tuple[ArrayLike, ArrayLike]
Rule = Callable[[Heard], Answer]
Decoder = Callable[[Words], Answer]
Fades = Callable[[FadeBatch], ArrayLike]
Watcher = Callable[[Progress], object]


def _frames(batch: Any) -> Numbers:
    return view(batch.frames, np.uint64, batch.count).astype(np.int64)


def _as_pair(answer: Any, what: str) -> tuple[Any, Any]:
    if isinstance(answer, tuple) and len(answer) != 2:
        raise BadValue(f"{what} returned {len(answer)} values; return one or two")
    return (answer[0], answer[1]) if isinstance(answer, tuple) else (answer, None)


def _ask_rule(rule: Rule, code: Callable[[str], Code], batch: Any) -> None:
    node, count, n = text(batch.node), batch.count, batch.n
    llrs = view(batch.llrs, np.float32, count, n).copy()
    by_flow = (view(batch.flow_llrs, np.float32, count, batch.flow_count, n).swapaxes(0, 1).copy()
               if batch.flow_count > 1 else llrs[np.newaxis])
    by_link = view(batch.esn0_db, np.float64, count, batch.link_count).T.copy()
    what = f"the relay rule of '{node}'"
    signal, sends = _as_pair(rule(Heard(
        _frames(batch), node, batch.slot, llrs,
        {text(batch.flows[i]): values for i, values in enumerate(by_flow)},
        {text(batch.links[i]): values for i, values in enumerate(by_link)},
        partial(code, node))), what)

    rows: NDArray[Any]
    if batch.samples:
        rows = arrays.floats(arrays.numbers(signal, "f", f"what {what} sends",
                                            "floats, such as 1.0 - 2 * bits"), what)
    else:
        rows = arrays.bits(signal, f"what {what} sends")
    arrays.require_shape(rows, f"what {what} sends", (count, n), (count, batch.length))
    batch.width = rows.shape[1]
    view(batch.samples or batch.bits, rows.dtype.type, *rows.shape)[:] = rows
    if sends is not None:
        flags = arrays.bits(sends, f"the frames in which {what} sends")
        arrays.require_shape(flags, f"the frames in which {what} sends", (count,), (count, 1), ())
        if (flags > 1).any():
            raise BadValue(f"{what} must say True or False for each frame")
        view(batch.sends, np.uint8, count)[:] = flags.ravel()


def _ask_decoder(decoder: Decoder, matrices: dict[int, Matrix], batch: Any) -> None:
    node, shape = text(batch.node), (batch.count, batch.h.columns)
    if batch.h_hash not in matrices:
        matrices.setdefault(batch.h_hash, Matrix(batch.h))
    what = f"the decoder of '{node}'"
    llrs = view(batch.llrs, np.float32, *shape).copy()
    answer, iterations = _as_pair(
        decoder(Words(_frames(batch), node, llrs, matrices[batch.h_hash])), what)
    bits = arrays.bits(answer, f"what {what} returns")
    arrays.require_shape(bits, f"what {what} returns", shape)
    view(batch.bits, np.uint8, *shape)[:] = bits
    if iterations is not None:
        counts = arrays.numbers(iterations, "ui", f"the iterations of {what}", "integers")
        arrays.require_shape(counts, f"the iterations of {what}", (batch.count,), ())
        if ((counts < 0) | (counts > 10**6)).any():
            raise BadValue(f"the iterations of {what} must be from 0 to a million")
        view(batch.iterations, np.uint32, batch.count)[:] = counts


def _ask_fades(fades: Fades, batch: Any) -> None:
    link, count = text(batch.link), batch.count
    what = f"the fades of '{link}'"
    gains = arrays.numbers(
        fades(FadeBatch(_frames(batch), link, batch.slot, batch.antenna, batch.attempt,
                        batch.symbols)), "uifc", what, "complex gains")
    arrays.require_shape(gains, what, (count,), (count, 1), (count, batch.symbols))
    batch.width = gains.size // count
    view(batch.gains, np.complex64, *gains.shape)[:] = gains


def _tell_progress(watcher: Watcher | None, progress: Any) -> None:
    if watcher:
        watcher(Progress(text(progress.name), progress.at, progress.frames, progress.frame_errors))


def _items(functions: Mapping[str, Any] | None, what: str) -> list[tuple[str, Any]]:
    if functions is None:
        return []
    if not isinstance(functions, Mapping) or not all(map(callable, functions.values())):
        raise BadType(f"{what} must be a dictionary from a name to a function")
    return list(functions.items())


class Callbacks:
    """The C side of one call's functions. It keeps the first exception that any of them raises.

    There is always a progress callback: it is where the interpreter gets to see Ctrl-C.
    """

    def __init__(self, code: Callable[[str], Code], relays: Mapping[str, Rule] | None,
                 decoders: Mapping[str, Decoder] | None, fades: Mapping[str, Fades] | None,
                 progress: Watcher | None) -> None:
        self._raised: list[BaseException] = []
        self._entries: list[Struct] = []
        self.functions = ffi.NULL
        self.progress = self._callback("RelaylabProgress", partial(_tell_progress, progress))
        for name, rule in _items(relays, "relays"):
            self._add(name, "relay", "RelaylabRelayBatch", partial(_ask_rule, rule, code))
        for name, decoder in _items(decoders, "decoders"):
            self._add(name, "decoder", "RelaylabDecoderBatch", partial(_ask_decoder, decoder, {}))
        for name, function in _items(fades, "fades"):
            self._add(name, "fades", "RelaylabFadeBatch", partial(_ask_fades, function))

    def _callback(self, argument: str, ask: Callable[[Any], None]) -> Any:
        raised = self._raised

        def call(_context: Any, batch: Any) -> int:
            ask(batch)
            return 0

        def keep(_kind: type, exception: BaseException, traceback: TracebackType | None) -> None:
            raised.append(exception.with_traceback(traceback))

        return ffi.callback(f"int(void *, {argument} *)", call, error=1, onerror=keep)

    def _add(self, name: str, member: str, argument: str, ask: Callable[[Any], None]) -> None:
        entry = Struct("RelaylabFunction", next=self.functions, name=c_string(name, "a name"),
                       **{member: self._callback(argument, ask)})
        self._entries.append(entry)
        self.functions = entry.pointer

    def check(self, status: int) -> None:
        if self._raised:
            raise self._raised[0]
        check(status)
