"""Plans, their files, and batches of every kind of array."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy

import sparseres

FIXTURES = Path(__file__).parents[2] / "tests" / "fixtures"
ROWS = np.array([[5, 12], [13, 60], [1, 3]])
REAL_ROOTS = [[[-4, -3], [-3, -4], [3, 4], [4, 3]], [[-12, -5], [-5, -12], [5, 12], [12, 5]], [[np.nan] * 2] * 4]
# The manual's bound on the relative error of a batch's root.
BATCH_ERROR = 1e-10


def assert_solves_rows(plan, rows=ROWS):
    batch = plan.solve_batch(rows, real=True)
    np.testing.assert_allclose(batch.roots, REAL_ROOTS, rtol=BATCH_ERROR)
    assert batch.roots.dtype == float and batch.counts.tolist() == [4, 4, 0] and batch.complete.all()


def test_the_interpreter_gives_the_same_answers(circle):
    for rows in (ROWS, ROWS[:1]):
        compiled, interpreted = (circle.solve_batch(rows, real=True, machine_code=own) for own in (True, False))
        np.testing.assert_array_equal(interpreted.roots, compiled.roots)
        assert interpreted.complete.all() and not interpreted.failed.any()
    assert len(circle.solve(ROWS[0], machine_code=False).roots) == 4
    assert len(sparseres.solve("x^2 = 4", machine_code=False).roots) == 2


def test_a_plan_tells_of_its_program(circle):
    counts = circle.operation_counts
    assert counts and all(isinstance(own, sparseres.OperationCount) and own.stage for own in counts)
    assert sum(own.per_row for own in counts) > 0 and sum(own.per_root for own in counts) > 0
    assert isinstance(circle.runs_as_machine_code, bool)


def unaligned(array):
    return np.frombuffer(b"\0" + array.astype(float).tobytes(), float, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "rows",
    [
        ROWS.tolist(),
        *(ROWS.astype(kind) for kind in (np.uint8, np.int64, np.float16, ">f8", np.longdouble, np.complex64, object)),
        np.asfortranarray(ROWS, float),
        np.repeat(ROWS[::-1].astype(float), 2, axis=1)[::-1, ::2],
        unaligned(ROWS),
        ROWS.reshape(3, 2, 1),
        zip(*ROWS.T, strict=True),
        [[Fraction(5), Decimal(12)], [sympy.Integer(13), sympy.sqrt(3600)], [True, 3]],
        {"c": ROWS[:, 1], "r": ROWS[:, 0], "unused": "text"},
        np.array([(12, 5), (60, 13), (3, 1)], [("c", int), ("r", np.float32)]),
    ],
)
def test_rows_of_any_layout_and_type(circle, rows):
    assert_solves_rows(circle, rows)


def test_planted_complex_roots_at_any_scale(circle):
    random = np.random.default_rng(1)
    planted = (random.normal(size=(3000, 2)) + 1j * random.normal(size=(3000, 2))) * np.logspace(-30, 30, 3000)[:, None]
    rows = np.column_stack([np.sqrt((planted**2).sum(axis=1)), planted.prod(axis=1)])
    batch = circle.solve_batch(rows)
    errors = abs(batch.roots - planted[:, None]).max(axis=2).min(axis=1) / abs(planted).max(axis=1)
    assert batch.complete.all() and errors.max() < BATCH_ERROR
    assert np.array_equal(circle.solve_batch(rows, threads=2).roots, batch.roots)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e200, None, 10**400, np.longdouble("1e400"), complex(1, np.nan)])
def test_a_bad_row_spoils_no_other(circle, bad):
    batch = circle.solve_batch([[5, 12], [bad, 1], [13, 60]], real=True)
    assert (batch.complete.tolist(), batch.failed.tolist()) == ([True, False, True], [False, True, False])
    np.testing.assert_allclose(batch.roots[::2], REAL_ROOTS[:2], rtol=BATCH_ERROR)
    assert np.isnan(batch.roots[1]).all() and batch[1].shape == (0, 2)
    assert repr(batch) == "<Batch of 3 rows with 8 real roots in x, y; 1 INCOMPLETE, of which 1 could not be used>"


def test_a_masked_value_is_missing(circle):
    assert circle.solve_batch(np.ma.masked_equal(ROWS, 60)).failed.tolist() == [False, True, False]


def test_an_empty_batch(circle):
    for rows in ([], np.empty((0, 2))):
        assert circle.solve_batch(rows).roots.shape == (0, 4, 2)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([5, 12], "2 values in each row"),
        (ROWS.T, r"r, c.*\(2, 3\)"),
        ([[5, 12], [1]], "equal length"),
        ([["5", "12"]], "must be numbers"),
        ({"r": [5]}, "parameter c"),
        (np.array([(12, 5)], [("C", int), ("R", int)]), "parameter r, only for C, R"),
        ({"r": [5, 1], "c": [1, 2, 3]}, "different numbers of rows"),
    ],
)
def test_rows_that_are_no_table(circle, rows, cause):
    with pytest.raises(sparseres.Error, match=cause):
        circle.solve_batch(rows)


def test_single_solves(circle):
    first = circle.solve([5, 12], certify=True)
    assert circle.solve({"c": -12, "r": 5j}).roots[3] == pytest.approx([4j, 3j])
    assert first.certified and first.roots.tolist() == REAL_ROOTS[0]
    assert circle.solve((5, 12), box=(0, 9)).roots.shape == (2, 2)
    with pytest.raises(sparseres.Error, match="index 1 is NaN"):
        circle.solve([5, np.nan])


def test_an_incomplete_answer_warns(circle):
    with pytest.warns(sparseres.SolverWarning, match="limit") as caught:
        answer = circle.solve([2, 2], work_limit=0)
    assert not answer.complete and "INCOMPLETE" in repr(answer) and caught[0].filename == __file__
    batch = circle.solve_batch([[2, 2]], work_limit=0)
    assert not batch.complete[0] and not batch.failed[0]
    assert circle.solve([2, 2]).multiplicities.tolist() == [2, 2]


def test_roots_under_an_inequality_are_complex_unless_asked_for_as_real():
    plan = sparseres.Plan("parameters a; x^2 = a; x > 0;")
    assert plan.solve_batch([4, 9]).roots.dtype == complex
    assert plan.solve_batch([4, 9], real=True).roots[:, 0, 0] == pytest.approx([2, 3])


def test_a_row_that_breaks_an_assumption_keeps_all_its_roots():
    plan = sparseres.Plan("parameters a, b; assume a = 0; a*x^5 + x = b;")
    batch = plan.solve_batch([[0, 2], [1, 2]])
    assert plan.root_bound == 1 and batch.roots.shape == (2, 5, 1)
    assert batch.counts.tolist() == [1, 5] and batch.complete.all() and np.isnan(batch.roots[0, 1:]).all()


def test_plans_are_saved_pickled_and_copied(circle, tmp_path):
    circle.save(tmp_path / "circle.plan")
    assert (tmp_path / "circle.plan").read_bytes() == circle.to_bytes()
    loaded = sparseres.Plan.load(tmp_path / "circle.plan")
    for plan in (loaded, pickle.loads(pickle.dumps(circle)), copy.deepcopy(circle)):
        assert repr(plan) == "<Plan for x, y given r, c; root bound 4>"
        assert_solves_rows(plan)
    assert_solves_rows(sparseres.Plan.load(FIXTURES / "format-1.plan"))
    with pytest.raises(sparseres.Error, match="bytes"):
        sparseres.Plan.from_bytes(circle.to_bytes()[:-1])
    with pytest.raises(sparseres.Error, match="missing.plan"):
        sparseres.Plan.load(tmp_path / "missing.plan")


def test_a_plan_from_sympy():
    x, y, r, c = sympy.symbols("x y r c")
    plan = sparseres.Plan([x**2 + y**2 - r**2, x * y - c], parameters=[r, c])
    assert_solves_rows(plan, {r: ROWS[:, 0], c: ROWS[:, 1]})


def test_samples_reach_the_planner():
    circles = np.random.default_rng(1).normal(size=(100, 2, 6))
    circles[..., :3] = [1, 0, 1]
    plan = sparseres.Plan("parameters p[1..2][1..6]; p*[x^2, x*y, y^2, x, y, 1] = 0;", samples={"p": circles})
    assert "p[1][2] = 0" in plan.explanation
    assert (plan.solve_batch(circles).counts == 2).all()


def test_export_writes_both_files(circle, tmp_path):
    circle.export(tmp_path / "circle.c")
    assert all("int circle_solve(" in (tmp_path / name).read_text() for name in ("circle.c", "circle.h"))


def test_threads_share_a_plan(circle):
    def largest_root(scale):
        rows = np.tile([5 * scale, 12 * scale**2], (2000, 1))
        return circle.solve_batch(rows, real=True).roots.max(axis=(1, 2))

    with ThreadPoolExecutor(4) as pool:
        for scale, found in enumerate(pool.map(largest_root, range(1, 40)), start=1):
            np.testing.assert_allclose(found, 4 * scale, rtol=BATCH_ERROR)
