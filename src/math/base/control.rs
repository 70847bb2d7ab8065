//! Control of long work: a progress callback that can cancel, and budgets counted in work so that results repeat.

use super::error::{ErrorKind, Result, ensure};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Callback = dyn Fn(&str, u64) -> bool + Send + Sync;

/// Work is counted in units of about half a nanosecond.
pub const UNITS_PER_MICROSECOND: f64 = 2e3;
/// The share of the work left under a limit that one [`Budget`] may reserve.
const RESERVED_SHARE: f64 = 0.25;

/// Passes progress to the caller's callback, if there is one, and keeps all stages of a task within its limit on work.
#[derive(Clone, Default)]
pub struct Monitor {
    callback: Option<Arc<Callback>>,
    /// The units that are left, shared by all clones.
    allowance: Option<Arc<AtomicU64>>,
    /// Whether it watches a batch, whose instances may each be too short to report by themselves.
    is_of_batch: bool,
}

impl Monitor {
    pub fn new(callback: impl Fn(&str, u64) -> bool + Send + Sync + 'static) -> Self {
        Self { callback: Some(Arc::new(callback)), ..Self::default() }
    }

    /// One for a thread of a batch. It is only asked whether to go on.
    pub fn of_batch(goes_on: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { is_of_batch: true, ..Self::new(move |_, _| goes_on()) }
    }

    pub fn has_callback(&self) -> bool {
        self.callback.is_some()
    }

    /// Gives a batch the chance to stop before an instance that is slow.
    pub fn start_slow_instance(&self) -> Result<()> {
        if self.is_of_batch { self.report("a batch", 0) } else { Ok(()) }
    }

    /// The same for a task of at most so many units in all.
    pub fn limited(&self, units: f64) -> Self {
        Self { allowance: Some(Arc::new(AtomicU64::new(units as u64))), ..self.clone() }
    }

    /// The units that are left under the limit.
    pub fn allowance(&self) -> f64 {
        self.allowance.as_ref().map_or(f64::INFINITY, |left| left.load(Relaxed) as f64)
    }

    /// Counts units towards the limit. Returns whether any are left.
    pub fn charge(&self, units: u64) -> bool {
        let Some(left) = &self.allowance else { return true };
        left.store(left.load(Relaxed).saturating_sub(units), Relaxed);
        left.load(Relaxed) > 0
    }

    /// A budget of at most so many units, which count towards the limit at once.
    pub fn reserve(&self, units: f64) -> Budget {
        let budget = Budget::new(units.min(RESERVED_SHARE * self.allowance()));
        self.charge(budget.0);
        budget
    }

    /// Reports that `done` items of `stage` are finished. Fails when the caller cancels.
    pub fn report(&self, stage: &str, done: u64) -> Result<()> {
        let go_on = self.callback.as_ref().is_none_or(|callback| callback(stage, done));
        ensure!(go_on, Cancelled, "cancelled by the progress callback ({stage})");
        Ok(())
    }
}

impl std::fmt::Debug for Monitor {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if self.callback.is_some() { "Monitor(callback)" } else { "Monitor(none)" })
    }
}

/// An allowance of work. One unit is about one multiply-add in a tight loop, or half a nanosecond.
#[derive(Clone, Copy, Debug)]
pub struct Budget(u64);

impl Budget {
    pub fn new(units: f64) -> Self {
        Self(units as u64)
    }

    /// Takes `units` from the allowance; `None` once it is used up.
    pub fn spend(&mut self, units: usize) -> Option<()> {
        self.0 = self.0.saturating_sub(units as u64);
        if self.is_spent() { None } else { Some(()) }
    }

    pub fn left(&self) -> f64 {
        self.0 as f64
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }

    /// Runs `work` on at most the given share of what is left, and keeps what it does not use.
    pub fn share<T>(&mut self, share: f64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let granted = Budget::new(self.left() * share).0.min(self.0);
        let mut part = Budget(granted);
        let result = work(&mut part);
        self.0 -= granted - part.0;
        result
    }
}

/// A budget for one stage of work, which also reports progress now and then.
pub struct Work<'a> {
    budget: Budget,
    monitor: &'a Monitor,
    stage: &'static str,
    spent: u64,
    weight: usize,
}

impl<'a> Work<'a> {
    /// The units between reports: about ten milliseconds.
    const PER_REPORT: u64 = 20_000_000;

    pub fn new(stage: &'static str, units: f64, monitor: &'a Monitor) -> Self {
        Self { budget: Budget::new(units), monitor, stage, spent: 0, weight: 1 }
    }

    /// Runs a task each of whose units counts `weight` times, as when its numbers are that much dearer.
    pub fn weighted<T>(&mut self, weight: usize, task: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.weight, weight);
        let result = task(self);
        self.weight = before;
        result
    }

    /// Runs a task on at most the given share of what is left, and keeps what it does not use.
    pub fn share<T>(&mut self, share: f64, task: impl FnOnce(&mut Self) -> T) -> T {
        let withheld = self.budget.0 - Budget::new(self.budget.left() * share).0.min(self.budget.0);
        self.budget.0 -= withheld;
        let result = task(self);
        self.budget.0 += withheld;
        result
    }

    /// Fails with [`ErrorKind::Limit`] once the budget is used up, and when the caller cancels.
    pub fn spend(&mut self, units: usize) -> Result<()> {
        let units = units.saturating_mul(self.weight);
        ensure!(self.budget.spend(units).is_some(), Limit, "{} takes more work than the effort allows", self.stage);
        ensure!(self.monitor.charge(units as u64), Limit, "{} takes more work than the limit allows", self.stage);
        let reports = self.spent / Self::PER_REPORT;
        self.spent = self.spent.saturating_add(units as u64);
        if self.spent / Self::PER_REPORT > reports { self.monitor.report(self.stage, reports + 1) } else { Ok(()) }
    }
}

/// `None` in place of the error of work that reached a limit.
pub fn within_limits<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
        result => result.map(Some),
    }
}

/// `None` in place of the error of an attempt that failed, unless the caller cancelled it.
pub fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        result => Ok(result.ok()),
    }
}
