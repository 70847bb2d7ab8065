//! Walks the tree of the tropical homotopy: breadth first until there is work to share, then depth first on threads.

use super::homotopy::{Cell, Homotopy, StepBuffers};
use crate::math::base::control::{Budget, Monitor};
use crate::math::base::error::{Error, Result, ensure};
use crate::math::linalg::threads::{for_each_state, lock};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// Subtrees to share out. Their sizes differ widely, so it takes many to keep every thread busy.
const SUBTREES: usize = 2048;
/// Steps between looks at the budget and the callback: a few milliseconds.
const STEPS_PER_CHECK: u64 = 4096;

/// What all threads share.
struct Walk<'a> {
    homotopy: &'a Homotopy,
    monitor: &'a Monitor,
    most_steps: u64,
    steps: AtomicU64,
    /// The first error of any thread. It stops the others at their next check.
    failure: OnceLock<Error>,
}

/// What one thread keeps to itself.
#[derive(Default)]
struct Walker<S> {
    found: S,
    buffers: StepBuffers,
    /// The steps since its last check.
    steps: u64,
    /// Whether this is the calling thread, the only one that may call back.
    reports: bool,
}

impl Walk<'_> {
    /// Adds a thread's steps to the total. Fails if the work is used up, the caller cancels, or another thread has failed.
    fn check<S>(&self, walker: &mut Walker<S>) -> Result<()> {
        let own = std::mem::take(&mut walker.steps);
        let steps = self.steps.fetch_add(own, Relaxed) + own;
        ensure!(steps <= self.most_steps, Limit, "the mixed volume takes more work than the effort allows");
        if walker.reports {
            self.monitor.report("mixed cells", steps)?;
        }
        self.failure.get().cloned().map_or(Ok(()), Err)
    }

    /// Moves one cell to its next event, and adds its successors to the open cells.
    fn step<S>(
        &self,
        cell: Cell,
        walker: &mut Walker<S>,
        open: &mut VecDeque<Cell>,
        visit: impl Fn(&mut S, &Cell),
    ) -> Result<()> {
        if let Some(finished) = self.homotopy.step(cell, &mut walker.buffers, |next| open.push_back(next))? {
            visit(&mut walker.found, &finished);
        }
        walker.steps += 1;
        if walker.steps == STEPS_PER_CHECK { self.check(walker) } else { Ok(()) }
    }
}

/// Shows every mixed cell to `visit`, with the state of the thread that found it, and returns the states.
pub fn for_each_cell<S: Default + Send>(
    homotopy: &Homotopy,
    threads: usize,
    monitor: &Monitor,
    budget: &mut Budget,
    visit: impl Fn(&mut S, &Cell) + Sync,
) -> Result<Vec<S>> {
    let most_steps = budget.left() as u64 / homotopy.step_cost() as u64;
    let walk = Walk { homotopy, monitor, most_steps, steps: AtomicU64::new(0), failure: OnceLock::new() };
    let mut walkers = vec![Walker { reports: true, ..Walker::<S>::default() }];
    let mut open = VecDeque::from([homotopy.start()?]);
    while open.len() < SUBTREES
        && let Some(cell) = open.pop_front()
    {
        walk.step(cell, &mut walkers[0], &mut open, &visit)?;
    }
    walkers.resize_with(if open.is_empty() { 1 } else { threads }, Walker::default);
    let shared = Mutex::new(open);
    for_each_state(&mut walkers, |walker| {
        let mut own = VecDeque::new();
        let mut finish = || {
            while let Some(cell) = own.pop_back().or_else(|| lock(&shared).pop_front()) {
                walk.step(cell, walker, &mut own, &visit)?;
            }
            walk.check(walker)
        };
        if let Err(failure) = finish() {
            walk.failure.get_or_init(|| failure);
        }
    });
    budget.spend((walk.steps.into_inner() as usize).saturating_mul(homotopy.step_cost()));
    match walk.failure.into_inner() {
        Some(failure) => Err(failure),
        None => Ok(walkers.into_iter().map(|walker| walker.found).collect()),
    }
}
