"""librelaylab, as its header declares it. cffi lets go of the interpreter's lock in every call."""

import json
import os
import pathlib
import re
from typing import Any

import cffi  # type: ignore[import]

Path = str | os.PathLike[str]


class Error(Exception):
    """Bad input, or a run that failed. The message names the place and the cause."""

    __module__ = "relaylab"


class BadValue(Error, ValueError):
    """Also what Python raises for a wrong value."""


class BadType(Error, TypeError):
    """Also what Python raises for a wrong type."""


_FOLDER = pathlib.Path(__file__).parent
ffi: Any = cffi.FFI()
ffi.cdef(re.sub(r"(?ms)^#ifdef __cplusplus.*?^#endif|^#.*?$", "",
                (_FOLDER / "relaylab.h").read_text()))
lib: Any = ffi.dlopen(str(_FOLDER / "librelaylab.so"))


def text(pointer: Any) -> str:
    return bytes(ffi.string(pointer)).decode(errors="replace")


def version() -> str:
    return text(lib.relaylab_version())


def check(status: int) -> None:
    if status != lib.RELAYLAB_OK:
        raise (BadValue if status == lib.RELAYLAB_BAD_INPUT else Error)(text(lib.relaylab_error()))


def c_string(value: Path | None, what: str) -> Any:
    if value is None:
        return ffi.NULL
    if not isinstance(value, (str, os.PathLike)):
        raise BadType(f"{what} must be a string, not {type(value).__name__}")
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise BadValue(f"{what} has a zero byte")
    return ffi.new("char[]", encoded)


class Struct:
    """One of the header's growing structs. It keeps alive whatever its members point to."""

    def __init__(self, name: str, /, **members: Any) -> None:
        self._members = members
        self.pointer = ffi.new(f"{name} *", {"size": ffi.sizeof(name), **members})


def take_json(pointer: Any) -> Any:
    """The document at a `char **` that the library has filled, or None."""
    if pointer[0] == ffi.NULL:
        return None
    try:
        return json.loads(ffi.string(pointer[0]))
    finally:
        lib.relaylab_free(pointer[0])


class Handle:
    """A lab's pointer. A call holds on to it, so a lab that is closed meanwhile is freed later."""

    def __init__(self, pointer: Any) -> None:
        self._pointer = ffi.gc(pointer, lib.relaylab_close)

    def close(self) -> None:
        self._pointer = None

    @property
    def pointer(self) -> Any:
        pointer = self._pointer
        if pointer is None:
            raise BadValue("the lab is closed")
        return pointer
