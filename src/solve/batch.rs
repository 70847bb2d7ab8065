//! Many instances at once: in vector lanes, on threads, and through LAPACK where a lane fails its checks.

use super::answer::solution::Solution;
use super::crew::Room;
use super::routes::lanes::FlatRoots;
use super::setting::Setting;
use super::solver::Solver;
use super::worker::{FirstRoute, Worker};
use crate::math::base::error::{ErrorKind, Result, ensure, ensure_length};
use num_complex::Complex64;

/// Instances that a thread takes at a time: a multiple of every lane width and, for real roots, enough that those which
/// need a second pass fill lanes.
const LANE_SHARE: usize = 32;
const REAL_SHARE: usize = 512;

/// How one instance of [`Solver::solve_batch_into`] ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RowStatus {
    /// The roots are all that were asked for.
    Complete,
    /// A root may be missing, or had no room.
    #[default]
    Incomplete,
    /// The instance could not be used, and has no roots.
    Failed(ErrorKind),
}

impl RowStatus {
    /// The status of an instance of whose roots the caller gets so many.
    pub(crate) fn of(solution: &Solution, given_roots: usize) -> Self {
        match solution.error() {
            Some(error) => Self::Failed(error.kind()),
            None if solution.is_complete() && given_roots == solution.roots().len() => Self::Complete,
            None => Self::Incomplete,
        }
    }
}

/// The arrays that [`Solver::solve_batch_into`] fills, each with equal room for every instance.
pub(crate) struct FlatOutputs<'a, S> {
    pub roots: &'a mut [f64],
    pub counts: &'a mut [usize],
    pub statuses: &'a mut [S],
}

/// Writes the roots that have room, and NaN after them. Returns their number.
fn flatten(solution: &Solution, unknowns: usize, is_real: bool, out: &mut [f64]) -> usize {
    let width = if is_real { unknowns } else { 2 * unknowns };
    let count = solution.roots().len().min(out.len() / width);
    for (root, out) in solution.roots().zip(out.chunks_exact_mut(width)) {
        if is_real {
            for (entry, value) in out.iter_mut().zip(root.x) {
                *entry = value.re;
            }
        } else {
            out.copy_from_slice(bytemuck::cast_slice(root.x));
        }
    }
    out[count * width..].fill(f64::NAN);
    count
}

/// Solves one thread's share of a batch into flat arrays, in which each instance has room for `stride` doubles.
#[inline]
fn solve_share<P: Copy + Into<Complex64>, S>(
    worker: &mut Worker,
    room: &mut Room,
    setting: Setting,
    parameters: &[P],
    (FlatOutputs { roots, counts, statuses }, stride): (FlatOutputs<S>, usize),
    convert: impl Fn(RowStatus) -> S,
) {
    let (family, options) = (&setting.plan.compiled.family, setting.options);
    let copy = |k: usize, solution: &Solution, roots: &mut [f64], counts: &mut [usize], statuses: &mut [S]| {
        counts[k] = flatten(solution, family.variables.len(), options.real_only, &mut roots[k * stride..][..stride]);
        statuses[k] = convert(RowStatus::of(solution, counts[k]));
    };
    if !options.skips_complex() || options.bounds.is_some() || options.candidates {
        let solutions = room.solutions(counts.len());
        worker.solve_batch(setting, parameters, solutions);
        solutions.iter().enumerate().for_each(|(k, solution)| copy(k, solution, roots, counts, statuses));
        return;
    }

    worker.solve_flat(setting, parameters, &mut FlatRoots { roots, stride, counts }, &mut room.open);
    statuses.fill_with(|| convert(RowStatus::Complete));
    while let Some(k) = room.open.pop() {
        let row = &parameters[k * family.parameters.len()..][..family.parameters.len()];
        let has_room = setting.plan.compiled.root_bound.is_some_and(|bound| bound * family.variables.len() <= stride);
        let is_real = setting.plan.is_real && row.iter().all(|&value| value.into().im == 0.0);
        let solution = room.solutions(1);
        worker.solve(
            setting,
            row,
            if has_room && is_real { FirstRoute::AfterLanes } else { FirstRoute::Lanes },
            solution,
        );
        copy(k, &solution[0], roots, counts, statuses);
    }
}

impl Solver {
    fn instance_count<P>(&self, parameters: &[P]) -> Result<usize> {
        let width = self.plan.parameters().len();
        ensure_length(parameters.len(), parameters.len().next_multiple_of(width), "the table of parameters")?;
        Ok(parameters.len() / width)
    }

    fn share(&self) -> usize {
        let has_lanes = self.plan.0.lanes.is_some() || self.plan.0.compiled.special.is_some();
        match (has_lanes, self.options.real_only) {
            (false, _) => 1,
            (true, false) => LANE_SHARE,
            (true, true) => REAL_SHARE,
        }
    }

