"""Writes SymPy's expressions as the library's text.

SymPy's own `str` would not do. It cuts floats to 15 digits, and prints a symbol named `I` or `pi` just as the constant.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import sympy

from ._calls import Error

_FUNCTIONS = (sympy.sin, sympy.cos, sympy.tan, sympy.exp, sympy.log)
_RELATIONS = {"==": "=", "!=": "!=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
# The words that we write ourselves, which no symbol may therefore be called.
_KEYWORDS = {"variables", "parameters", "let", "for", "in", "assume", "im", "Pi", *(own.__name__ for own in _FUNCTIONS)}


def _relations(given: Iterable[Any]) -> Iterator[Any]:
    """Each equation or inequality by itself."""
    for item in given:
        if isinstance(item, sympy.MatrixBase | sympy.MatrixExpr):
            yield from _relations(item.as_explicit() if isinstance(item, sympy.MatrixExpr) else item)
        elif isinstance(item, list | tuple | sympy.Tuple | sympy.FiniteSet):
            yield from _relations(item)
        elif isinstance(item, sympy.And):
            yield from _relations(item.args)
        elif isinstance(item, sympy.Equality) and item.lhs.is_Matrix:
            yield from _relations([item.lhs - item.rhs])
        elif isinstance(item, sympy.Poly):
            yield item.as_expr()
        else:
            try:
                yield sympy.sympify(item, strict=True)
            except sympy.SympifyError:
                raise Error(f"{item!r} is no SymPy expression") from None


def _is_symbol(expression: Any) -> bool:
    return bool(expression.is_symbol)


def _symbols_in(relations: Iterable[Any]) -> list[Any]:
    """In the order of their names, with x2 before x10. An entry such as x[1] counts as one symbol."""
    found = {}
    for relation in relations:
        walk = sympy.preorder_traversal(relation)
        for expression in walk:
            if _is_symbol(expression):
                found[expression] = [
                    int(part) if k % 2 else part for k, part in enumerate(re.split(r"(\d+)", str(expression)))
                ]
                walk.skip()
    return sorted(found, key=found.__getitem__)


def _resolved(given: list[Any], used: list[Any]) -> list[Any]:
    """The caller's symbols, some of which may be given by name."""
    by_name = {str(symbol): symbol for symbol in used}
    symbols = [by_name.get(own, sympy.Symbol(own)) if isinstance(own, str) else own for own in given]
    for symbol in symbols:
        if not (isinstance(symbol, sympy.Basic) and _is_symbol(symbol)):
            raise Error(f"{symbol!r} is no symbol")
    return symbols


def _names_of(symbols: list[Any]) -> dict[Any, str]:
    """A distinct name for each symbol that the reader takes: `x[1]` and `x_{1}` become `x_1`."""
    names: dict[Any, str] = {}
    taken = set(_KEYWORDS)
    for symbol in symbols:
        if symbol in names:
            raise Error(f"{symbol} is listed twice among the variables and the parameters")
        name = "_".join(re.findall(r"[^\W_]+", str(symbol)))
        if not name[:1].isalpha():
            name = f"x{name}"
        while name in taken:
            name += "_"
        names[symbol] = name
        taken.add(name)
    return names


class _Writer:
    def __init__(self, names: dict[Any, str]) -> None:
        self.names = names

    def factor(self, expression: Any) -> str:
        """Text that binds more tightly than any operator."""
        text = self.text(expression)
        return text if _is_symbol(expression) or text.isdigit() or isinstance(expression, _FUNCTIONS) else f"({text})"

    def term(self, expression: Any) -> str:
        """Text that may stand in a product."""
        return self.text(expression) if expression.is_Pow else self.factor(expression)

    def text(self, expression: Any) -> str:
        if _is_symbol(expression):
            return self.names[expression]
        if expression.is_Rational:
            return str(expression)
        if expression.is_Float:
            # The shortest decimal of a double is what its caller typed.
            is_double = sympy.Rational(expression) == sympy.Rational(float(expression))
            return repr(float(expression)) if is_double else str(expression)
        if expression is sympy.I:
            return "im"
        if expression is sympy.pi:
            return "Pi"
        if expression is sympy.E:
            return "exp(1)"
        if expression.is_Add:
            return " + ".join(self.text(own) if own.is_Mul else self.term(own) for own in expression.args)
        if expression.is_Mul:
            return "*".join(map(self.term, expression.args))
        if expression.is_Pow:
            return f"{self.factor(expression.base)}^{self.factor(expression.exp)}"
        if isinstance(expression, _FUNCTIONS):
            return f"{expression.func.__name__}({self.text(expression.args[0])})"
        raise Error(f"{expression} cannot be used: the functions that can are sin, cos, tan, exp, log and powers")

    def statement(self, relation: Any) -> str:
        if relation is sympy.true:
            return ""
        if relation is sympy.false:
            return "1 = 0;"
        if relation.is_Relational:
            return f"{self.text(relation.lhs)} {_RELATIONS[relation.rel_op]} {self.text(relation.rhs)};"
        return f"{self.text(relation)} = 0;"


def text_of_expressions(expressions: list[Any], variables: list[Any] | None, parameters: list[Any]) -> str:
    """The system's text. Line k holds relation k, so that the reader's messages point to it."""
    relations = list(_relations(expressions))
    used = _symbols_in(relations)
    parameters = _resolved(parameters, used)
    unknowns = [own for own in used if own not in parameters] if variables is None else _resolved(variables, used)
    names = _names_of(unknowns + parameters)
    for symbol in used:
        if symbol not in names:
            raise Error(f"{symbol} is neither among the variables nor among the parameters")
    declared = (("variables", unknowns), ("parameters", parameters))
    declarations = [f"{word} {', '.join(names[own] for own in symbols)}; " for word, symbols in declared if symbols]
    return "".join(declarations) + "\n".join(map(_Writer(names).statement, relations))
