"""Systems for the whole-process benchmark: classic families, or files in PHCpack's format."""

import re
from dataclasses import dataclass
from math import prod
from pathlib import Path

import sympy

Polynomials = list[sympy.Expr]


@dataclass(frozen=True)
class System:
    """A system as a file in PHCpack's format, and as exact polynomials."""

    file: bytes
    polynomials: Polynomials


def _unknowns(count: int) -> list[sympy.Symbol]:
    return [sympy.Symbol(f"x{k}") for k in range(count)]


def _cyclic(n: int) -> Polynomials:
    x = _unknowns(n)
    sums = [sum(prod(x[(i + j) % n] for j in range(length)) for i in range(n)) for length in range(1, n)]
    return [*sums, prod(x) - 1]


def _katsura(n: int) -> Polynomials:
    x = _unknowns(n + 1)
    span = range(-n, n + 1)
    sums = [sum(x[abs(i)] * x[abs(m - i)] for i in span if abs(m - i) <= n) - x[m] for m in range(n)]
    return [*sums, sum(x[abs(i)] for i in span) - 1]


def _noon(n: int) -> Polynomials:
    x = _unknowns(n)
    return [10 * own * sum(other**2 for other in x if other != own) - 11 * own + 10 for own in x]


def _eco(n: int) -> Polynomials:
    *x, last = _unknowns(n)
    sums = [(x[k] + sum(x[i] * x[i + k + 1] for i in range(n - k - 2))) * last - k - 1 for k in range(n - 1)]
    return [*sums, sum(x) + 1]


def _written(polynomials: Polynomials) -> System:
    lines = [f"{sympy.expand(polynomial)};\n".replace("**", "^") for polynomial in polynomials]
    return System(f"{len(lines)}\n{''.join(lines)}".encode(), polynomials)


def classic() -> dict[str, System]:
    """Small members of four standard families."""
    sizes = {_cyclic: (3, 5, 6), _katsura: (4, 5, 6), _noon: (3, 4, 5), _eco: (5, 6, 7)}
    return {f"{family.__name__[1:]}{n}": _written(family(n)) for family, members in sizes.items() for n in members}


def from_folder(folder: Path) -> dict[str, System]:
    """The `.txt` files of a trusted folder: sympy evaluates their text. Decimals become exact fractions."""
    systems = {}
    for path in sorted(folder.glob("*.txt")):
        counts, body = path.read_text(errors="replace").strip().split("\n", 1)
        texts = ["".join(text.split()) for text in body.split(";")[: int(counts.split()[0])]]
        names = {name: sympy.Symbol(name) for text in texts for name in re.findall(r"(?<![\w.])[A-Za-z]\w*", text)}
        names |= {"i": sympy.I, "I": sympy.I}
        polynomials = [sympy.sympify(text, locals=names, rational=True) for text in texts]
        systems[path.stem] = System(path.read_bytes(), polynomials)
    return systems


def msolve_text(polynomials: Polynomials) -> str | None:
    """The system in msolve's format, unless it is complex."""
    if any(polynomial.has(sympy.I) for polynomial in polynomials):
        return None
    unknowns = sorted({symbol for polynomial in polynomials for symbol in polynomial.free_symbols}, key=str)
    whole = [sympy.Poly(polynomial, *unknowns).clear_denoms()[1].as_expr() for polynomial in polynomials]
    body = ",\n".join(str(polynomial).replace("**", "^").replace(" ", "") for polynomial in whole)
    return f"{','.join(map(str, unknowns))}\n0\n{body}\n"
