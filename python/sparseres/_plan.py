"""Plans, and the solvers that they lend to each call."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._answer import Answer, Batch, read_answer
from ._arrays import Flags, Numbers, pointer, with_length
from ._calls import (
    SIZE_MAX,
    Error,
    Handle,
    Path,
    check,
    create,
    encoded_path,
    new_options,
    read_buffer,
    read_names,
    read_text,
    real_number,
    warn,
    whole,
)
from ._native import ffi, lib
from ._rows import as_row, as_rows, listed
from ._solve import Box
from ._system import Symbols, SystemLike, new_system

# A plan keeps the solvers of so many different settings, since a warm one is faster.
_MOST_IDLE_SOLVERS = 8
# The roots that a row has room for at first, where the plan knows no bound.
_ROOM_WITHOUT_BOUND = 16


class OperationCount(NamedTuple):
    """The operations of one stage of a plan's program, on an ordinary row. A fused multiply-add is one.

    Attributes:
        stage: The name of the stage. The names may change.
        per_row: Those that each row takes once.
        per_root: Those that each root takes.
    """

    stage: str
    per_row: int
    per_root: int


class _Settings(NamedTuple):
    """All that distinguishes the solvers of one plan."""

    real: bool
    threads: int
    certify: bool
    box: Box | None
    effort: float
    work_limit: float
    machine_code: bool

    def options(self) -> Handle:
        options = new_options(threads=self.threads)
        check(lib.sparseres_options_set_real_only(options, self.real))
        check(lib.sparseres_options_set_certify(options, self.certify))
        check(lib.sparseres_options_set_solve_effort(options, self.effort))
        check(lib.sparseres_options_set_work_limit(options, self.work_limit))
        check(lib.sparseres_options_set_machine_code(options, self.machine_code))
        if self.box is not None:
            self.box.apply(options)
        return options


class _FlatAnswers(NamedTuple):
    roots: Numbers
    counts: NDArray[np.uintp]
    complete: Flags
    failed: Flags


def _solve_flat(solver: Handle, rows: Numbers, unknowns: int, room: int) -> _FlatAnswers:
    """Solves a batch, with room for at least so many roots of each row."""
    is_real = lib.sparseres_solver_root_width(solver) == unknowns
    roots = np.empty((len(rows), room, unknowns), float if is_real else complex)
    counts = np.empty(len(rows), np.uintp)
    statuses = np.empty(len(rows), np.int32)
    is_complex = rows.dtype.kind == "c"
    call = lib.sparseres_solver_solve_batch_into_complex if is_complex else lib.sparseres_solver_solve_batch_into
    check(call(solver, *with_length(rows), *with_length(roots), pointer(counts), pointer(statuses), len(rows)))

    # Nearly every batch ends here. On a short one, each operation of NumPy costs more than a row.
    complete = np.logical_not(statuses)
    if not np.count_nonzero(statuses):
        return _FlatAnswers(roots, counts, complete, np.zeros(len(rows), bool))
    incomplete = statuses == lib.SPARSERES_INCOMPLETE
    failed = ~complete & ~incomplete

    # A row that breaks an assumption may have more roots than its family.
    (full,) = np.nonzero(incomplete & (counts == room))
    if len(full):
        again = _solve_flat(solver, rows[full], unknowns, 2 * room)
        most = max(room, int(again.counts.max()))
        roots = np.pad(roots, [(0, 0), (0, most - room), (0, 0)], constant_values=np.nan)
        roots[full] = again.roots[:, :most]
        counts[full] = again.counts
        complete[full] = again.complete
        failed[full] = again.failed
    return _FlatAnswers(roots, counts, complete, failed)


class Plan:
    """What is worked out once for a family of systems, so that each instance takes microseconds.

    A plan never changes. Threads may share it, and it can be pickled.

    Args:
        system: As for `solve`, with parameters. Text declares them on a line such as `parameters a, b`.
        variables: For a list of equations, the unknowns in the order wanted.
        parameters: For a list of equations, the parameters in the order of a row.
        samples: Some hundreds of rows like those that will be solved. They help if the rows are special for their
            family, as circles are among conics.
        torus: Asks only for the roots with no zero coordinate.
        effort: Multiplies the work of planning, which takes from a tenth of a second to some tens of seconds.
        seed: Seeds every random choice. Another may find a faster plan.

    >>> plan = Plan("parameters a; x^2 = a;")
    >>> plan.solve([9]).real_roots.round(9).tolist()
    [[-3.0], [3.0]]
    """

    def __init__(
        self,
        system: SystemLike,
        variables: Symbols = None,
        parameters: Symbols = None,
        *,
        samples: Any = None,
        torus: bool = False,
        effort: float = 1,
        seed: int = 0,
    ) -> None:
        family = new_system(system, variables, parameters)
        options = new_options(seed=seed)
        check(lib.sparseres_options_set_torus(options, bool(torus)))
        check(lib.sparseres_options_set_effort(options, real_number(effort, "effort")))
        if samples is not None:
            names = read_names(family, lib.sparseres_system_parameter_count, lib.sparseres_system_parameter_name)
            rows = as_rows(samples, names or _coefficient_names(family), "samples")
            if rows.dtype.kind == "c":
                raise Error("samples must be real")
            check(lib.sparseres_options_set_samples(options, *with_length(rows)))
        self._adopt(create(lib.sparseres_plan_new, lib.sparseres_plan_free, family, options))

    def _adopt(self, handle: Handle) -> None:
        self._handle = handle
        self._variables = read_names(handle, lib.sparseres_plan_variable_count, lib.sparseres_plan_variable_name)
        self._parameters = read_names(handle, lib.sparseres_plan_parameter_count, lib.sparseres_plan_parameter_name)
        bound = self.root_bound
        self._room = _ROOM_WITHOUT_BOUND if bound is None else max(bound, 1)
        self._idle_solvers: dict[_Settings, Handle] = {}

    @classmethod
    def load(cls, path: Path) -> "Plan":
        """Opens a plan file, saved from any language by this version or an earlier one."""
        plan = cls.__new__(cls)
        plan._adopt(create(lib.sparseres_plan_load, lib.sparseres_plan_free, encoded_path(path)))
        return plan

    @classmethod
    def from_bytes(cls, data: bytes) -> "Plan":
        """Opens the content of a plan file."""
        plan = cls.__new__(cls)
        plan.__setstate__(data)
        return plan

    def save(self, path: Path) -> None:
        """Writes the plan file. If that fails, the file is as it was."""
        check(lib.sparseres_plan_save(self._handle, encoded_path(path)))

    def to_bytes(self) -> bytes:
        """The content of the plan file."""
        return bytes(ffi.buffer(read_buffer("uint8_t", lib.sparseres_plan_to_bytes, self._handle)))

    def export(self, path: Path) -> None:
        """Writes a solver for the real roots, in C that needs no library, to a path such as "folder/name.c".

        Its header goes to "folder/name.h", and its functions are `name_solve` and `name_solve_batch`.
        """
        check(lib.sparseres_plan_export(self._handle, encoded_path(path)))

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns, in the order of a root's coordinates."""
        return list(self._variables)

    @property
    def parameters(self) -> list[str]:
        """The names of the parameters, in the order of a row. An array's entries come row by row."""
        return list(self._parameters)

    @property
    def root_bound(self) -> int | None:
        """The number of complex roots of a generic instance, or a bound on it. None if none is known."""
        bound: int = lib.sparseres_plan_root_bound(self._handle)
        return None if bound == SIZE_MAX else bound

    @property
    def explanation(self) -> str:
        """How batches are solved, and what the planner saw in any samples, in words."""
        return read_text(lib.sparseres_plan_explanation, self._handle)

    @property
    def operation_counts(self) -> list[OperationCount]:
        """The stages of the program that a batch tries first for real roots. Empty if the plan has no program."""
        handle = self._handle
        names = read_names(handle, lib.sparseres_plan_stage_count, lib.sparseres_plan_stage_name)
        per_row, per_root = lib.sparseres_plan_stage_per_row, lib.sparseres_plan_stage_per_root
        return [OperationCount(name, per_row(handle, k), per_root(handle, k)) for k, name in enumerate(names)]

    @property
    def runs_as_machine_code(self) -> bool:
        """Whether that program runs as machine code here, unless a call forbids it. If not, an interpreter runs it."""
        return bool(lib.sparseres_plan_runs_as_machine_code(self._handle))

    def _settings(
        self,
        *,
        real: bool,
        threads: int,
        certify: bool,
        box: ArrayLike | None,
        effort: float,
        work_limit: float | None,
        machine_code: bool,
    ) -> _Settings:
        return _Settings(
            real=bool(real),
            threads=whole(threads, "threads"),
            certify=bool(certify),
            box=None if box is None else Box.of(box, len(self._variables)),
            effort=real_number(effort, "effort"),
            work_limit=np.inf if work_limit is None else real_number(work_limit, "work_limit"),
            machine_code=bool(machine_code),
        )

    def _borrow_solver(self, settings: _Settings) -> Handle:
        """A solver that is out of the dictionary until it is returned, so no two threads use it at once."""
        solver = self._idle_solvers.pop(settings, None)
        if solver is None:
            solver = create(lib.sparseres_solver_new, lib.sparseres_solver_free, self._handle, settings.options())
        return solver

    def _return_solver(self, settings: _Settings, solver: Handle) -> None:
        if len(self._idle_solvers) >= _MOST_IDLE_SOLVERS:
            self._idle_solvers.clear()
        self._idle_solvers[settings] = solver

    def solve(
        self,
        parameters: Any,
        *,
        real: bool = False,
        certify: bool = False,
        box: ArrayLike | None = None,
        effort: float = 1,
        work_limit: float | None = None,
        machine_code: bool = True,
    ) -> Answer:
        """Solves one instance. An answer that may lack roots has `complete` false, and gives a `SolverWarning`.

        Args:
            parameters: Their values in order, or a dictionary by name, in which an array may stand whole.
            real: Keeps only the real roots.
            certify: Refines each root to its last digit and proves it, which takes a millisecond or more.
            box: Keeps only the roots whose real parts are within (lower, upper): one pair, or one for each unknown.
            effort: Multiplies the work allowed for an instance that the plan's matrices do not settle.
            work_limit: Bounds that work, in units of about a microsecond. Past it the answer is incomplete.
            machine_code: If false, the plan's programs are interpreted, and no memory is made executable.
        """
        row = as_row(parameters, self._parameters)
        settings = self._settings(
            real=real,
            threads=1,
            certify=certify,
            box=box,
            effort=effort,
            work_limit=work_limit,
            machine_code=machine_code,
        )
        call = lib.sparseres_solver_solve_complex if row.dtype.kind == "c" else lib.sparseres_solver_solve
        solution = ffi.new("const sparseres_solution **")
        solver = self._borrow_solver(settings)
        check(call(solver, *with_length(row), solution))
        answer = read_answer(solution[0], self._variables)
        self._return_solver(settings, solver)
        if not answer.complete:
            warn(answer.warning)
        return answer

    def solve_batch(
        self,
        rows: Any,
        real: bool = False,
        threads: int = 1,
        *,
        certify: bool = False,
        box: ArrayLike | None = None,
        effort: float = 1,
        work_limit: float | None = None,
        machine_code: bool = True,
    ) -> Batch:
        """Solves many instances, at the speed of C. A row that cannot be used is incomplete, and spoils no other.

        A batch of one row is also the fastest way to solve one instance.

        Args:
            rows: An array with one row of parameters for each instance. Or a dictionary, data frame or structured
                array that gives each parameter by name, with the instances along the first axis.
            real: Keeps only the real roots, in a real array. That is nearly twice as fast.
            threads: 0 means one for each core. The answers do not depend on it.

        The other arguments are those of `solve`.
        """
        table = as_rows(rows, self._parameters, "rows")
        settings = self._settings(
            real=real,
            threads=threads,
            certify=certify,
            box=box,
            effort=effort,
            work_limit=work_limit,
            machine_code=machine_code,
        )
        solver = self._borrow_solver(settings)
        roots, counts, complete, failed = _solve_flat(solver, table, len(self._variables), self._room)
        self._return_solver(settings, solver)
        return Batch(
            variables=self.variables,
            # Under an inequality the library gives real roots, whether or not they were asked for.
            roots=roots if real else roots.astype(complex, copy=False),
            counts=counts.view(np.intp),
            complete=complete,
            failed=failed,
        )

    def __getstate__(self) -> bytes:
        return self.to_bytes()

    def __setstate__(self, data: bytes) -> None:
        memory = ffi.from_buffer("uint8_t[]", data)
        self._adopt(create(lib.sparseres_plan_from_bytes, lib.sparseres_plan_free, memory, len(memory)))

    def __repr__(self) -> str:
        names = f"{listed(self._variables)} given {listed(self._parameters)}"
        return f"<Plan for {names}; root bound {self.root_bound}>"


def _coefficient_names(system: Handle) -> list[str]:
    """The parameters of the plan for a system that has none of its own."""
    doubles = read_buffer("double", lib.sparseres_system_coefficients, system, ffi.NULL, 0)
    return [f"c{k + 1}" for k in range(len(doubles) // 2)]
