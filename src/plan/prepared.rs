//! A plan: what is stored of it, and what is derived from that.

use super::matrix::layout::{Layout, SquareMatrix};
use super::rewriting::Rewriting;
use super::template::lanes::LaneTemplate;
use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use crate::math::base::random::Random;
use crate::math::numbers::exact::Exact;
use crate::math::poly::cancellation::MagnitudeTape;
use crate::math::poly::model::Model;
use crate::math::poly::program::Program;
use crate::math::poly::shape::Shape;
use crate::math::poly::sizes::term_count;
use crate::math::poly::tape::Tape;
use crate::problem::system::Definition;
use num_complex::Complex64;
use std::any::Any;
use std::sync::{Arc, OnceLock};

/// Single solves prefer the template of a rewritten family once the square matrix costs this many times as much.
const FAR_DEARER: f64 = 50.0;

/// Everything that a plan file holds.
#[derive(Clone, Debug)]
pub struct CompiledPlan {
    /// The equations as written, with their monomials.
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
    /// What leads to the family of that template, if it is not the plan's own.
    pub rewriting: Option<Rewriting>,
    /// The share of the planner's trial instances that the lanes did not settle.
    pub unsettled_share: Option<f64>,
    /// The relations that the planner saw among the parameters of its samples, in words.
    pub sample_relations: Vec<String>,
    /// The second plan, for instances like the samples.
    pub special: Option<Special>,
    /// The text of the system, for an exported solver to quote. It is never read again.
    pub text: Option<String>,
}

/// A second plan of a family, for instances like the samples. It assumes their relations.
#[derive(Clone, Debug)]
pub struct Special {
    pub plan: Plan,
    /// Its unknowns are the caller's less these. Empty if they are the caller's.
    pub origin: Vec<Offset>,
}

/// A coordinate may be this many times as far from a moved origin as from zero. Its error grows as much.
pub const MOST_CANCELLATION: f64 = 2.0;

/// One coordinate of a point near the roots of an instance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Offset {
    Constant(f64),
    Parameter(usize),
}

impl Offset {
    pub const NONE: Self = Self::Constant(0.0);

    /// The coordinate for the instance with these parameters.
    #[inline]
    pub fn at<P: Copy + Into<Complex64>>(self, parameters: &[P]) -> Complex64 {
        match self {
            Self::Constant(value) => value.into(),
            Self::Parameter(index) => parameters[index].into(),
        }
    }
}

impl Special {
    /// Whether this plan is of the same family as the general one, has no higher root bound, and has an origin that fits.
    pub fn suits(&self, general: &CompiledPlan) -> bool {
        let own = &self.plan.0.compiled;
        let family = &general.family;
        let fits = |offset: &Offset| match *offset {
            Offset::Constant(value) => value.is_finite(),
            Offset::Parameter(index) => index < family.parameters.len(),
        };
        own.family.variables == family.variables
            && own.family.parameters == family.parameters
            && own.root_bound.is_some_and(|bound| general.root_bound.is_none_or(|general| bound <= general))
            && [0, family.variables.len()].contains(&self.origin.len())
            && self.origin.iter().all(fits)
    }
}

/// The rotations that rank balancing tries.
pub type Angles = [f64; 3];

/// Random angles, each far from the identity and from a quarter turn.
pub fn angles(seed: u64) -> Angles {
    let mut random = Random::new(seed);
    std::array::from_fn(|_| 0.8 * random.weight())
}

/// The way from the inputs of an instance to its coefficients.
#[derive(Debug)]
pub struct Coefficients {
    pub tape: Tape,
    /// Gives their squared magnitudes, unless they are the parameters themselves.
    pub magnitude_tape: Option<MagnitudeTape>,
}

impl Coefficients {
    pub fn new(family: &Definition, program: &Program) -> Self {
        Self { tape: Tape::new(program), magnitude_tape: MagnitudeTape::new(program, family.parameters.len()) }
    }
}

/// A compiled plan, with all that solves derive from it once.
#[derive(Debug)]
pub struct Prepared {
    pub compiled: CompiledPlan,
    pub model: Model,
    pub coefficients: Coefficients,
    pub matrix: Option<SquareMatrix>,
    /// The template as the lanes run it.
    pub lanes: Option<LaneTemplate>,
    /// The programs that are compiled from the plan. Their type belongs to [`crate::kernel`], which depends on this one.
    pub programs: OnceLock<Box<dyn Any + Send + Sync>>,
    /// Whether single solves go to the lanes first, since the family as given has no square matrix or a far dearer one.
    pub prefers_lanes: bool,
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

impl CompiledPlan {
    /// Checks the family and the program of its coefficients, and returns its shape.
    fn checked_shape(&self) -> Result<Shape> {
        let Self { family, program, .. } = self;
        family.validate()?;
        let fits = program.inputs == family.parameters.len() + family.problem.derived().len()
            && program.outputs.len() == term_count(&family.supports)
            && program.is_valid();
        ensure!(fits, DamagedPlan, "the coefficients do not fit the parameters");
        let shape = Shape::determined(family, self.torus)?;
        ensure!(shape.equations() == family.supports.len(), DamagedPlan, "a polynomial has no terms");
        ensure!((1..=limits::COLUMNS).contains(&self.max_columns), DamagedPlan, "the limit on columns is out of range");
        ensure!(!family.parameters.is_empty(), DamagedPlan, "the family has no parameters");
        Ok(shape)
    }
}

impl Plan {
    /// Validates a compiled plan, which may come from a file, and derives the rest from it.
    pub(crate) fn from_compiled(compiled: CompiledPlan) -> Result<Self> {
        let shape = compiled.checked_shape()?;
        let matrix = compiled.matrix.clone().map(|layout| SquareMatrix::new(&shape, layout)).transpose()?;
        let bound = compiled.root_bound;
        ensure!(bound.is_none_or(|bound| bound <= limits::COLUMNS), DamagedPlan, "the root bound is out of range");
        let lanes = match &compiled.template {
            Some(template) => LaneTemplate::of_family(&shape, template, compiled.rewriting.as_ref(), bound)?,
            None => None,
        };
        let is_special_valid = compiled.special.as_ref().is_none_or(|special| special.suits(&compiled));
        ensure!(is_special_valid, DamagedPlan, "the plan for the samples is of another family");

        let is_smaller = compiled.rewriting.as_ref().is_some_and(|rewriting| !rewriting.changes.is_empty());
        let prefers_lanes = match (&matrix, &lanes) {
            (Some(matrix), Some(lanes)) => is_smaller && matrix.cost() > FAR_DEARER * lanes.cost() as f64,
            _ => true,
        };
        let family = &compiled.family;
        let shows_every_root = family.problem.shows_every_root();
        let takes_parameters_as_they_are =
            compiled.program.inputs == family.parameters.len() && family.problem.assumptions.is_empty();
        let angles = angles(compiled.seed);
        let is_real = compiled.program.is_real() && compiled.family.problem.constants().all(Exact::is_real);
        let coefficients = Coefficients::new(&compiled.family, &compiled.program);
        Ok(Self(Arc::new(Prepared {
            compiled,
            model: Model::new(shape),
            coefficients,
            matrix,
            lanes,
            programs: OnceLock::new(),
            prefers_lanes,
            angles,
            is_real,
            takes_parameters_as_they_are,
            shows_every_root,
        })))
    }
}
