//! The search for small resultant matrices, over reductions, constructions, liftings and directions.
//!
//! It draws on two budgets. The large *reserve* pays until there is any matrix at all, and the small *budget* pays for
//! improving on that.

use super::directions::Directions;
use super::incremental::{self, PartialSums};
use super::subdivision;
use crate::math::base::control::Budget;
use crate::math::base::error::{Result, ensure, error};
use crate::math::base::order::StableOrder;
use crate::math::base::random::Random;
use crate::math::poly::monomial::Support;
use crate::math::poly::shape::Shape;
use crate::math::polytope::vertices::thinned;
use crate::math::polytope::volume::VolumeOptions;
use crate::plan::bound::volume_within;
use crate::plan::matrix::arrange::Draft;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::{Eigenvalue, Reduced};
use crate::plan::options::{Construction, Reduction};
use crate::plan::task::Task;

/// Matrices kept of each reduction, in case the best fails on a random instance.
const KEPT: usize = 4;
/// The search for a direction ends after this many in a row, for each unknown, have brought no gain.
const PATIENCE_PER_UNKNOWN: usize = 24;
/// A small matrix has little left to gain, so it waits for only as many directions as it has columns, or this many.
const PATIENCE_IF_SMALL: usize = 50;
/// Liftings tried for the subdivision.
const LIFTINGS: usize = 12;
/// A construction is followed to this multiple of the limit, to learn the size that it needs.
const OVERSHOOT: usize = 4;
/// A lower limit counts as this one there, so that even a tiny limit gets a message with the size needed.
const LEAST_OVERSHOT_LIMIT: usize = 250;

/// What the search has found.
#[derive(Default)]
pub struct ResultantMatrices {
    pub matrices: Vec<SquareMatrix>,
    /// The least size among the matrices that were past the limit.
    pub too_large: Option<usize>,
}

impl ResultantMatrices {
    fn note_too_large(&mut self, size: usize) {
        self.too_large = Some(self.too_large.map_or(size, |least| least.min(size)));
    }
}

/// The key by which matrices are sorted, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ranking {
    /// The number of columns, or zero where that does not count.
    pub size: usize,
    cost: u64,
}

impl Task<'_> {
    /// The reductions that the options and the numbers of equations and unknowns allow.
    pub fn eigenvalues(&self, random: &mut Random) -> Result<Vec<Eigenvalue>> {
        let n = self.shape.unknowns();
        let equations = self.shape.equations();
        let options = self.options;
        let form = Eigenvalue::Form((0..n).map(|_| random.weight()).collect());
        let given_length = options.direction.as_ref().map(Vec::len).or(options.rows.first().map(|row| row.shift.len()));
        let mut all = match options.reduction {
            Reduction::Hide(index) => vec![Eigenvalue::Unknown(index)],
            Reduction::UResultant => vec![form],
            Reduction::Resultant => vec![Eigenvalue::Absent],
            Reduction::Automatic if equations > n => vec![Eigenvalue::Absent],
            // The original package hides the last unknown.
            Reduction::Automatic if given_length == Some(n - 1) => vec![Eigenvalue::Unknown(n - 1)],
            Reduction::Automatic => (0..n).rev().map(Eigenvalue::Unknown).chain([form]).collect(),
        };
        let needed = n + usize::from(all[0] == Eigenvalue::Absent);
        ensure!(
            equations == needed,
            NoMatrix,
            "this resultant matrix needs {needed} polynomials in {n} unknowns, not {equations}"
        );
        all.retain(|eigenvalue| given_length.is_none_or(|length| eigenvalue.split(&vec![0; n]).0.len() == length));
        let what = if options.direction.is_some() { "the direction" } else { "a row" };
        ensure!(!all.is_empty(), InvalidArgument, "{what} must have one entry for each unknown that is not hidden");
        Ok(all)
    }

    /// Where the caller fixed the reduction, the smallest matrix is wanted; otherwise the cheapest.
    pub fn ranking(&self, matrix: &SquareMatrix) -> Ranking {
        let size = if self.options.reduction == Reduction::Automatic { 0 } else { matrix.size() };
        Ranking { size, cost: matrix.cost() as u64 }
    }

    /// Adds the best matrices of one reduction to `found`. Until there is one, work is taken from `reserve`.
    pub fn search(
        &self,
        eigenvalue: Eigenvalue,
        found: &mut ResultantMatrices,
        random: &mut Random,
        budget: &mut Budget,
        reserve: &mut Budget,
    ) -> Result<()> {
        let plain = Reduced::new(self.shape, eigenvalue);
        let mut systems = Vec::new();
        if self.needs_origin && self.options.rows.is_empty() {
            let widened = plain.clone().with_origin();
            if widened.supports != plain.supports {
                systems.push(widened);
            }
        }
        systems.push(plain);
        for (k, system) in systems.iter().enumerate() {
            let values = system.residues(self.residues, random.residue());
            let hulls = system.supports.iter().map(thinned).collect();
            let mut search = ResultantSearch {
                task: self,
                empty: Draft::new(system, &values),
                hulls,
                kept: Vec::new(),
                found,
                random,
            };
            budget.share(1.0 / (systems.len() - k) as f64, |budget| search.run(budget, reserve))?;
            let kept = search.kept;
            found.matrices.extend(kept);
        }
        Ok(())
    }
}

