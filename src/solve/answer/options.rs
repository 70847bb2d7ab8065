//! What a caller may choose about a solve.

use crate::math::base::control::Monitor;
use crate::math::base::error::{Result, ensure, ensure_length};
use crate::math::linalg::lanes::InstructionSet;
use crate::math::linalg::threads::thread_count;
use crate::problem::system::Definition;

/// The routes that a solve may take when the first leaves roots unaccounted for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// All: the square matrix, rectangular matrices, exact algebra and continuation.
    #[default]
    Automatic,
    /// All but continuation.
    Resultant,
    /// The plan's square matrix alone, so that the time of a solve is bounded.
    Square,
}

/// Options of a [`Solver`](crate::Solver) and of [`solve`](crate::solve).
#[derive(Clone, Debug)]
pub struct SolveOptions {
    pub(crate) method: Method,
    pub(crate) real_only: bool,
    pub(crate) certify: bool,
    pub(crate) effort: f64,
    pub(crate) work_limit: f64,
    pub(crate) bounds: Option<[Vec<f64>; 2]>,
    pub(crate) candidates: bool,
    pub(crate) schur: bool,
    pub(crate) condition_limit: f64,
    pub(crate) refine_threshold: f64,
    pub(crate) companion_limit: f64,
    pub(crate) lapack: bool,
    pub(crate) threads: usize,
    pub(crate) instruction_set: InstructionSet,
    pub(crate) machine_code: bool,
    pub(crate) timed: bool,
    pub(crate) monitor: Monitor,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            method: Method::Automatic,
            real_only: false,
            certify: false,
            effort: 1.0,
            work_limit: f64::INFINITY,
            bounds: None,
            candidates: false,
            schur: true,
            // Each limit leaves the candidates enough digits for Newton's method.
            condition_limit: 1e10,
            refine_threshold: 1e8,
            companion_limit: 1e8,
            lapack: true,
            threads: 1,
            instruction_set: InstructionSet::best(),
            machine_code: true,
            timed: false,
            monitor: Monitor::default(),
        }
    }
}

impl SolveOptions {
    /// All roots, by any route, on the calling thread.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the routes allowed.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Keeps only the real roots, and skips the work on the others where that is safe.
    pub fn real_only(self, real_only: bool) -> Self {
        Self { real_only, ..self }
    }

    /// Has a [`Solver`](crate::Solver) refine every root to its last digit, and give the certificates that
    /// [`solve`](crate::solve) always gives. That takes a millisecond or so for a small instance, and some tens where
    /// the equations outnumber the unknowns.
    pub fn certify(self, certify: bool) -> Self {
        Self { certify, ..self }
    }

    /// Multiplies the work allowed to the slower routes, on an instance that the plan's matrix does not settle.
    pub fn effort(self, effort: f64) -> Self {
        Self { effort, ..self }
    }

    /// Limits the work of a [`Solver`](crate::Solver) on each instance that the plan's matrices do not settle. Work is counted, not
    /// timed, so that answers repeat; one unit takes about a microsecond. Past the limit the answer is incomplete, and says so.
    /// By default there is none.
    pub fn work_limit(self, microseconds: f64) -> Self {
        Self { work_limit: microseconds, ..self }
    }

    /// Keeps only the roots whose real parts lie within these bounds, one pair for each unknown. They may be infinite. A
    /// root on a bound is within it.
    pub fn within(self, lower: &[f64], upper: &[f64]) -> Self {
        Self { bounds: Some([lower.to_vec(), upper.to_vec()]), ..self }
    }

    /// Also reports the square matrix's raw candidates, before Newton's method.
    pub fn candidates(self, candidates: bool) -> Self {
        Self { candidates, ..self }
    }

    /// Whether to eliminate the constant block `M11`. Without that the eigenproblem is of the whole matrix.
    pub fn schur(self, schur: bool) -> Self {
        Self { schur, ..self }
    }

    /// Only as much of `M11` is eliminated as keeps its condition number within this. The default is 1e10.
    pub fn condition_limit(self, condition_limit: f64) -> Self {
        Self { condition_limit, ..self }
    }

    /// Past this condition number of `M11`, `dgesvx` replaces the plain solve. The default is 1e8.
    pub fn refine_threshold(self, refine_threshold: f64) -> Self {
        Self { refine_threshold, ..self }
    }

    /// Past this condition number of the leading coefficient, `dggev` replaces the companion matrix. The default is 1e8.
    pub fn companion_limit(self, companion_limit: f64) -> Self {
        Self { companion_limit, ..self }
    }

    /// With `false`, single solves first try the library's own small kernels, as batches do. That is faster for small
    /// plans; an instance that fails their checks still goes through LAPACK. They do so anyway where the planner has eliminated so
    /// much that the square matrix is far dearer, or where there is none.
    pub fn lapack(self, lapack: bool) -> Self {
        Self { lapack, ..self }
    }

    /// The number of threads of a batch or of continuation; 0 for one on each core. The default is 1.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// The vector instructions of batches. The default is the best that the processor has.
    pub fn instruction_set(self, instruction_set: InstructionSet) -> Self {
        Self { instruction_set, ..self }
    }

    /// With `false`, the programs of a plan are interpreted, and no memory is made executable. The answers are the same, and batches
    /// take a few times as long. That also happens by itself where the host forbids executable memory.
    pub fn machine_code(self, machine_code: bool) -> Self {
        Self { machine_code, ..self }
    }

    /// Measures the time spent in LAPACK and BLAS, for [`Report::lapack_seconds`](crate::Report::lapack_seconds).
    pub fn timed(self, timed: bool) -> Self {
        Self { timed, ..self }
    }

    /// Calls back during a batch, and during the slower routes of a single solve, with a stage's name and its count so far. It
    /// runs on the calling thread. Returning `false` cancels.
    pub fn progress(self, callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static) -> Self {
        Self { monitor: Monitor::new(callback), ..self }
    }

    /// Whether the complex roots may be left out of the work. A certificate needs their number.
    pub(crate) fn skips_complex(&self) -> bool {
        self.real_only && !self.certify
    }

    /// Checks the options for a system, and settles the number of threads. Inequalities ask for real roots.
    pub(crate) fn validated(&self, system: &Definition) -> Result<Self> {
        let unknowns = system.variables.len();
        for (value, name) in [
            (self.condition_limit, "condition limit"),
            (self.refine_threshold, "refinement threshold"),
            (self.companion_limit, "companion limit"),
            (self.work_limit, "limit on work"),
        ] {
            ensure!(value >= 0.0, InvalidArgument, "the {name} {value} is not a number of at least 0");
        }
        let effort = self.effort;
        ensure!(effort > 0.0 && effort.is_finite(), InvalidArgument, "the effort {effort} is not a positive number");
        if let Some([lower, upper]) = &self.bounds {
            ensure_length(lower.len(), unknowns, "the list of lower bounds")?;
            ensure_length(upper.len(), unknowns, "the list of upper bounds")?;
            for (j, (low, high)) in lower.iter().zip(upper).enumerate() {
                ensure!(
                    low <= high,
                    InvalidArgument,
                    "the bounds {low} and {high} of unknown {} are no interval",
                    j + 1
                );
            }
        }
        self.instruction_set.ensure_available()?;
        let real_only = self.real_only || !system.problem.conditions.is_empty();
        Ok(Self { threads: thread_count(self.threads)?, real_only, ..self.clone() })
    }
}
