"""From text, a file, a list of strings or SymPy's objects to a system of the library."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

from ._calls import Error, Handle, create, encoded, encoded_path, read_text, warn
from ._native import lib

# Text, a path object, or one or several strings or SymPy expressions.
SystemLike: TypeAlias = Any
# Names or SymPy symbols.
Symbols: TypeAlias = Iterable[Any] | None


def _is_from_sympy(value: Any) -> bool:
    return any(str(kind.__module__).partition(".")[0] == "sympy" for kind in type(value).__mro__)


def _listed(symbols: Symbols) -> list[Any] | None:
    """One symbol, several, or a string of names."""
    if symbols is None:
        return None
    if isinstance(symbols, str):
        return list(symbols.replace(",", " ").split())
    return [symbols] if getattr(symbols, "is_symbol", False) else list(symbols)


def _without_end(equation: str) -> str:
    """A comment on the last line would swallow the semicolon that we add."""
    earlier, line_break, last = equation.rstrip().rpartition("\n")
    return (earlier + line_break + last.partition("#")[0]).rstrip().rstrip(";")


def _text_of(system: SystemLike, variables: list[Any] | None, parameters: list[Any] | None) -> str:
    if _is_from_sympy(system):
        equations = [system]
    elif isinstance(system, Iterable) and not isinstance(system, bytes):
        equations = list(system)
    else:
        raise Error(f"a system is text, a path, or a list of strings or SymPy expressions, not {type(system).__name__}")
    if not any(isinstance(equation, str) for equation in equations) and any(map(_is_from_sympy, equations)):
        # SymPy is imported only for callers who use it themselves.
        from ._sympy import text_of_expressions

        return text_of_expressions(equations, variables, parameters or [])
    if not all(isinstance(equation, str) for equation in equations):
        raise Error("the equations must be all strings, or all SymPy expressions")
    declared = (("variables", variables), ("parameters", parameters))
    declarations = [f"{word} {', '.join(map(str, names))};" for word, names in declared if names]
    return "\n".join(declarations + [f"{_without_end(equation)};" for equation in equations])


def new_system(system: SystemLike, variables: Symbols = None, parameters: Symbols = None) -> Handle:
    """Reads a system, and passes on the reader's warnings."""
    is_written = isinstance(system, str | os.PathLike)
    if is_written and not (variables is None and parameters is None):
        raise Error("in text, declare the names on lines such as `variables x, y` and `parameters a, b`")
    if isinstance(system, os.PathLike):
        handle = create(lib.sparseres_system_read, lib.sparseres_system_free, encoded_path(system))
    else:
        text = system if is_written else _text_of(system, _listed(variables), _listed(parameters))
        handle = create(lib.sparseres_system_parse, lib.sparseres_system_free, encoded(text))
    warn(read_text(lib.sparseres_system_warnings, handle), depth=2)
    return handle
