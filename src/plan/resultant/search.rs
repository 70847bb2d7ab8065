//! The search for small resultant matrices, over reductions, constructions, liftings and directions.

use super::directions::Directions;
use super::incremental::{self, Sums};
use super::subdivision;
use crate::base::control::Budget;
use crate::base::error::{Result, ensure};
use crate::base::random::Random;
use crate::plan::bound::volume_within;
use crate::plan::matrix::arrange::Draft;
use crate::plan::matrix::layout::SquareMatrix;
use crate::plan::matrix::reduction::{Eigenvalue, Reduced};
use crate::plan::options::{Construction, Reduction};
use crate::plan::task::Task;
use crate::poly::monomial::Support;
use crate::poly::shape::Shape;
use crate::polytope::vertices::thinned;
use crate::polytope::volume::VolumeOptions;

/// Matrices kept of each reduction, in case the best fails on a random instance.
const KEPT: usize = 4;
/// Directions in a row that bring no gain, after which a search ends early: this many for each unknown.
const PATIENCE_PER_UNKNOWN: usize = 24;
/// A small matrix has little left to gain, so it waits for only as many directions as it has columns, or this many.
const PATIENCE_IF_SMALL: usize = 50;
/// Liftings tried for the subdivision.
const LIFTINGS: usize = 12;
/// A construction is followed to this multiple of the limit, to learn the size that it needs.
const OVERSHOOT: usize = 4;

#[derive(Default)]
pub struct Found {
    pub matrices: Vec<SquareMatrix>,
    /// The least size among the matrices that were past the limit.
    pub too_large: Option<usize>,
}

impl Task<'_> {
    /// The reductions that the options and the numbers of equations and unknowns allow.
    pub fn eigenvalues(&self, random: &mut Random) -> Result<Vec<Eigenvalue>> {
        let (n, equations, options) = (self.shape.unknowns(), self.shape.equations(), self.options);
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
    pub fn rank(&self, matrix: &SquareMatrix) -> (usize, u64) {
        (if self.options.reduction == Reduction::Automatic { 0 } else { matrix.size() }, matrix.cost() as u64)
    }

    /// Adds the best matrices of one reduction to `found`. Until there is one, work is taken from `reserve`.
    pub fn search(
        &self,
        eigenvalue: Eigenvalue,
        found: &mut Found,
        random: &mut Random,
        (budget, reserve): (&mut Budget, &mut Budget),
    ) -> Result<()> {
        let plain = Reduced::new(self.shape, eigenvalue);
        let widened = (self.needs_origin && self.options.rows.is_empty()).then(|| plain.clone().with_origin());
        let systems: Vec<_> =
            widened.filter(|widened| widened.supports != plain.supports).into_iter().chain([plain]).collect();
        for (k, system) in systems.iter().enumerate() {
            let values = system.residues(self.residues, random.residue());
            let hulls = system.supports.iter().map(thinned).collect();
            let mut search =
                Search { task: self, empty: Draft::new(system, &values), hulls, kept: Vec::new(), found, random };
            budget.share(1.0 / (systems.len() - k) as f64, |budget| search.run(budget, reserve))?;
            let kept = search.kept;
            found.matrices.extend(kept);
        }
        Ok(())
    }
}

struct Search<'a> {
    task: &'a Task<'a>,
    empty: Draft<'a>,
    hulls: Vec<Support>,
    kept: Vec<SquareMatrix>,
    found: &'a mut Found,
    random: &'a mut Random,
}

impl<'a> Search<'a> {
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

    /// The most columns that are still of interest.
    fn most(&self) -> usize {
        let best = self.kept.iter().map(SquareMatrix::size).min();
        let limit = self.task.options.max_columns;
        best.map_or(self.found.too_large.unwrap_or(OVERSHOOT * limit.max(250)), |best| limit.min(best + best / 4))
    }

    fn purse<'b>(&self, budget: &'b mut Budget, reserve: &'b mut Budget) -> &'b mut Budget {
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
        let best = self.kept.first().map(|best| self.task.rank(best));
        for draft in block.iter().chain([square]) {
            budget.spend(400 * draft.places.iter().map(Vec::len).sum::<usize>());
            let Ok(matrix) = SquareMatrix::new(self.task.shape, draft.layout(construction, budget)) else { continue };
            let size = matrix.size().max(matrix.order());
            let is_constant = matrix.layout.eigenvalue == Eigenvalue::Absent;
            if size > self.task.options.max_columns {
                self.found.too_large = Some(size.min(self.found.too_large.unwrap_or(size)));
            } else if is_constant || (matrix.recovery.is_some() && matrix.order() > 0) {
                self.kept.push(matrix);
            }
        }
        self.kept.sort_by_key(|matrix| self.task.rank(matrix));
        self.kept.dedup_by(|a, b| a.layout == b.layout);
        self.kept.truncate(KEPT);
        self.kept.first().map(|best| self.task.rank(best)) != best
    }

