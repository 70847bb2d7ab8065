"""Polynomials in one unknown. Coefficients come lowest index first, as in `numpy.polynomial`."""

import numbers
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes, Integers, Reals, as_numbers, as_reals, pointer, with_length
from ._calls import (
    Error,
    Handle,
    check,
    chosen,
    create,
    encoded,
    new_options,
    read_buffer,
    read_text,
    real_number,
    warn,
    whole,
)
from ._native import lib

_INEXACT_BASES = {"power": lib.SPARSERES_BASIS_POWER, "bernstein": lib.SPARSERES_BASIS_BERNSTEIN}
_BASES = {
    **_INEXACT_BASES,
    "chebyshev": lib.SPARSERES_BASIS_CHEBYSHEV,
    "legendre": lib.SPARSERES_BASIS_LEGENDRE,
    "newton": lib.SPARSERES_BASIS_NEWTON,
    "lagrange": lib.SPARSERES_BASIS_LAGRANGE,
}


def _are_exact(coefficients: Any) -> bool:
    """Whether they are all integers or fractions, which doubles might round."""
    is_list = isinstance(coefficients, list | tuple) or (
        isinstance(coefficients, np.ndarray) and coefficients.ndim == 1
    )
    return is_list and len(coefficients) > 0 and all(isinstance(own, numbers.Rational) for own in coefficients)


def _new_companion(coefficients: Any, basis: str, nodes: ArrayLike | None) -> Handle:
    constant = chosen(_BASES, basis, "basis")
    if (nodes is not None) != (basis in ("newton", "lagrange")):
        raise Error("nodes must be given for the Newton and Lagrange bases, and for no other")
    if basis == "power" and _are_exact(coefficients):
        text = " ".join(f"{own.numerator}/{own.denominator}" for own in coefficients)
        return create(lib.sparseres_companion_parse, lib.sparseres_companion_free, encoded(text))
    values = as_numbers(coefficients, "the coefficients").astype(complex)
    points = as_numbers([] if nodes is None else nodes, "the nodes").astype(complex)
    if values.ndim != 1 or points.ndim != 1:
        raise Error("the coefficients, and any nodes, must each be one list of numbers")
    arguments = (constant, *with_length(values), *with_length(points), True)
    return create(lib.sparseres_companion_new, lib.sparseres_companion_free, *arguments)


def roots(
    coefficients: ArrayLike,
    basis: Literal["power", "bernstein", "chebyshev", "legendre", "newton", "lagrange"] = "power",
    *,
    nodes: ArrayLike | None = None,
) -> Complexes:
    """The roots of a polynomial, in the order of their real parts. A multiple root is repeated.

    Args:
        coefficients: Lowest index first, which is the reverse of `numpy.roots`. In the Lagrange basis they are the
            values at the nodes. In the power basis, integers and fractions are taken exactly, however long they are.
        basis: In the power basis each root is right to its last digit, or there is a `SolverWarning`.
        nodes: Those of the Newton or the Lagrange basis.

    >>> roots([2, -3, 1]).real.tolist()
    [1.0, 2.0]
    """
    companion = _new_companion(coefficients, basis, nodes)
    found = np.empty(lib.sparseres_companion_degree(companion), complex)
    check(lib.sparseres_companion_roots_with_options(companion, new_options(), *with_length(found)))
    warn(read_text(lib.sparseres_companion_warning, companion))
    return found


def _options_for_noise(noise: float | None, componentwise: bool) -> Handle:
    options = new_options()
    if noise is not None:
        check(lib.sparseres_options_set_noise(options, real_number(noise, "noise"), bool(componentwise)))
    elif componentwise:
        raise Error("componentwise says how the noise is measured, so give the noise too")
    return options


def _read_doubles(write: Any, *arguments: Any) -> Reals:
    return np.array(list(read_buffer("double", write, *arguments)), float)


