//! A template compiled for the lane kernels: where each coefficient goes, the schedule, and the action matrix.
//!
//! The constant rows of the template express the wanted columns in the basis. Each other row is the action times one monomial of
//! the basis, and gives one row of the action matrix. At a root, the basis is an eigenvector of that matrix.

use crate::math::base::error::{Result, ensure};
use crate::math::linalg::lanes::schedule::Schedule;
use crate::math::poly::shape::Shape;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::matrix::recovery::{ColumnPair, Recovery};
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::Construction;
use crate::plan::rewriting::{CompiledRewriting, Rewriting};

/// Past these sizes a matrix in each lane no longer fits the cache, and LAPACK is as fast.
pub const MOST_ORDER: usize = 64;
const MOST_ROWS: usize = 400;

/// A template as the lanes run it. Columns count from the first wanted one: those below `wanted` are solved for, and the rest
/// are the basis.
#[derive(Debug)]
pub struct Kernel {
    /// `None` where the template is of the plan's own family.
    pub rewriting: Option<CompiledRewriting>,
    /// The eigenvalues that stand for roots. With a symmetry, each stands for two.
    pub roots: usize,
    /// Whether an instance that passes the lanes can have no curve.
    pub shows_finite: bool,
    /// The elimination, for one instance in each lane.
    pub schedule: Schedule<1>,
    /// The same for one real instance.
    pub single_schedule: Schedule<4>,
    /// The number of wanted columns.
    pub wanted: usize,
    /// The size of the basis, which is the order of the action matrix.
    pub order: usize,
    /// The row of the action matrix, the column and the weight of each product of the action with the basis.
    pub action: Vec<(usize, usize, f64)>,
    /// The action is the linear form with these weights.
    pub weights: Vec<f64>,
    /// For each unknown, the pairs whose ratio it is; none for one that is the eigenvalue.
    pub pairs: Vec<Vec<ColumnPair>>,
    /// The wanted columns that the pairs read.
    pub read: Vec<usize>,
}

impl Kernel {
    /// Takes the number of the family's coefficients. `None` unless the matrix is a template of a size that suits the lanes.
    pub fn new(matrix: &SquareMatrix, terms: usize) -> Option<Self> {
        let layout = &matrix.layout;
        let (Eigenvalue::Form(weights), Some(Recovery::Ratios { pairs, .. })) = (&layout.eigenvalue, &matrix.recovery)
        else {
            return None;
        };
        let Layout { constant: rows, excess, .. } = *layout;
        let order = matrix.size() - rows;
        if layout.construction != Construction::Template || !(1..=MOST_ORDER).contains(&order) || rows > MOST_ROWS {
            return None;
        }
        let mut entries = Vec::new();
        let mut action = Vec::new();
        for entry in &matrix.entries {
            match (entry.row.checked_sub(rows), entry.source.checked_sub(terms)) {
                // A coefficient of the family, in a constant row.
                (None, None) => entries.push([entry.row, entry.column, entry.source]),
                // A weight of the action.
                (Some(row), Some(j)) if entry.power == 0 => {
                    action.push((row, entry.column.checked_sub(excess)?, weights[j]))
                }
                // The eigenvalue, which must stand on the diagonal.
                (Some(_), Some(_)) if entry.row == entry.column => {}
                _ => return None,
            }
        }
        let wanted = rows - excess;
        let pairs: Vec<Vec<ColumnPair>> =
            pairs.iter().map(|pairs| pairs.iter().map(|pair| pair.map(|k| k - excess)).collect()).collect();
        let read = (0..wanted).filter(|k| pairs.iter().flatten().any(|pair| pair.contains(k))).collect();
        let schedule = Schedule::new(&entries, rows, wanted, order)?;
        let single_schedule = Schedule::new(&entries, rows, wanted, order)?;
        Some(Self {
            rewriting: None,
            roots: order,
            shows_finite: false,
            schedule,
            single_schedule,
            wanted,
            order,
            action,
            weights: weights.clone(),
            pairs,
            read,
        })
    }

    /// The kernel of a plan's template, which may come from a file.
    pub fn of_family(
        shape: &Shape,
        template: &Layout,
        rewriting: Option<&Rewriting>,
        bound: Option<usize>,
    ) -> Result<Option<Self>> {
        let rewriting = rewriting.map(|rewriting| rewriting.compiled(shape)).transpose()?;
        let own_shape = rewriting.as_ref().map_or(shape, |rewriting| &rewriting.shape);
        let Some(kernel) = Self::new(&SquareMatrix::new(own_shape, template.clone())?, own_shape.terms()) else {
            return Ok(None);
        };
        let copies = if rewriting.as_ref().is_some_and(|rewriting| !rewriting.flipped.is_empty()) { 2 } else { 1 };
        let roots = bound.filter(|bound| bound % copies == 0).map_or(usize::MAX, |bound| bound / copies);
        ensure!(roots <= kernel.order, DamagedPlan, "the template is too small for the roots");
        // Dividing out a symmetry loses a curve that the symmetry leaves where it is.
        let shows_finite = copies == 1 && template.shows_finite(own_shape);
        Ok(Some(Self { rewriting, roots, shows_finite, ..kernel }))
    }

    /// The unknowns whose signs a symmetry changes.
    pub fn flipped(&self) -> &[usize] {
        self.rewriting.as_ref().map_or(&[], |rewriting| &rewriting.flipped)
    }

    /// An estimate of the multiply-adds of one solve.
    pub fn cost(&self) -> usize {
        let rewriting = self.rewriting.as_ref().map_or(0, |own| own.cost + own.cost_per_root * (2 + self.order / 3));
        rewriting + self.schedule.cost() + self.order * self.order * (3 * self.order + 40)
    }
}