    fn take_given_rows(&mut self, budget: &mut Budget) -> Result<()> {
        let (mut draft, system) = (self.empty.clone(), self.empty.system);
        for (k, row) in self.task.options.rows.iter().enumerate() {
            let fits = row.polynomial < system.supports.len() && row.shift.len() == system.dimension;
            ensure!(fits, InvalidArgument, "row {} does not fit the system's polynomials and unknowns", k + 1);
            draft.push(row.clone());
            let limit = self.task.options.max_columns;
            ensure!(draft.columns.len() <= limit, Limit, "the given rows reach more than the limit of {limit} columns");
        }
        let (rows, columns) = (draft.rows.len(), draft.columns.len());
        let square = draft.square(0..rows, budget);
        ensure!(
            square.is_some(),
            NoMatrix,
            "the {rows} given rows reach {columns} columns, and hold no non-singular square matrix"
        );
        square.iter().for_each(|square| _ = self.keep(square, Construction::Given, budget));
        Ok(())
    }

    fn subdivide(&mut self, budget: &mut Budget, reserve: &mut Budget) -> Result<()> {
        let greedy = self.task.options.construction != Construction::FullSubdivision;
        let construction = if greedy { Construction::Subdivision } else { Construction::FullSubdivision };
        for round in 0..if self.empty.system.dimension == 0 { 1 } else { LIFTINGS } {
            let (budget, mut draft, most) = (self.purse(budget, reserve), self.empty.clone(), self.most());
            if budget.is_spent() {
                break;
            }
            self.task.options.monitor.report("liftings tried", round as u64)?;
            let built =
                subdivision::build(&mut draft, &self.hulls, (self.distinguished(), greedy), most, self.random, budget);
            let size = draft.columns.len();
            if size > self.task.options.max_columns && self.kept.is_empty() {
                self.found.too_large = Some(size.min(self.found.too_large.unwrap_or(size)));
            } else if let Some(square) = built.and_then(|()| draft.square(0..size, budget)) {
                self.keep(&square, construction, budget);
            }
        }
        Ok(())
    }

    /// The number of rows that the caller's distinguished polynomial must get.
    fn required_rows(&self, budget: &mut Budget) -> Result<Option<usize>> {
        let Some(index) = self.task.options.distinguished else { return Ok(None) };
        let supports = [&self.hulls[..index], &self.hulls[index + 1..]].concat();
        let others = Shape { nonzero: vec![true; supports.len()], supports };
        Ok(volume_within(&others, VolumeOptions::new(), &self.task.options.monitor, budget)?
            .map(|found| found.volume as usize))
    }

    fn increment(&mut self, budget: &mut Budget, reserve: &mut Budget) -> Result<()> {
        let (options, system) = (self.task.options, self.empty.system);
        let (required, last) = (self.required_rows(reserve)?, self.distinguished());
        let Some(sums) = Sums::new(&self.hulls, system.dimension, self.purse(budget, reserve)) else { return Ok(()) };
        let first = options.direction.clone().or(self.task.hint.map(<[f64]>::to_vec));
        let mut directions = Directions::new(&self.hulls, system.dimension, first);
        // Rows that are constant in the eigenvalue are preferred, since they add nothing to the eigenproblem.
        let accept = |draft: &Draft<'a>, budget: &mut Budget| {
            let mut order: Vec<usize> = (0..draft.rows.len()).collect();
            order.sort_by_key(|&k| (draft.rows[k].polynomial == last, system.degree(draft.rows[k].polynomial)));
            let is_optimal = |square: &Draft| {
                required.is_none_or(|count| square.rows.iter().filter(|row| row.polynomial == last).count() <= count)
            };
            draft.square(order, budget).filter(is_optimal)
        };
        let patience = PATIENCE_PER_UNKNOWN * (system.dimension - 1) + 2;
        let (mut tried, mut deadline, mut smallest) = (0, patience, usize::MAX);
        while tried < if options.direction.is_some() { 1 } else { deadline } {
            let (budget, mut draft, most) = (self.purse(budget, reserve), self.empty.clone(), self.most());
            options.monitor.report("directions tried", tried as u64)?;
            tried += 1;
            let direction = directions.next(self.random);
            let Some(rows) = sums.rows_along(&direction, budget) else { break };
            let square = incremental::build(&mut draft, &rows, most, budget, accept);
            let size = draft.columns.len();
            if let Some(square) = square {
                directions.report(direction, size);
                let may_trim = size <= smallest.saturating_add(smallest / 16) && !budget.is_spent();
                let trimmed = may_trim
                    .then(|| budget.share(0.2, |budget| draft.trimmed(budget)))
                    .and_then(|draft| accept(&draft, budget));
                smallest = smallest.min(size);
                let squares = trimmed.iter().filter(|trimmed| trimmed.rows.len() < size).chain([&square]);
                if squares.filter(|square| self.keep(square, Construction::Incremental, budget)).count() > 0 {
                    deadline = tried + patience.min(smallest.max(PATIENCE_IF_SMALL));
                }
            } else if size > options.max_columns && self.kept.is_empty() {
                self.found.too_large.get_or_insert(size);
            }
        }
        Ok(())
    }
}
