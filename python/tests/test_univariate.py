"""Roots and divisors in one unknown."""

import numpy as np
import pytest
import sympy
from numpy.polynomial import legendre, polynomial

import sparseres


def test_long_integers_are_exact():
    x = sympy.Symbol("x")
    wilkinson = [int(own) for own in sympy.Poly(sympy.prod(x - k for k in range(1, 26))).all_coeffs()]
    assert sparseres.roots(wilkinson[::-1]).tolist() == list(range(1, 26))


def test_other_bases_and_complex_coefficients():
    assert np.allclose(sparseres.roots([0] * 7 + [1.0], "legendre"), legendre.leggauss(7)[0], rtol=0, atol=1e-15)
    assert np.allclose(sparseres.roots([2, 2, 6], "lagrange", nodes=[0, 3, 4]), [1, 2])
    assert sparseres.roots(np.array([-2j, 1], np.complex64)).tolist() == [2j]
    assert sparseres.roots([7]).shape == (0,)


def test_a_planted_divisor_is_found_in_noise():
    random = np.random.default_rng(1)
    divisor = [*random.normal(size=4), 1]
    f, g = (polynomial.polymul(divisor, random.normal(size=size)) for size in (5, 7))
    found = sparseres.gcd(f * (1 + 1e-10 * random.normal(size=len(f))), g, noise=1e-9)
    assert found.fits and found.degree == 4 and np.allclose(found.divisor, divisor, atol=1e-7)
    assert np.allclose(polynomial.polymul(found.divisor, found.cofactors[1]), g)
    assert not sparseres.gcd(f, g, noise=1e-9, degree=6).fits


def test_multiple_roots_are_recovered():
    found = sparseres.distinct_roots(polynomial.polyfromroots([0.1] * 3 + [0.7] * 2))
    assert np.allclose(found.roots, [0.1, 0.7]) and found.multiplicities.tolist() == [3, 2]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sparseres.roots([0, 0]), "zero"),
        (lambda: sparseres.roots([[1, 2]]), "one list"),
        (lambda: sparseres.roots([1, 2], "hermite"), "choose from power"),
        (lambda: sparseres.roots([1, 2], "newton"), "nodes"),
        (lambda: sparseres.gcd([1, np.nan], [1, 2]), "polynomial 1"),
        (lambda: sparseres.gcd([1, 2], [1, 2j]), "g must be real"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(sparseres.Error, match=cause):
        call()
