"""From anything that holds numbers to the arrays that C takes: doubles, aligned, and row by row."""

from collections.abc import Iterator, Set
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ._calls import Error, Handle
from ._native import ffi

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Integers: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
# Real or complex.
Numbers: TypeAlias = NDArray[Any]

_C_ARRAYS = {
    np.dtype(np.float64): "double[]",
    np.dtype(np.complex128): "double[]",
    np.dtype(np.int32): "int32_t[]",
    np.dtype(np.uint8): "uint8_t[]",
    np.dtype(np.bool_): "uint8_t[]",
    np.dtype(np.uintp): "size_t[]",
}
# The ready solvers have no progress callback, so they get a batch in parts of some tens of milliseconds.
_PROBLEMS_PER_CALL = 2048


def _from_object(value: Any) -> complex:
    """A fraction, a decimal, a SymPy number or the like. A missing one is NaN."""
    if isinstance(value, str | bytes):
        raise TypeError(f"{value!r} is text")
    try:
        return complex(np.nan if value is None else value)
    except OverflowError:
        return complex(np.inf)


def is_ready(values: Any) -> TypeGuard[Reals]:
    """Whether C can read these as doubles where they are. That leaves out subclasses, such as masked arrays."""
    return (
        type(values) is np.ndarray and values.dtype == np.float64 and values.flags.c_contiguous and values.flags.aligned
    )


def as_numbers(values: Any, name: str) -> Numbers:
    """Doubles, or complex doubles if some imaginary part is not zero. It copies only where it must."""
    if is_ready(values):
        return values
    try:
        array = np.asarray(list(values) if isinstance(values, Iterator | Set) else values)
        if array.dtype == object:
            array = np.array([_from_object(value) for value in array.flat], complex).reshape(array.shape)
    except (TypeError, ValueError) as cause:
        raise Error(f"{name} must be numbers, in rows of equal length: {cause}") from None
    if array.dtype.kind not in "biufc":
        raise Error(f"{name} must be numbers, not {array.dtype}")
    if isinstance(values, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    is_complex = array.dtype.kind == "c" and array.imag.any()
    # A long double that overflows becomes infinite, which the library reports in its place.
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        return np.require(array if is_complex else array.real, complex if is_complex else float, ["C", "A"])


def as_reals(values: Any, name: str, *shape: int | None) -> Reals:
    """A real array of the given shape, in which None is any length."""
    array = as_numbers(values, name)
    if array.dtype.kind == "c":
        raise Error(f"{name} must be real")
    if array.shape == (0,) and shape[0] is None:
        return array.reshape([length or 0 for length in shape])
    if array.ndim != len(shape) or any(own not in (None, found) for own, found in zip(shape, array.shape, strict=True)):
        wanted = " x ".join("n" if length is None else str(length) for length in shape)
        raise Error(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def pointer(array: NDArray[Any] | None) -> Handle:
    """The memory of an array as C sees it, or the null pointer."""
    return ffi.NULL if array is None else ffi.from_buffer(_C_ARRAYS[array.dtype], array)


def with_length(array: NDArray[Any]) -> tuple[Handle, int]:
    """The two arguments that an array takes in C, where a complex number counts as two doubles."""
    memory = pointer(array)
    return memory, len(memory)


def parts(count: int) -> Iterator[slice]:
    """Cuts a batch into calls. The last is never short: in a call of one problem, a bad one raises an error."""
    start = 0
    while start < count:
        stop = count if count - start < 2 * _PROBLEMS_PER_CALL else start + _PROBLEMS_PER_CALL
        yield slice(start, stop)
        start = stop


def at_least_two(problems: Reals) -> Reals:
    """Repeats a lone problem, so that the library treats it as one of a batch."""
    return np.concatenate([problems, problems]) if len(problems) == 1 else problems
