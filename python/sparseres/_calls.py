"""The conventions of the C library: statuses, handles, text of unknown length, options and cancellation.

cffi releases the GIL for every call. Python runs a signal's handler only between bytecodes, so a long call passes
through a progress callback now and then. If a handler raises there, as Ctrl-C does, the callback cancels the call, and
`check` raises the same exception.
"""

import numbers
import os
import threading
import warnings
from collections.abc import Mapping
from types import TracebackType
from typing import Any

from ._native import ffi, lib

Handle = Any
Path = str | os.PathLike[str]

# Each call of the callback waits for the GIL, for 5 ms if another thread is busy. This keeps that to a tenth.
SECONDS_BETWEEN_CALLBACKS = 0.05
SIZE_MAX: int = 2 ** (8 * ffi.sizeof("size_t")) - 1


class Error(Exception):
    """Input that cannot be used, or work past a limit. The message names the cause and the place."""


class SolverWarning(UserWarning):
    """An answer that may lack roots, or input that may have been meant otherwise."""


class _ThreadState(threading.local):
    interruption: BaseException | None = None


_this_thread = _ThreadState()


def _keep_interruption(_kind: type, exception: BaseException, _traceback: TracebackType | None) -> None:
    _this_thread.interruption = exception


def _is_uninterrupted(_context: Handle, _stage: Handle, _done: int) -> bool:
    return _this_thread.interruption is None


_progress = ffi.callback("sparseres_progress", _is_uninterrupted, error=False, onerror=_keep_interruption)


def check(status: int) -> None:
    """Raises what interrupted the last call, or else its error."""
    interruption = _this_thread.interruption
    if interruption is not None:
        _this_thread.interruption = None
        raise interruption
    if status != lib.SPARSERES_OK:
        raise Error(decoded(lib.sparseres_last_error()))


def warn(message: str, depth: int = 1) -> None:
    """Warns, if there is a message, at the line that called the package. That is `depth` calls above our caller."""
    if message:
        warnings.warn(message, SolverWarning, stacklevel=depth + 2)


def create(make: Any, free: Any, *arguments: Any) -> Handle:
    """Calls a function whose last argument takes a new handle. That is freed with its Python object."""
    out = ffi.new(ffi.typeof(make).args[-1])
    status = make(*arguments, out)
    handle = ffi.gc(out[0], free)
    check(status)
    return handle


def decoded(string: Handle) -> str:
    return str(ffi.string(string), "utf-8", "replace")


def encoded(text: str) -> bytes:
    if not isinstance(text, str):
        raise Error(f"{text!r} is not text")
    if "\0" in text:
        raise Error(f"the text has a NUL character at index {text.index(chr(0))}")
    return text.encode("utf-8", "backslashreplace")


def encoded_path(path: Path) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise Error(f"the path {path!r} has a NUL character")
    return name


def read_buffer(element: str, write: Any, *arguments: Any) -> Handle:
    """The output of a function that ends in (buffer, capacity, length)."""
    length = ffi.new("size_t *")
    check(write(*arguments, ffi.NULL, 0, length))
    buffer = ffi.new(f"{element}[]", length[0])
    check(write(*arguments, buffer, length[0], length))
    return buffer


def read_text(write: Any, *arguments: Any) -> str:
    return decoded(read_buffer("char", write, *arguments))


def read_names(handle: Handle, count: Any, name: Any) -> list[str]:
    return [decoded(name(handle, index)) for index in range(count(handle))]


def whole(value: Any, name: str) -> int:
    """An option that the library takes as an unsigned integer."""
    # The built-in types come first, here and below, since the test for an abstract one is slow.
    if not isinstance(value, (int, numbers.Integral)) or not 0 <= int(value) <= SIZE_MAX:
        raise Error(f"{name} must be a whole number of at least 0, not {value!r}")
    return int(value)


def real_number(value: Any, name: str) -> float:
    if not isinstance(value, (float, int, numbers.Real)):
        raise Error(f"{name} must be a real number, not {value!r}")
    return float(value)


def chosen(choices: Mapping[str, int], word: str, name: str) -> int:
    """The constant that a word stands for."""
    if word not in choices:
        raise Error(f"{word!r} is no {name}: choose from {', '.join(choices)}")
    return choices[word]


def new_options(*, seed: int = 0, threads: int = 1) -> Handle:
    """Options under which a call stops on Ctrl-C."""
    options = create(lib.sparseres_options_new, lib.sparseres_options_free)
    check(lib.sparseres_options_set_progress_interval(options, SECONDS_BETWEEN_CALLBACKS))
    check(lib.sparseres_options_set_progress(options, _progress, ffi.NULL))
    check(lib.sparseres_options_set_seed(options, whole(seed, "seed")))
    check(lib.sparseres_options_set_threads(options, whole(threads, "threads")))
    return options


def library_version() -> str:
    return decoded(lib.sparseres_version())
