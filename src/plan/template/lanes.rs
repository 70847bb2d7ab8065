//! A template as the lanes need it: checked, with the order of its elimination, and the way to its action matrix.
//!
//! The constant rows of the template express some columns in the basis. Each other row is the action times one monomial of the
//! basis, and gives one row of the action matrix. At a root, the basis is an eigenvector of that matrix.

use super::steps::Steps;
use crate::math::base::error::{Result, ensure};
use crate::math::poly::shape::Shape;
use crate::plan::matrix::layout::{Layout, SquareMatrix};
use crate::plan::matrix::recovery::{ColumnPair, Recovery};
use crate::plan::matrix::reduction::Eigenvalue;
use crate::plan::options::Construction;
use crate::plan::rewriting::{Change, CheckedRewriting, Rewriting};

/// Past these sizes a matrix in each lane no longer fits the cache, and LAPACK is as fast.
pub const MOST_ORDER: usize = 64;
const MOST_ROWS: usize = 400;

/// The columns stand as `[others | read | acted | basis]`, and all but the basis are eliminated in that order. The *acted* ones
/// are products of the action with the basis, and the *read* ones are needed only to read off an unknown.
#[derive(Debug)]
pub struct LaneTemplate {
    /// `None` where the template is of the plan's own family.
    pub rewriting: Option<CheckedRewriting>,
    /// The eigenvalues that stand for roots. With a symmetry, each stands for two.
    pub roots: usize,
    /// Whether an instance that passes the lanes can have no curve.
    pub shows_finite: bool,
    pub steps: Steps,
    pub first_read: usize,
    pub first_acted: usize,
    /// The size of the basis, which is the order of the action matrix.
    pub order: usize,
    /// The row of the action matrix, the column and the weight of each product of the action with the basis.
    pub action: Vec<(usize, usize, f64)>,
    /// The unknown that is the action, unless that is a sum of several.
    pub hidden: Option<usize>,
    /// For each unknown, the pairs of columns whose ratio it is; none for the hidden one.
    pub pairs: Vec<Vec<ColumnPair>>,
}

impl LaneTemplate {
    /// Takes the number of the family's coefficients. `None` unless the matrix is a template of a size that suits the lanes.
    pub fn new(matrix: &SquareMatrix, terms: usize) -> Option<Self> {
        let layout = &matrix.layout;
        let (Eigenvalue::Form(weights), Some(Recovery::Ratios { pairs, is_read })) =
            (&layout.eigenvalue, &matrix.recovery)
        else {
            return None;
        };
        let rows = layout.constant;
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
                (Some(row), Some(j)) if entry.power == 0 && entry.column >= layout.excess => {
                    action.push((row, entry.column, weights[j]))
                }
                // The eigenvalue, which must stand on the diagonal.
                (Some(_), Some(_)) if entry.row == entry.column => {}
                _ => return None,
            }
        }

        let (acted, others): (Vec<usize>, Vec<usize>) = (0..rows).partition(|&k| action.iter().any(|own| own.1 == k));
        let (read, others): (Vec<usize>, Vec<usize>) = others.into_iter().partition(|&k| is_read[k]);
        let steps = Steps::new(&entries, matrix.size(), &others, &[&read[..], &acted].concat())?;
        Some(Self {
            rewriting: None,
            roots: order,
            shows_finite: false,
            first_read: others.len(),
            first_acted: others.len() + read.len(),
            order,
            action: action.into_iter().map(|(row, column, weight)| (row, steps.numbers[column], weight)).collect(),
            hidden: layout.eigenvalue.unknown(),
            pairs: pairs.iter().map(|own| own.iter().map(|pair| pair.map(|k| steps.numbers[k])).collect()).collect(),
            steps,
        })
    }

    /// A plan's template, which may come from a file.
    pub fn of_family(
        shape: &Shape,
        template: &Layout,
        rewriting: Option<&Rewriting>,
        bound: Option<usize>,
    ) -> Result<Option<Self>> {
        let rewriting = rewriting.map(|rewriting| rewriting.checked(shape)).transpose()?;
        let own_shape = rewriting.as_ref().map_or(shape, |rewriting| &rewriting.shape);
        let Some(own) = Self::new(&SquareMatrix::new(own_shape, template.clone())?, own_shape.terms()) else {
            return Ok(None);
        };
        let copies = if rewriting.as_ref().is_some_and(|rewriting| !rewriting.flipped().is_empty()) { 2 } else { 1 };
        let roots = bound.filter(|bound| bound % copies == 0).map_or(usize::MAX, |bound| bound / copies);
        ensure!(roots <= own.order, DamagedPlan, "the template is too small for the roots");
        // Dividing out a symmetry loses a curve that the symmetry leaves where it is.
        let shows_finite = copies == 1 && template.shows_finite(own_shape);
        Ok(Some(Self { rewriting, roots, shows_finite, ..own }))
    }

    /// The number of rows, which is also the first column of the basis.
    pub fn rows(&self) -> usize {
        self.steps.rows()
    }

    /// Whether every eigenvalue stands for a root.
    pub fn is_exact(&self) -> bool {
        self.order == self.roots
    }

    /// The unknowns whose signs a symmetry changes.
    pub fn flipped(&self) -> &[usize] {
        self.rewriting.as_ref().map_or(&[], CheckedRewriting::flipped)
    }

    pub fn changes(&self) -> &[Change] {
        self.rewriting.as_ref().map_or(&[], |rewriting| &rewriting.changes)
    }

    /// Where the action is one unknown x, the basis falls into chains `m, x m, x² m, ...`. These are their columns, each chain
    /// followed by the acted column that ends it.
    pub fn chains(&self) -> Option<Vec<Vec<usize>>> {
        let rows = self.rows();
        let mut next = vec![None; self.steps.columns];
        for &(row, column, weight) in &self.action {
            if weight != 1.0 || next[rows + row].replace(column).is_some() {
                return None;
            }
        }
        let heads = (rows..self.steps.columns).filter(|&column| !next.contains(&Some(column)));
        let chain = |head| std::iter::successors(Some(head), |&column| next[column]).take(self.order + 1).collect();
        let chains: Vec<Vec<usize>> = heads.map(chain).collect();
        let mut covered = chains.concat();
        covered.sort_unstable();
        let has_ends = chains.len() == rows - self.first_acted;
        (self.hidden.is_some() && has_ends && covered.into_iter().eq(self.first_acted..self.steps.columns))
            .then_some(chains)
    }

    /// A rough count of the multiply-adds of one solve, for where no program is at hand.
    pub fn cost(&self) -> usize {
        let rewriting = self.rewriting.as_ref().map_or(0, |own| own.cost);
        rewriting + self.steps.cost(self.rows()) + self.order * self.order * (3 * self.order + 40)
    }
}