/// The search for the matrices of one reduced system.
struct ResultantSearch<'a> {
    task: &'a Task<'a>,
    /// The draft without rows, from which every construction starts.
    empty: Draft<'a>,
    /// The supports, without most of the points that are no vertices.
    hulls: Vec<Support>,
    /// The best matrices of this search, the best first.
    kept: Vec<SquareMatrix>,
    /// The results of the searches before this one.
    found: &'a mut ResultantMatrices,
    random: &'a mut Random,
}

impl<'a> ResultantSearch<'a> {
    fn run(&mut self, budget: &mut Budget, reserve: &mut Budget) -> Result<()> {
        let options = self.task.options;
        let count = self.hulls.len();
        ensure!(
            options.distinguished.is_none_or(|index| index < count),
            InvalidArgument,
            "there are only {count} polynomials to distinguish"
        );
        match options.construction {
            Construction::Given => self.take_given_rows(reserve),
            Construction::Subdivision | Construction::FullSubdivision => self.subdivide(budget, reserve),
            _ if self.empty.system.dimension == 0 => self.subdivide(budget, reserve),
            Construction::Automatic if options.direction.is_none() => {
                budget.share(0.9, |budget| reserve.share(0.7, |reserve| self.increment(budget, reserve)))?;
                self.subdivide(budget, reserve)
            }
            _ => self.increment(budget, reserve),
        }
    }

    /// The most columns that are still of interest. A matrix somewhat larger than the smallest may yet be cheaper, or shrink.
    fn most_columns(&self) -> usize {
        let limit = self.task.options.max_columns;
        match self.kept.iter().map(SquareMatrix::size).min() {
            Some(smallest) => limit.min(smallest + smallest / 4),
            None => self.found.too_large.unwrap_or(OVERSHOOT * limit.max(LEAST_OVERSHOT_LIMIT)),
        }
    }

    /// The reserve until some matrix has been built, even one past the limit, and the budget from then on.
    fn paying_budget<'b>(&self, budget: &'b mut Budget, reserve: &'b mut Budget) -> &'b mut Budget {
        if self.kept.is_empty() && self.found.matrices.is_empty() && self.found.too_large.is_none() {
            reserve
        } else {
            budget
        }
    }

    /// The polynomial that gets as few rows as possible: the caller's, or else the one of highest degree in the eigenvalue.
    fn distinguished(&self) -> usize {
        let highest = (0..self.hulls.len()).max_by_key(|&i| self.empty.system.degree(i));
        self.task.options.distinguished.or(highest).unwrap_or(0)
    }

    /// Keeps a square matrix and its closed block if they are among the best. Returns whether one is the best.
    fn keep(&mut self, square: &Draft, construction: Construction, budget: &mut Budget) -> bool {
        let may_shrink = !matches!(construction, Construction::FullSubdivision | Construction::Given);
        let block = may_shrink.then(|| square.closed_block()).flatten();
        let best = self.kept.first().map(|best| self.task.ranking(best));
        for draft in block.iter().chain([square]) {
            budget.spend(400 * draft.places.iter().map(Vec::len).sum::<usize>());
            let Ok(matrix) = SquareMatrix::new(self.task.shape, draft.layout(construction, budget)) else { continue };
            let size = matrix.size().max(matrix.order());
            let is_constant = matrix.layout.eigenvalue == Eigenvalue::Absent;
            if size > self.task.options.max_columns {
                self.found.note_too_large(size);
            } else if is_constant || (matrix.recovery.is_some() && matrix.order() > 0) {
                self.kept.push(matrix);
            }
        }
        self.kept.order_by_key(|matrix| self.task.ranking(matrix));
        self.kept.dedup_by(|a, b| a.layout == b.layout);
        self.kept.truncate(KEPT);
        self.kept.first().map(|best| self.task.ranking(best)) != best
    }

    fn take_given_rows(&mut self, budget: &mut Budget) -> Result<()> {
        let system = self.empty.system;
        let mut draft = self.empty.clone();
        for (k, row) in self.task.options.rows.iter().enumerate() {
            let fits = row.polynomial < system.supports.len() && row.shift.len() == system.dimension;
            ensure!(fits, InvalidArgument, "row {} does not fit the system's polynomials and unknowns", k + 1);
            draft.push(row.clone());
            let limit = self.task.options.max_columns;
            ensure!(draft.columns.len() <= limit, Limit, "the given rows reach more than the limit of {limit} columns");
        }
        let (rows, columns) = (draft.rows.len(), draft.columns.len());
        let square = draft.square(0..rows, budget).ok_or_else(|| {
            error!(NoMatrix, "the {rows} given rows reach {columns} columns, and hold no non-singular square matrix")
        })?;
        self.keep(&square, Construction::Given, budget);
        Ok(())
    }

