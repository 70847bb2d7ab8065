"""The parameters of a plan's instances, from arrays in their order or from values by name."""

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._arrays import Numbers, as_numbers, is_ready
from ._calls import Error

_MOST_LISTED_NAMES = 12


def listed(names: list[str]) -> str:
    """The names, with the middle of a long list left out."""
    is_long = len(names) > _MOST_LISTED_NAMES
    return ", ".join([*names[: _MOST_LISTED_NAMES - 2], "...", names[-1]] if is_long else names)


def _stem(name: str) -> str:
    """The array that an entry such as `a[2][3]` is of."""
    return name.partition("[")[0]


def _by_name(values: Any) -> dict[str, Any] | None:
    """The values under their names, if they are a mapping, or a table whose columns have names."""
    if isinstance(values, Mapping):
        return {str(key): value for key, value in values.items()}
    # These are the columns of a structured array, or of a data frame.
    fields = getattr(getattr(values, "dtype", None), "names", None)
    keys = list(fields or (values.keys() if hasattr(values, "keys") else []))
    if all(isinstance(key, numbers.Integral) for key in keys):
        return None
    return {str(key): values[key] for key in keys}


def _blocks(values: dict[str, Any], names: list[str]) -> list[tuple[str, int]]:
    """The keys that give the parameters in order, each with the number that it stands for."""
    widths: dict[str, int] = {}
    for name in names:
        key = name if name in values else _stem(name)
        if key not in values:
            raise Error(f"no value is given for the parameter {key}, only for {listed(list(values))}")
        widths[key] = widths.get(key, 0) + 1
    return list(widths.items())


def _as_table(array: Numbers, width: int, what: str) -> Numbers:
    """One row for each index of the first axis."""
    if array.shape == (0,) or (array.ndim > 0 and math.prod(array.shape[1:]) == width):
        return array.reshape(len(array), width)
    raise Error(f"{what} must have {width} values in each row, but the shape is {array.shape}")


def as_rows(values: Any, names: list[str], what: str) -> Numbers:
    """A table with one column for each parameter."""
    if is_ready(values) and values.shape[1:] == (len(names),):
        return values
    named = _by_name(values)
    if named is None:
        return _as_table(as_numbers(values, what), len(names), f"{what}, for the parameters {listed(names)},")
    tables = []
    for key, width in _blocks(named, names):
        array = as_numbers(named[key], key)
        # One number serves every row.
        tables.append(_as_table(np.atleast_1d(array), width, key))
    lengths = {len(table) for table in tables} - {1}
    if len(lengths) > 1:
        raise Error(f"the parameters have different numbers of rows: {listed([str(own) for own in sorted(lengths)])}")
    count = lengths.pop() if lengths else 1
    return as_numbers(np.hstack([np.broadcast_to(table, (count, table.shape[1])) for table in tables]), what)


def as_row(values: Any, names: list[str]) -> Numbers:
    """The parameters of one instance."""
    named = _by_name(values)
    if named is None:
        row = as_numbers(values, "the parameters").reshape(-1)
        if len(row) != len(names):
            raise Error(f"{len(row)} values are given for the {len(names)} parameters {listed(names)}")
        return row
    blocks = []
    for key, width in _blocks(named, names):
        blocks.append(as_numbers(named[key], key).reshape(-1))
        if len(blocks[-1]) != width:
            raise Error(f"{key} must have {width} values, not {len(blocks[-1])}")
    return np.concatenate(blocks)