@dataclass(frozen=True, eq=False)
class Gcd:
    """An approximate greatest common divisor of f and g.

    Attributes:
        degree: That of the divisor, and 0 for coprime polynomials.
        divisor: Monic in the power basis, and otherwise with 1 as its coefficient of largest size.
        cofactors: f and g over the divisor.
        backward_error: The larger of the relative changes of f and g that make the divisions exact.
        fits: False if the degree asked for does not fit the noise. The divisor and the cofactors are then empty.
    """

    degree: int
    divisor: Reals
    cofactors: tuple[Reals, Reals]
    backward_error: float
    fits: bool


def gcd(
    f: ArrayLike,
    g: ArrayLike,
    basis: Literal["power", "bernstein"] = "power",
    *,
    noise: float | None = None,
    componentwise: bool = False,
    degree: int | None = None,
) -> Gcd:
    """The common divisor of the highest degree that two real polynomials have within their noise.

    Args:
        f, g: Their coefficients, lowest index first.
        basis: That of the input and of the answer.
        noise: The relative error of each polynomial. Without it, the degree is that at which the error jumps most.
        componentwise: Whether the noise is relative to each coefficient, and not to the polynomial's norm.
        degree: Fixes the degree.

    >>> gcd([2, -3, 1], [-3, 2, 1]).divisor.round(9).tolist()
    [-1.0, 1.0]
    """
    options = _options_for_noise(noise, componentwise)
    if degree is not None:
        check(lib.sparseres_options_set_gcd_degree(options, whole(degree, "degree")))
    polynomials = (*with_length(as_reals(f, "f", None)), *with_length(as_reals(g, "g", None)))
    constant = chosen(_INEXACT_BASES, basis, "basis of a divisor")
    handle = create(lib.sparseres_gcd_new, lib.sparseres_gcd_free, constant, *polynomials, options)
    return Gcd(
        degree=lib.sparseres_gcd_degree(handle),
        divisor=_read_doubles(lib.sparseres_gcd_divisor, handle),
        cofactors=(
            _read_doubles(lib.sparseres_gcd_cofactor, handle, 0),
            _read_doubles(lib.sparseres_gcd_cofactor, handle, 1),
        ),
        backward_error=lib.sparseres_gcd_backward_error(handle),
        fits=lib.sparseres_gcd_fits(handle),
    )


@dataclass(frozen=True, eq=False)
class DistinctRoots:
    """The fewest distinct roots that fit a polynomial within its noise.

    Attributes:
        roots: Complex, each listed once.
        multiplicities: How many roots each counts for.
        errors: How far the noise may move each.
        backward_error: The relative change of the polynomial that gives it exactly these roots.
    """

    roots: Complexes
    multiplicities: Integers
    errors: Reals
    backward_error: float


def distinct_roots(
    coefficients: ArrayLike,
    basis: Literal["power", "bernstein"] = "power",
    *,
    noise: float = 1e-10,
    componentwise: bool = False,
) -> DistinctRoots:
    """Finds the multiple roots of a real polynomial, which noise has split into clusters.

    The arguments are as for `gcd`.

    >>> distinct_roots([1 + 1e-12, -2, 1]).multiplicities.tolist()
    [2]
    """
    constant = chosen(_INEXACT_BASES, basis, "basis of an inexact polynomial")
    values = with_length(as_reals(coefficients, "the coefficients", None))
    options = _options_for_noise(noise, componentwise)
    handle = create(lib.sparseres_distinct_roots_new, lib.sparseres_distinct_roots_free, constant, *values, options)
    count = lib.sparseres_distinct_roots_count(handle)
    found = np.empty(count, complex)
    multiplicities = np.empty(count, np.uintp)
    errors = np.empty(count)
    for k in range(count):
        outputs = (pointer(array[k:]) for array in (found, multiplicities, errors))
        check(lib.sparseres_distinct_roots_root(handle, k, *outputs))
    return DistinctRoots(
        found, multiplicities.view(np.intp), errors, lib.sparseres_distinct_roots_backward_error(handle)
    )
