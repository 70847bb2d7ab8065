//! A plan: what is stored of it, and what is derived from that.

use super::matrix::layout::{Layout, SquareMatrix};
use super::template::kernel::Kernel;
use crate::base::error::{Result, ensure};
use crate::base::limits;
use crate::base::random::Random;
use crate::poly::model::Model;
use crate::poly::shape::Shape;
use crate::poly::system::Definition;
use crate::poly::tape::Tape;
use std::sync::Arc;

/// Everything that a plan file holds.
#[derive(Clone, Debug, PartialEq)]
pub struct CompiledPlan {
    pub family: Definition,
    pub torus: bool,
    pub seed: u64,
    pub max_columns: usize,
    /// The most isolated roots that a member of the family has; with more equations than unknowns, a generic member.
    pub root_bound: Option<usize>,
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
    pub matrix: Option<SquareMatrix>,
    pub kernel: Option<Kernel>,
    pub angles: Angles,
    /// Whether real parameters give real coefficients.
    pub is_real: bool,
}

/// All that depends only on the structure of a family of systems. A plan never changes; clones share it, and any
/// number of threads may solve from it at once, each with a [`Solver`](crate::Solver).
#[derive(Clone, Debug)]
pub struct Plan(pub(crate) Arc<Prepared>);

impl Plan {
    /// Validates a compiled plan, which may come from a file.
    pub(crate) fn from_compiled(compiled: CompiledPlan) -> Result<Self> {
        compiled.family.validate()?;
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
        let kernel = template.and_then(|template| Kernel::new(&template, shape.terms()));
        ensure!(
            kernel.as_ref().is_none_or(|kernel| bound.is_some_and(|bound| bound <= kernel.order)),
            DamagedPlan,
            "the template is too small for the roots"
        );
        let (angles, is_real) = (angles(compiled.seed), compiled.family.program.is_real());
        let tape = Tape::new(&compiled.family.program);
        Ok(Self(Arc::new(Prepared { compiled, model: Model::new(shape), tape, matrix, kernel, angles, is_real })))
    }
}
