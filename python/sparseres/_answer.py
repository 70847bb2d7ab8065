"""The answers of one instance and of a batch, and how they print."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Complexes, Flags, Integers, Numbers, Reals, pointer
from ._calls import SIZE_MAX, Handle, check, read_text
from ._native import lib

_EVIDENCE = {
    lib.SPARSERES_EVIDENCE_NONE: "none",
    lib.SPARSERES_EVIDENCE_MIXED_VOLUME: "mixed-volume",
    lib.SPARSERES_EVIDENCE_MODULAR_COUNT: "modular-count",
    lib.SPARSERES_EVIDENCE_FAMILY_COUNT: "family-count",
    lib.SPARSERES_EVIDENCE_REAL_EIGENVALUES: "real-eigenvalues",
    lib.SPARSERES_EVIDENCE_ROUNDED_DATA: "rounded-data",
    lib.SPARSERES_EVIDENCE_HIGH_PRECISION: "high-precision",
}
_MOST_PRINTED_ROOTS = 30


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _printed(value: complex) -> str:
    return f"{value.real:.10g}" if value.imag == 0 else f"{value.real:.10g}{value.imag:+.10g}j"


def _table(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """The k distinct roots of one system in n unknowns, real ones first.

    Attributes:
        variables: The names of the unknowns, in the order of the columns of `roots`.
        roots: k x n, complex. An angle is in radians.
        real: Whether each root is real. Its imaginary parts are then exactly zero.
        multiplicities: How many roots each counts for.
        radii: k x n. A true root lies within this distance of each coordinate. Infinite where that was not proved.
        residuals: The backward error of each root.
        conditions: The error of each root for each unit of relative change in the coefficients.
        complete: Whether these are all the isolated roots that were asked for.
        certified: Whether every root is proved, and their number reaches an exact count.
        evidence: What `complete` rests on, such as "mixed-volume".
        curve: Whether there are also solutions that are not isolated. They are never listed.
        root_bound: The best bound known on the number of roots with multiplicity, or None.
        warning: Why the answer is not complete, or that there is a curve. Otherwise it is empty.
    """

    variables: list[str]
    roots: Complexes
    real: Flags
    multiplicities: Integers
    radii: Reals
    residuals: Reals
    conditions: Reals
    complete: bool
    certified: bool
    evidence: str
    curve: bool
    root_bound: int | None
    warning: str

    @property
    def real_roots(self) -> Reals:
        """The real roots, as a real array."""
        return self.roots[self.real].real

    def __repr__(self) -> str:
        verdict = f"complete{', certified' * self.certified} ({self.evidence})" if self.complete else "INCOMPLETE"
        lines = [f"{counted(len(self.roots), 'root')}, {self.real.sum()} real; {verdict}"]
        shown = self.roots[:_MOST_PRINTED_ROOTS]
        if len(shown):
            rows = [list(self.variables), *([_printed(value) for value in root] for root in shown)]
            if self.multiplicities.max() > 1:
                column = ["multiplicity", *map(str, self.multiplicities)]
                rows = [[*row, cell] for row, cell in zip(rows, column, strict=False)]
            lines += _table(rows)
        if len(shown) < len(self.roots):
            lines.append(f"and {len(self.roots) - len(shown)} more")
        if self.warning:
            lines.append(f"warning: {self.warning}")
        return "\n".join(lines)


def read_answer(solution: Handle, variables: list[str]) -> Answer:
    """Copies a solution of the library."""
    indices = range(lib.sparseres_solution_root_count(solution))
    unknowns = len(variables)
    roots = np.empty((len(indices), unknowns), complex)
    radii = np.empty(roots.shape)
    roots_memory = pointer(roots)
    radii_memory = pointer(radii)
    for k in indices:
        check(lib.sparseres_solution_root(solution, k, roots_memory + 2 * unknowns * k, 2 * unknowns))
        check(lib.sparseres_solution_root_radius(solution, k, radii_memory + unknowns * k, unknowns))
    bound = lib.sparseres_solution_root_bound(solution)
    return Answer(
        variables=list(variables),
        roots=roots,
        real=np.array([lib.sparseres_solution_root_is_real(solution, k) for k in indices], bool),
        multiplicities=np.array([lib.sparseres_solution_root_multiplicity(solution, k) for k in indices], np.intp),
        radii=radii,
        residuals=np.array([lib.sparseres_solution_root_residual(solution, k) for k in indices], float),
        conditions=np.array([lib.sparseres_solution_root_condition(solution, k) for k in indices], float),
        complete=lib.sparseres_solution_is_complete(solution),
        certified=lib.sparseres_solution_is_certified(solution),
        evidence=_EVIDENCE[lib.sparseres_solution_evidence(solution)],
        curve=lib.sparseres_solution_has_curve(solution),
        root_bound=None if bound == SIZE_MAX else bound,
        warning=read_text(lib.sparseres_solution_warning, solution),
    )


@dataclass(frozen=True, eq=False, repr=False)
class Batch:
    """The roots of many instances. `batch[k]` is the array of row k's roots, without padding.

    Attributes:
        variables: The names of the n unknowns.
        roots: rows x most x n, padded with NaN, where most is at least the plan's root bound. It is real if the batch
            was solved with `real=True`, and otherwise complex. A multiple root is listed once.
        counts: The number of roots of each row.
        complete: Whether a row's roots are all that were asked for.
        failed: Whether a row could not be used, as one with a NaN. It then has no roots, and is not complete.

    To learn why a row failed or is incomplete, give it to `Plan.solve`.
    """

    variables: list[str]
    roots: Numbers
    counts: Integers
    complete: Flags
    failed: Flags

    def __len__(self) -> int:
        return len(self.counts)

    def __getitem__(self, row: int) -> Numbers:
        return self.roots[row, : self.counts[row]]

    def __repr__(self) -> str:
        roots = counted(int(self.counts.sum()), "root" if self.roots.dtype.kind == "c" else "real root")
        short = len(self) - int(self.complete.sum())
        verdict = f"{short} INCOMPLETE, of which {self.failed.sum()} could not be used" if short else "all complete"
        return f"<Batch of {counted(len(self), 'row')} with {roots} in {', '.join(self.variables)}; {verdict}>"
