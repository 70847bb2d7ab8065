//! A plan: what is stored of it, and what is derived from that.

use super::matrix::layout::{Layout, SquareMatrix};
use super::template::kernel::Kernel;
use crate::base::error::{Result, ensure};
use crate::base::limits;
use crate::base::random::Random;
use crate::numbers::exact::Exact;
use crate::poly::model::Model;
use crate::poly::program::Program;
use crate::poly::shape::Shape;
use crate::poly::system::{Definition, term_count};
use crate::poly::tape::Tape;
use std::sync::Arc;

/// Everything that a plan file holds.
#[derive(Clone, Debug)]
pub struct CompiledPlan {
    pub family: Definition,
    /// The family's coefficients.
    pub program: Program,
    pub torus: bool,
    pub seed: u64,
    pub max_columns: usize,
    /// The most isolated roots that a member of the family has; with more equations than unknowns, a generic member.
    pub root_bound: Option<usize>,
    /// Whether that bound is the stable mixed volume. If not, it was counted on a random member modulo primes.
    pub is_bound_a_volume: bool,
    /// Whether a random member was found to have a curve of solutions.
    pub has_curve: bool,
    /// The matrix of single solves.
    pub matrix: Option<Layout>,
    /// The matrix of the lane kernels.
    pub template: Option<Layout>,
}

/// The rotations that rank balancing tries.
pub type Angles = [f64; 3];

/// Random angles, each far from the identity and from a quarter turn.
pub fn angles(seed: u64) -> Angles {
    let mut random = Random::new(seed);
    std::array::from_fn(|_| 0.8 * random.weight())
}

#[derive(Debug)]
pub struct Prepared {
    pub compiled: CompiledPlan,
    pub model: Model,
    pub tape: Tape,
    /// Gives the squared magnitudes of the coefficients, where their terms can cancel.
    pub magnitude_tape: Option<Tape>,
    pub matrix: Option<SquareMatrix>,
    pub kernel: Option<Kernel>,
    /// Whether an instance that passes the lanes can have no curve.
    pub lanes_show_finite: bool,
    pub angles: Angles,
    /// Whether real inputs give real coefficients.
    pub is_real: bool,
    /// Whether nothing is derived from the parameters, and nothing assumed of them.
    pub takes_parameters_as_they_are: bool,
    /// See [`Problem::shows_every_root`](crate::problem::statement::Problem::shows_every_root).
    pub shows_every_root: bool,
}

/// All that depends only on the structure of a family of systems. A plan never changes; clones share it, and any
/// number of threads may solve from it at once, each with a [`Solver`](crate::Solver).
#[derive(Clone, Debug)]
pub struct Plan(pub(crate) Arc<Prepared>);

impl Plan {
    /// Validates a compiled plan, which may come from a file.
    pub(crate) fn from_compiled(compiled: CompiledPlan) -> Result<Self> {
        compiled.family.validate()?;
        let (family, program) = (&compiled.family, &compiled.program);
        let fits = program.inputs == family.parameters.len() + family.problem.derived().len()
            && program.outputs.len() == term_count(&family.supports)
            && program.is_valid();
        ensure!(fits, DamagedPlan, "the coefficients do not fit the parameters");
        let shows_every_root = family.problem.shows_every_root();
        let takes_parameters_as_they_are =
            program.inputs == family.parameters.len() && family.problem.assumptions.is_empty();
        let shape = Shape::determined(&compiled.family, compiled.torus)?;
        ensure!(shape.equations() == compiled.family.supports.len(), DamagedPlan, "a polynomial has no terms");
        ensure!(
            (1..=limits::COLUMNS).contains(&compiled.max_columns),
            DamagedPlan,
            "the limit on columns is out of range"
        );
        ensure!(!compiled.family.parameters.is_empty(), DamagedPlan, "the family has no parameters");
        let prepare =
            |layout: &Option<Layout>| layout.clone().map(|layout| SquareMatrix::new(&shape, layout)).transpose();
        let (matrix, template) = (prepare(&compiled.matrix)?, prepare(&compiled.template)?);
        let bound = compiled.root_bound;
        ensure!(bound.is_none_or(|bound| bound <= limits::COLUMNS), DamagedPlan, "the root bound is out of range");
        let lanes_show_finite = template.as_ref().is_some_and(|template| template.layout.shows_finite(&shape));
        let kernel = template.and_then(|template| Kernel::new(&template, shape.terms()));
        ensure!(
            kernel.as_ref().is_none_or(|kernel| bound.is_some_and(|bound| bound <= kernel.order)),
            DamagedPlan,
            "the template is too small for the roots"
        );
        let angles = angles(compiled.seed);
        let is_real = compiled.program.is_real() && compiled.family.problem.constants().all(Exact::is_real);
        let tape = Tape::new(&compiled.program);
        let magnitude_tape = compiled.program.of_squared_magnitudes().as_ref().map(Tape::new);
        Ok(Self(Arc::new(Prepared {
            compiled,
            model: Model::new(shape),
            tape,
            magnitude_tape,
            matrix,
            kernel,
            lanes_show_finite,
            angles,
            is_real,
            takes_parameters_as_they_are,
            shows_every_root,
        })))
    }
}
