"""Single systems, from text and from SymPy, and mixed volumes."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

import sparseres

x, y = sympy.symbols("x y")
CIRCLE_ROOTS = [[-4, -3], [-3, -4], [3, 4], [4, 3]]


@pytest.mark.parametrize(
    "system",
    [
        "x^2 + y^2 = 25; x*y = 12",
        ["x^2 + y^2 = 25", "x*y - 12;"],
        ["x^2 + y^2 = 25  # a circle", "x*y - 12"],
        [x**2 + y**2 - 25, sympy.Eq(x * y, 12)],
        (sympy.Poly(y**2 + x**2 - 25), 12 / x - y, sympy.Eq(x, x)),
        sympy.Eq(sympy.Matrix([x**2 + y**2, x * y]), sympy.Matrix([25, 12])),
        sympy.Matrix([x**2 + y**2 - 25, x * y - 12]),
    ],
)
def test_each_form_of_a_system_gives_its_roots(system):
    answer = sparseres.solve(system)
    assert answer.variables == ["x", "y"]
    assert answer.roots.dtype == complex and answer.roots.tolist() == CIRCLE_ROOTS
    assert answer.complete and answer.certified and answer.radii.max() < 1e-15


def test_a_file_is_read(tmp_path):
    (tmp_path / "circle.txt").write_text("x^2 + y^2 = 25\nx*y = 12")
    assert sparseres.solve(tmp_path / "circle.txt").real_roots.tolist() == CIRCLE_ROOTS


def test_multiplicities_curves_and_no_roots():
    answer = sparseres.solve("(x - 1)*(x - 2)^2; (x - 1)*(y - 3)")
    assert (answer.roots.tolist(), answer.multiplicities.tolist(), answer.curve) == ([[2, 3]], [2], True)
    assert "curve" in repr(answer)
    none = sparseres.solve("x + y = 1; x + y = 2")
    assert none.roots.shape == (0, 2) and none.complete and repr(none).startswith("0 roots")


def test_filters():
    assert sparseres.solve("x^4 = 16", real=True).roots.tolist() == [[-2], [2]]
    assert sparseres.solve("x^3 = x", torus=True).roots.tolist() == [[-1], [1]]
    assert sparseres.solve("x^2 + y^2 = 25; x*y = 12", box=(3, 4)).roots.tolist() == CIRCLE_ROOTS[2:]
    assert sparseres.solve("x^2 + y^2 = 25; x*y = 12", box=[(0, 3), (0, math.inf)]).roots.tolist() == [[3, 4]]


def test_an_answer_prints_as_a_table_and_pickles():
    answer = pickle.loads(pickle.dumps(sparseres.solve("x^2 = -4; y = 1.5")))
    assert repr(answer).splitlines() == [
        "2 roots, 0 real; complete, certified (mixed-volume)",
        "   x    y",
        "0-2j  1.5",
        "0+2j  1.5",
    ]


@pytest.mark.parametrize(
    "value",
    [0.1 + 0.2, -1e-300, 1e22, sympy.Rational(-1, 3), sympy.pi, sympy.E, -sympy.sqrt(2), sympy.cos(1), 2 - 3 * sympy.I],
)
def test_sympys_numbers_keep_every_digit(value):
    assert sparseres.solve([x - value]).roots.tolist() == [[complex(sympy.N(value, 30))]]


def test_sympys_floats_are_the_decimals_that_were_typed():
    assert sparseres.solve([x**2 - 0.2 * x + 0.01]).multiplicities.tolist() == [2]
    assert sparseres.solve([x - sympy.Float("1e400") / 10**399]).roots.tolist() == [[10]]


def test_symbols_keep_their_meaning_whatever_they_are_called():
    names = ["I", "i", "pi", "im", "Pi", "lambda", "for", "sin", "x_{1}", "x_1", "α", "2", "t'"]
    symbols = [*map(sympy.Symbol, names), sympy.Dummy("d"), sympy.Dummy("d"), sympy.IndexedBase("v")[0]]
    values = [k + sympy.I * sympy.pi for k in range(len(symbols))]
    answer = sparseres.solve([symbol - value for symbol, value in zip(symbols, values, strict=True)], symbols)
    assert answer.roots.tolist() == [[complex(k, math.pi) for k in range(len(symbols))]]
    assert len(set(answer.variables)) == len(symbols) and answer.variables[:2] == ["I", "i"]


def test_the_order_of_sympys_unknowns():
    x2, x10 = sympy.symbols("x2 x10")
    assert sparseres.solve([x10 - 1, x2 - 2]).variables == ["x2", "x10"]
    assert sparseres.solve([x - 1, y - 2], "y x").roots.tolist() == [[2, 1]]
    v = sympy.MatrixSymbol("v", 2, 1)
    assert sparseres.solve(v - sympy.Matrix([1, 2])).roots.tolist() == [[1, 2]]


def test_sympys_angles_exclusions_and_inequalities():
    assert np.allclose(sparseres.solve([2 * sympy.sin(x) - 1, sympy.cos(x) < 0]).roots, [[5 * math.pi / 6]])
    assert sparseres.solve([x**3 - x, sympy.Ne(x, 0) & (x >= -sympy.S.Half)]).roots.tolist() == [[1]]


def test_random_expressions_are_written_as_sympy_evaluates_them():
    random = np.random.default_rng(1)

    def expression(depth):
        if depth == 0:
            return [y, sympy.Rational(int(random.integers(1, 9)), int(random.choice([-3, 1, 7])))][random.integers(2)]
        left, right = expression(depth - 1), expression(depth - 1)
        return [left + right, left - right, left * right, left / (right**2 + 1), -(left**3)][random.integers(5)]

    for _ in range(40):
        value = expression(3)
        exact = Fraction(str(value.subs(y, sympy.Rational(-2, 3))))
        assert sparseres.solve([x - value, 3 * y + 2]).roots[0, 0] == pytest.approx(float(exact), rel=3e-16)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["x^2;\n y^0.5;"], {}, "line 2, column 4"),
        (["x + y"], {}, "too few equations"),
        (["x\0 - 1"], {}, "NUL"),
        (["x - 1", "x"], {}, "declare"),
        ([42], {}, "not int"),
        ([[]], {}, "no polynomials"),
        ([["x - 1", y]], {}, "all strings"),
        ([[sympy.Abs(x) - 1]], {}, "Abs"),
        ([[sympy.Function("f")(x)]], {}, "cannot be used"),
        ([[x - sympy.oo]], {}, "oo"),
        ([[x - y], [x]], {}, "y is neither"),
        (["x - 1"], {"threads": -1}, "threads"),
        (["x - 1"], {"effort": 0}, "effort"),
        (["x - 1"], {"box": (1, 2, 3)}, "box"),
    ],
)
def test_bad_input_raises_an_error_that_names_it(arguments, options, cause):
    with pytest.raises(sparseres.Error, match=cause) as raised:
        sparseres.solve(*arguments, **options)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_doubtful_text_warns_at_the_callers_line():
    with pytest.warns(sparseres.SolverWarning, match="imaginary") as caught:
        sparseres.solve("V = 12; V*I = 60; V = I*R")
    assert caught[0].filename == __file__


def cyclic(n):
    sums = [" + ".join("*".join(f"x{(i + j) % n}" for j in range(k)) for i in range(n)) for k in range(1, n)]
    return [*sums, "*".join(f"x{i}" for i in range(n)) + " - 1"]


def test_mixed_volumes():
    # The published counts of the cyclic roots.
    assert [sparseres.mixed_volume(cyclic(n), threads=2) for n in (5, 7)] == [70, 924]
    assert [sparseres.mixed_volume([x**3 - x], bound=bound) for bound in ("torus", "stable")] == [2, 3]
    assert sparseres.mixed_volume(np.array([[[0, 0], [2, 0]], [[0, 0], [-1, 3]]], np.int8)) == 6
    with pytest.raises(sparseres.Error, match="whole numbers"):
        sparseres.mixed_volume([[[0], [0.5]]])
