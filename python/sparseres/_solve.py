"""One system: its roots, and the bound on their number."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._answer import Answer, read_answer
from ._arrays import as_reals, pointer, with_length
from ._calls import Error, Handle, check, chosen, create, new_options, read_names, real_number, warn
from ._native import lib
from ._system import Symbols, SystemLike, new_system

_BOUNDS = {
    "torus": lib.SPARSERES_BOUND_TORUS,
    "with-origin": lib.SPARSERES_BOUND_WITH_ORIGIN,
    "stable": lib.SPARSERES_BOUND_STABLE,
}


class Box(NamedTuple):
    """Bounds on the real part of each unknown."""

    lower: tuple[float, ...]
    upper: tuple[float, ...]

    @classmethod
    def of(cls, bounds: ArrayLike, unknowns: int) -> "Box":
        """From one pair (lower, upper) for all unknowns, or one for each."""
        is_one_pair = np.shape(np.asarray(bounds, object)) == (2,)
        pairs = as_reals([bounds] * unknowns if is_one_pair else bounds, "box", unknowns, 2)
        return cls(tuple(pairs[:, 0]), tuple(pairs[:, 1]))

    def apply(self, options: Handle) -> None:
        check(lib.sparseres_options_set_box(options, self.lower, self.upper, len(self.lower)))


def solve(
    system: SystemLike,
    variables: Symbols = None,
    *,
    real: bool = False,
    box: ArrayLike | None = None,
    torus: bool = False,
    effort: float = 1,
    seed: int = 0,
    threads: int = 1,
    machine_code: bool = True,
) -> Answer:
    """Finds every isolated root of a system without parameters, to the last digit, and proves the answer.

    An answer that may lack roots has `complete` false, and gives a `SolverWarning`.

    Args:
        system: Text; a `pathlib.Path`; or a list of strings, or of SymPy expressions, equations and inequalities.
        variables: For a list, the unknowns in the order wanted. By default SymPy's symbols are sorted by name.
        real: Keeps only the real roots.
        box: Keeps only the roots whose real parts are within (lower, upper): one pair, or one for each unknown.
        torus: Asks only for the roots with no zero coordinate.
        effort: Multiplies every limit on work.
        seed: Seeds every random choice.
        threads: For the continuation of large systems. 0 means one for each core.
        machine_code: If false, any program of the solve is interpreted, and no memory is made executable.

    >>> solve("x^3 = x^2")
    2 roots, 2 real; complete, certified (mixed-volume)
    x  multiplicity
    0             2
    1             1
    """
    handle = new_system(system, variables)
    names = read_names(handle, lib.sparseres_system_variable_count, lib.sparseres_system_variable_name)
    options = new_options(seed=seed, threads=threads)
    check(lib.sparseres_options_set_real_only(options, bool(real)))
    check(lib.sparseres_options_set_torus(options, bool(torus)))
    check(lib.sparseres_options_set_effort(options, real_number(effort, "effort")))
    check(lib.sparseres_options_set_machine_code(options, bool(machine_code)))
    if box is not None:
        Box.of(box, len(names)).apply(options)
    answer = read_answer(create(lib.sparseres_solve, lib.sparseres_solution_free, handle, options), names)
    if not answer.complete:
        warn(answer.warning)
    return answer


def _are_supports(given: Any) -> bool:
    return isinstance(given, list | tuple | np.ndarray) and all(
        isinstance(own, list | tuple | set | np.ndarray) for own in given
    )


def _new_supports(given: Iterable[ArrayLike]) -> Handle:
    supports = [as_reals(support, "a support", None, None) for support in given]
    if len({support.shape[1] for support in supports}) != 1:
        raise Error("there must be at least one support, and all points must have the same number of exponents")
    points = np.concatenate(supports)
    if not np.all((points == np.round(points)) & (np.abs(points) < 2**31)):
        raise Error("the exponents of a support must be whole numbers of 32 bits")
    sizes = np.array([len(support) for support in supports], np.uintp)
    arguments = (points.shape[1], pointer(sizes), len(sizes), *with_length(points.astype(np.int32)))
    return create(lib.sparseres_supports_new, lib.sparseres_supports_free, *arguments)


def mixed_volume(
    system: SystemLike,
    variables: Symbols = None,
    *,
    bound: Literal["torus", "with-origin", "stable"] = "torus",
    seed: int = 0,
    threads: int = 1,
) -> int:
    """The mixed volume of n polynomials in n unknowns, which bounds the number of their isolated roots.

    Args:
        system: As for `solve`, or a list of supports. A support has one row of exponents for each term.
        variables: As for `solve`.
        bound: "torus" bounds the roots with no zero coordinate. "stable" bounds all, and so does "with-origin", which
            is faster to compute but may be larger.
        seed: Seeds the lifting. The volume does not depend on it.
        threads: 0 means one for each core.

    >>> mixed_volume("x*y + x + 1; x*y + y + 2")
    2
    >>> mixed_volume([[[0, 0], [2, 0]], [[0, 0], [0, 3]]])
    6
    """
    if _are_supports(system):
        supports = _new_supports(system)
    else:
        handle = new_system(system, variables)
        supports = create(lib.sparseres_supports_from_system, lib.sparseres_supports_free, handle)
    options = new_options(seed=seed, threads=threads)
    check(lib.sparseres_options_set_bound(options, chosen(_BOUNDS, bound, "bound")))
    volume = create(lib.sparseres_volume_new, lib.sparseres_volume_free, supports, options)
    return int(lib.sparseres_volume_value(volume))
