//! The threads of a batch: how they share out its jobs, report progress, and stop when it is cancelled.
//!
//! The caller's callback may run only on the calling thread. So that thread reports for all, and the others look at a flag.

use super::answer::options::SolveOptions;
use super::answer::solution::Solution;
use super::setting::Setting;
use super::worker::Worker;
use crate::math::base::control::Monitor;
use crate::math::base::error::{Error, Result};
use crate::math::linalg::threads::{for_each_state, lock};
use crate::plan::prepared::Prepared;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

/// The time between reports while the calling thread waits for the others.
const WAITING_REPORTS: Duration = Duration::from_millis(10);

/// How far the running batch has come.
struct Progress {
    callers_monitor: Monitor,
    solved: AtomicU64,
    is_cancelled: AtomicBool,
    /// The error with which the callback cancelled.
    cancellation: Mutex<Option<Error>>,
}

impl Progress {
    fn goes_on(&self) -> bool {
        !self.is_cancelled.load(Relaxed)
    }

    /// Calls back, unless the batch is cancelled already. Returns whether it goes on.
    fn report(&self) -> bool {
        if self.goes_on()
            && let Err(error) = self.callers_monitor.report("instances solved", self.solved.load(Relaxed))
        {
            *lock(&self.cancellation) = Some(error);
            self.is_cancelled.store(true, Relaxed);
        }
        self.goes_on()
    }
}

/// Counts the threads that are at work.
#[derive(Default)]
struct Attendance {
    count: Mutex<usize>,
    has_changed: Condvar,
}

/// A thread is counted while this lives, so a panic ends its count too.
struct AtWork<'a>(&'a Attendance);

impl Attendance {
    fn enter(&self) -> AtWork<'_> {
        *lock(&self.count) += 1;
        AtWork(self)
    }

    /// Waits until no thread is at work, or for the given time. Returns whether some still are.
    fn wait(&self, time: Duration) -> bool {
        let waited = self.has_changed.wait_timeout_while(lock(&self.count), time, |count| *count > 0);
        waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
    }
}

impl Drop for AtWork<'_> {
    fn drop(&mut self) {
        *lock(&self.0.count) -= 1;
        self.0.has_changed.notify_one();
    }
}

/// Room for a job that goes into flat arrays.
#[derive(Default)]
pub struct Room {
    solutions: Vec<Solution>,
    /// The instances that have no answer yet.
    pub open: Vec<usize>,
}

impl Room {
    pub fn solutions(&mut self, count: usize) -> &mut [Solution] {
        if self.solutions.len() < count {
            self.solutions.resize_with(count, Solution::default);
        }
        &mut self.solutions[..count]
    }
}

/// What one thread works with.
struct Member {
    is_caller: bool,
    worker: Worker,
    /// The solver's options, but for one thread and with this thread's monitor.
    options: SolveOptions,
    room: Room,
}

pub struct Crew {
    /// The first is the calling thread. The others are made when they are first needed.
    members: Vec<Member>,
    progress: Arc<Progress>,
}

impl Crew {
    pub fn new(plan: &Prepared, options: &SolveOptions) -> Self {
        let progress = Progress {
            callers_monitor: options.monitor.clone(),
            solved: AtomicU64::new(0),
            is_cancelled: AtomicBool::new(false),
            cancellation: Mutex::new(None),
        };
        let mut crew = Self { members: Vec::new(), progress: Arc::new(progress) };
        crew.add_member(plan, options);
        crew
    }

    fn add_member(&mut self, plan: &Prepared, options: &SolveOptions) {
        let is_caller = self.members.is_empty();
        let progress = Arc::clone(&self.progress);
        let monitor = Monitor::of_batch(move || if is_caller { progress.report() } else { progress.goes_on() });
        let options = SolveOptions { threads: 1, monitor, ..options.clone() };
        self.members.push(Member { is_caller, worker: Worker::new(plan), options, room: Room::default() });
    }

    pub fn callers_worker(&mut self) -> &mut Worker {
        &mut self.members[0].worker
    }

    /// The calling thread's own things, for a single job. `None` if there is a callback, which [`Crew::run`] must see to.
    #[inline]
    pub fn alone<'a>(&'a mut self, plan: &'a Prepared) -> Option<(&'a mut Worker, &'a mut Room, Setting<'a>)> {
        let Member { worker, options, room, .. } = &mut self.members[0];
        (!self.progress.callers_monitor.has_callback()).then_some((
            worker,
            room,
            Setting { plan, options, origin: None },
        ))
    }

    /// Has the threads take the jobs in turn. `run` does one, and returns its number of instances. If the batch is cancelled, the
    /// jobs that were not begun are left in the iterator.
    pub fn run<J: Send>(
        &mut self,
        plan: &Prepared,
        options: &SolveOptions,
        jobs: &mut (impl ExactSizeIterator<Item = J> + Send),
        run: impl Fn(&mut Worker, &mut Room, Setting, J) -> usize + Sync,
    ) -> Result<()> {
        let threads = options.threads.min(jobs.len());
        while self.members.len() < threads {
            self.add_member(plan, options);
        }
        let progress = &*self.progress;
        progress.solved.store(0, Relaxed);
        progress.is_cancelled.store(false, Relaxed);
        let jobs = Mutex::new(jobs);
        let attendance = Attendance::default();
        // The callback is heard before any thread starts, so one that refuses at once loses no work.
        if threads > 0 && progress.report() {
            for_each_state(&mut self.members[..threads], |Member { is_caller, worker, options, room }| {
                let setting = Setting { plan, options, origin: None };
                let at_work = (!*is_caller).then(|| attendance.enter());
                while progress.goes_on() {
                    let Some(job) = lock(&jobs).next() else { break };
                    progress.solved.fetch_add(run(worker, room, setting, job) as u64, Relaxed);
                    if *is_caller {
                        progress.report();
                    }
                }
                drop(at_work);
                if *is_caller && progress.callers_monitor.has_callback() {
                    while attendance.wait(WAITING_REPORTS) && progress.report() {}
                }
            });
        }
        lock(&progress.cancellation).take().map_or(Ok(()), Err)
    }
}