    /// Solves the instances whose parameters stand one after another. An instance that cannot be used, such as one with
    /// a NaN, gets a [`Solution::error`] and does not stop the others. The answers live until the next solve. If the
    /// [progress callback](crate::SolveOptions::progress) cancels the batch, there are none.
    pub fn solve_batch<P: Copy + Into<Complex64> + Sync>(&mut self, parameters: &[P]) -> Result<&[Solution]> {
        self.count = 0;
        let count = self.instance_count(parameters)?;
        let share = self.share();
        let width = self.plan.parameters().len();
        if self.solutions.len() < count {
            self.solutions.resize_with(count, Solution::default);
        }
        let mut jobs = parameters.chunks(share * width).zip(self.solutions[..count].chunks_mut(share));
        self.crew.run(&self.plan.0, &self.options, &mut jobs, |worker, _, setting, (parameters, out)| {
            worker.solve_batch(setting, parameters, out);
            out.len()
        })?;
        self.count = count;
        Ok(self.solutions())
    }

    /// Solves a batch straight into the caller's arrays, in memory that does not grow with it.
    ///
    /// Each instance has one count, one status, and an equal share of `roots`. There its roots stand one after another, in the
    /// order of [`Solution::roots`], and NaN fills the rest. A root is one double for each unknown if only real roots are asked
    /// for, by the options or by an inequality, and otherwise two. Room for [`Plan::root_bound`](crate::Plan::root_bound) roots is
    /// enough; an instance with more roots than room keeps the first, and is incomplete.
    ///
    /// If the [progress callback](crate::SolveOptions::progress) cancels the batch, the instances solved so far keep their answers.
    /// The others have failed with [`ErrorKind::Cancelled`] and a count of zero.
    pub fn solve_batch_into<P: Copy + Into<Complex64> + Sync>(
        &mut self,
        parameters: &[P],
        roots: &mut [f64],
        counts: &mut [usize],
        statuses: &mut [RowStatus],
    ) -> Result<()> {
        self.solve_flat(parameters, FlatOutputs { roots, counts, statuses }, |status| status)
    }

    /// The number of doubles of one root in [`Solver::solve_batch_into`].
    pub fn root_width(&self) -> usize {
        self.plan.variables().len() * if self.options.real_only { 1 } else { 2 }
    }

    #[inline]
    pub(crate) fn solve_flat<P: Copy + Into<Complex64> + Sync, S: Send>(
        &mut self,
        parameters: &[P],
        outputs: FlatOutputs<S>,
        convert: impl Fn(RowStatus) -> S + Sync,
    ) -> Result<()> {
        self.count = 0;
        let Some(stride) = self.checked_stride(parameters, &outputs)? else { return Ok(()) };
        let share = self.share();
        if outputs.counts.len() <= share
            && let Some((worker, room, setting)) = self.crew.alone(&self.plan.0)
        {
            solve_share(worker, room, setting, parameters, (outputs, stride), &convert);
            return Ok(());
        }

        let FlatOutputs { roots, counts, statuses } = outputs;
        let outputs = (roots.chunks_mut(share * stride).zip(counts.chunks_mut(share)).zip(statuses.chunks_mut(share)))
            .map(|((roots, counts), statuses)| FlatOutputs { roots, counts, statuses });
        let mut jobs = parameters.chunks(share * self.plan.parameters().len()).zip(outputs);
        let outcome =
            self.crew.run(&self.plan.0, &self.options, &mut jobs, |worker, room, setting, (parameters, outputs)| {
                let count = outputs.counts.len();
                solve_share(worker, room, setting, parameters, (outputs, stride), &convert);
                count
            });
        for (_, left_out) in jobs {
            left_out.counts.fill(0);
            left_out.statuses.fill_with(|| convert(RowStatus::Failed(ErrorKind::Cancelled)));
        }
        outcome
    }

    /// The room of each instance among the roots. `None` if there is no instance.
    #[inline]
    fn checked_stride<P, S>(
        &self,
        parameters: &[P],
        FlatOutputs { roots, counts, statuses }: &FlatOutputs<S>,
    ) -> Result<Option<usize>> {
        // A single call is too short to spend on divisions.
        let count = if parameters.len() == self.plan.parameters().len() { 1 } else { self.instance_count(parameters)? };
        ensure_length(counts.len(), count, "the list of counts")?;
        ensure_length(statuses.len(), count, "the list of statuses")?;
        let Some(stride) = (if count == 1 { Some(roots.len()) } else { roots.len().checked_div(count) }) else {
            return Ok(None);
        };
        let root_width = self.root_width();
        ensure!(
            stride > 0 && stride * count == roots.len() && stride.is_multiple_of(root_width),
            InvalidArgument,
            "wrong length: the array of roots has {} values, which is no positive multiple of {count} instances times {root_width} for a root",
            roots.len()
        );
        Ok(Some(stride))
    }
}