    /// Builds matrices from the mixed subdivisions of several random liftings.
    fn subdivide(&mut self, budget: &mut Budget, reserve: &mut Budget) -> Result<()> {
        let construction = match self.task.options.construction {
            Construction::FullSubdivision => Construction::FullSubdivision,
            _ => Construction::Subdivision,
        };
        let liftings = if self.empty.system.dimension == 0 { 1 } else { LIFTINGS };
        let first = self.distinguished();
        for round in 0..liftings {
            let budget = self.paying_budget(budget, reserve);
            if budget.is_spent() {
                break;
            }
            self.task.options.monitor.report("liftings tried", round as u64)?;
            let mut draft = self.empty.clone();
            let most = self.most_columns();
            let built = subdivision::build(&mut draft, &self.hulls, first, construction, most, self.random, budget);
            let size = draft.columns.len();
            if size > self.task.options.max_columns && self.kept.is_empty() {
                self.found.note_too_large(size);
            } else if let Some(square) = built.and_then(|()| draft.square(0..size, budget)) {
                self.keep(&square, construction, budget);
            }
        }
        Ok(())
    }

    /// The number of rows that the caller's distinguished polynomial must get: the mixed volume of the others.
    fn required_rows(&self, budget: &mut Budget) -> Result<Option<usize>> {
        let Some(index) = self.task.options.distinguished else { return Ok(None) };
        let supports = [&self.hulls[..index], &self.hulls[index + 1..]].concat();
        let others = Shape { nonzero: vec![true; supports.len()], supports };
        Ok(volume_within(&others, VolumeOptions::new(), &self.task.options.monitor, budget)?
            .map(|found| found.volume as usize))
    }

    /// A square matrix among rows of full column rank, unless the distinguished polynomial would get more than the `required`
    /// rows. Its rows are taken last. Of the others, those of low degree in the eigenvalue add least to the eigenproblem.
    fn square_within(&self, draft: &Draft<'a>, required: Option<usize>, budget: &mut Budget) -> Option<Draft<'a>> {
        let last = self.distinguished();
        let mut order: Vec<usize> = (0..draft.rows.len()).collect();
        order.order_by_key(|&k| (draft.rows[k].polynomial == last, draft.system.degree(draft.rows[k].polynomial)));
        let square = draft.square(order, budget)?;
        let count = square.rows.iter().filter(|row| row.polynomial == last).count();
        required.is_none_or(|required| count <= required).then_some(square)
    }

    /// Runs the incremental construction along one direction after another, until they stop bringing gains.
    fn increment(&mut self, budget: &mut Budget, reserve: &mut Budget) -> Result<()> {
        let options = self.task.options;
        let dimension = self.empty.system.dimension;
        let required = self.required_rows(reserve)?;
        let Some(sums) = PartialSums::new(&self.hulls, dimension, self.paying_budget(budget, reserve)) else {
            return Ok(());
        };
        let first = options.direction.clone().or(self.task.hint.map(<[f64]>::to_vec));
        let mut directions = Directions::new(&self.hulls, dimension, first);
        let patience = PATIENCE_PER_UNKNOWN * (dimension - 1) + 2;
        let mut deadline = patience;
        let mut tried = 0;
        let mut smallest = usize::MAX;
        while tried < if options.direction.is_some() { 1 } else { deadline } {
            let budget = self.paying_budget(budget, reserve);
            options.monitor.report("directions tried", tried as u64)?;
            tried += 1;
            let direction = directions.next(self.random);
            let Some(rows) = sums.rows_along(&direction, budget) else { break };
            let mut draft = self.empty.clone();
            let accept = |draft: &Draft<'a>, budget: &mut Budget| self.square_within(draft, required, budget);
            let square = incremental::build(&mut draft, &rows, self.most_columns(), budget, accept);
            let size = draft.columns.len();
            let Some(square) = square else {
                if size > options.max_columns && self.kept.is_empty() {
                    self.found.too_large.get_or_insert(size);
                }
                continue;
            };
            directions.report(direction, size);

            // Trimming is dear, so only a draft that is about as small as the smallest gets it.
            let mut is_gain = false;
            if size <= smallest.saturating_add(smallest / 16) && !budget.is_spent() {
                let trimmed = budget.share(0.2, |budget| draft.trimmed(budget));
                if let Some(smaller) = self.square_within(&trimmed, required, budget)
                    && smaller.rows.len() < size
                {
                    is_gain = self.keep(&smaller, Construction::Incremental, budget);
                }
            }
            is_gain |= self.keep(&square, Construction::Incremental, budget);
            smallest = smallest.min(size);
            if is_gain {
                deadline = tried + patience.min(smallest.max(PATIENCE_IF_SMALL));
            }
        }
        Ok(())
    }
}
