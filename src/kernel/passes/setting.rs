//! What a pass is compiled for.

use super::bounded::Bounded;
use super::linear::Squares;
use super::scaling::Sizes;
use super::tolerances::{LIBRARY_ERROR, Precision, rounding};
use crate::kernel::program::builder::Builder;
use crate::kernel::program::loops::Loops;
use crate::kernel::program::real::{Flag, Real};
use crate::math::poly::program::Program;
use crate::math::poly::shape::Shape;
use crate::plan::prepared::Offset;
use crate::plan::template::lanes::LaneTemplate;
use crate::problem::statement::Problem;
use crate::problem::system::Definition;

/// Work on a matrix is unrolled up to so many operations. More would stream through the cache of code, and loops are then faster.
/// A pass that seldom runs is kept smaller.
const MOST_UNROLLED: usize = 12_000;
const MOST_UNROLLED_IF_RARE: usize = 3_000;

/// Past this order, a fair share of real data fails the real pass.
pub const MOST_RELIABLE_DEGREE: usize = 10;

/// The parts of a plan that its programs are made from.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    pub definition: &'a Definition,
    /// Gives the coefficients.
    pub program: &'a Program,
    pub shape: &'a Shape,
    pub template: &'a LaneTemplate,
    /// What is added to each of the plan's unknowns to give the caller's. Empty if they are the same.
    pub origin: &'a [Offset],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    /// Finds the real roots of one polynomial. The row is complete if their number clears the polynomial's rounding errors.
    Real,
    /// The full pass in doubles, with the eigenvalues from their polynomial. That is quicker, and fails more often.
    Polynomial,
    /// Scales the row, and finds all eigenvalues. The row is complete if they lead to as many roots as the family has.
    Full(Precision),
}

/// What a program is to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::enum_variant_names, reason = "`Real` and `All` alone would read as kinds of rows")]
pub enum Wanted {
    /// The real roots that meet the inequalities, in the caller's unknowns and in order.
    RealRoots,
    /// The same, each followed by its [measures](super::ports::Measure).
    MeasuredRealRoots,
    /// One root of each set of conjugates and mirror images, in the problem's unknowns: the real parts, the imaginary parts, and
    /// the measures. Nothing is excluded or sorted.
    AllRoots {
        /// The inputs are then the real parts of the parameters, followed by their imaginary parts.
        has_complex_rows: bool,
    },
}

/// Lets a ready solver put its own first and last steps into the program.
pub trait Adapter {
    fn inputs(&self) -> usize;

    /// The parameters of the family, which are then taken as exact, and whether the row is one to solve.
    fn parameters<'b>(&self, inputs: &[Real<'b>]) -> (Vec<Bounded<'b>>, Flag<'b>);

    /// What is listed for a root. The list is in no order.
    fn outputs<'b>(&self, parameters: &[Bounded<'b>], root: &[Real<'b>]) -> Vec<Real<'b>>;
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub wanted: Wanted,
    /// The relative error that a listed root may have.
    pub tolerance: f64,
    pub adapter: Option<&'a dyn Adapter>,
    /// Whether short code matters more than speed, even in the first pass.
    pub is_compact: bool,
}

impl Request<'_> {
    /// With the library's tolerance.
    pub fn new(wanted: Wanted) -> Self {
        Self { wanted, tolerance: LIBRARY_ERROR, adapter: None, is_compact: false }
    }
}

/// A pass that is being recorded.
pub struct Setting<'a, 'b> {
    pub builder: &'b Builder,
    pub family: Family<'a>,
    pub request: Request<'a>,
    pub pass: Pass,
}

/// Whether rows try [`Pass::Polynomial`] before the QR algorithm. At low orders that is as quick.
pub fn has_polynomial_pass(family: Family, wanted: Wanted) -> bool {
    wanted != Wanted::AllRoots { has_complex_rows: true } && family.template.order > MOST_RELIABLE_DEGREE
}

impl Pass {
    pub fn precision(self) -> Precision {
        if let Self::Full(precision) = self { precision } else { Precision::Double }
    }
}

impl<'a, 'b> Setting<'a, 'b> {
    pub fn problem(&self) -> &'a Problem {
        &self.family.definition.problem
    }

    pub fn has_complex_rows(&self) -> bool {
        self.request.wanted == Wanted::AllRoots { has_complex_rows: true }
    }

    pub fn wants_all_roots(&self) -> bool {
        matches!(self.request.wanted, Wanted::AllRoots { .. })
    }

    /// The relative error of one operation.
    pub fn rounding(&self) -> f64 {
        rounding(self.pass.precision())
    }

    /// Whether a fair share of ordinary rows take this pass. If not, small code matters more than fast code.
    pub fn is_frequent(&self) -> bool {
        let is_needed_often = self.wants_all_roots() || self.family.template.order > MOST_RELIABLE_DEGREE;
        match self.pass {
            Pass::Real | Pass::Polynomial => true,
            Pass::Full(precision) => {
                precision == Precision::Double
                    && is_needed_often
                    && !has_polynomial_pass(self.family, self.request.wanted)
            }
        }
    }

    /// The loops for work on a matrix that takes about so many operations.
    pub fn loops(&self, operations: usize) -> Loops<'b> {
        let most = if self.is_frequent() { MOST_UNROLLED } else { MOST_UNROLLED_IF_RARE };
        Loops { builder: self.builder, is_unrolled: operations <= most, is_complex: self.has_complex_rows() }
    }

    /// Only the real pass needs the magnitudes of its coefficients, so the full pass does not pay for them.
    pub fn sizes(&self) -> Sizes {
        if self.pass == Pass::Real { Sizes::Magnitudes } else { Sizes::Values }
    }

    pub fn squares(&self) -> Squares {
        if self.pass == Pass::Real { Squares::Normal } else { Squares::Orthogonal }
    }
}
