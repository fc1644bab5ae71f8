"""Frames, with all that is sent and heard in them."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Bits, Floats
from ._library import ffi, lib, text

_TYPES = {lib.RELAYLAB_UINT8: np.uint8, lib.RELAYLAB_INT32: np.int32,
          lib.RELAYLAB_FLOAT: np.float32, lib.RELAYLAB_COMPLEX_FLOAT: np.complex64}


@dataclass(frozen=True, eq=False)
class Received:
    """What one node hears of one slot: `samples` = `fades` * what was sent + noise.

    A row is 0 where the slot was silent. Several antennas add an axis to `samples` and `fades`.
    """

    llrs: Floats
    samples: NDArray[Any]
    fades: NDArray[Any]  #: one a row or, on a link whose fade may change, one for each sample
    noise: Floats  #: its variance in each real dimension; one a row


@dataclass(frozen=True, eq=False)
class Frames:
    """A `together` slot adds an axis for its two senders, after that of the frames."""

    frames: NDArray[np.int64]
    message: Bits  #: of the first flow
    messages: Mapping[str, Bits]  #: of each flow
    sent: Sequence[NDArray[Any]]  #: for each slot: bits, or a relay's samples
    made: Sequence[NDArray[np.int32]]  #: for each slot: which of a point's `transmissions`, or -1
    heard: Mapping[str, Mapping[int, Received]]  #: by node and slot


def _array(about: Any, owner: Any) -> NDArray[Any]:
    """It has no copy of its own, and keeps `owner` alive."""
    shape, dtype = tuple(about.shape[0:about.dimensions]), np.dtype(_TYPES[about.type])
    data = ffi.gc(about.data, lambda _data, _owner=owner: None)
    return np.frombuffer(ffi.buffer(data, math.prod(shape) * dtype.itemsize), dtype).reshape(shape)


def take_frames(pointer: Any, first: int, count: int) -> Frames:
    owner = ffi.gc(pointer, lib.relaylab_frames_close)
    found: dict[str, dict[str, dict[int, NDArray[Any]]]] = {}
    for index in itertools.count():
        about = lib.relaylab_frames_array(owner, index)
        if not about:
            break
        by_slot = found.setdefault(text(about.name), {}).setdefault(text(about.owner), {})
        by_slot[about.slot] = _array(about, owner)
    messages = {flow: by_slot[0] for flow, by_slot in found["message"].items()}
    heard = {node: {slot: Received(llrs, *(found[name][node][slot]
                                           for name in ("samples", "fades", "noise")))
                    for slot, llrs in by_slot.items()} for node, by_slot in found["llrs"].items()}
    return Frames(np.arange(first, first + count, dtype=np.int64), next(iter(messages.values())),
                  messages, list(found["sent"][""].values()), list(found["made"][""].values()),
                  heard)
