//! Threads that live for one call. The library keeps no pool, so nothing outlives the call or is shared between callers.

use crate::math::base::error::{Result, ensure};
use crate::math::base::limits;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The name of every thread that the library starts.
pub const WORKER_NAME: &str = "sparseres";

/// The number of threads to use when a caller asks for `requested`; 0 means one for each core.
pub fn thread_count(requested: usize) -> Result<usize> {
    ensure!(requested <= limits::THREADS, Limit, "{requested} threads are past the limit of {}", limits::THREADS);
    Ok(if requested > 0 { requested } else { std::thread::available_parallelism().map_or(1, usize::from) })
}

/// Runs `work` once for each state: the first on the calling thread, the others on threads of their own.
///
/// The states should draw their jobs from a shared queue, since one whose thread cannot start is left out.
pub fn for_each_state<S: Send>(states: &mut [S], work: impl Fn(&mut S) + Sync) {
    let [first, others @ ..] = states else { return };
    let work = &work;
    // `std::thread::scope` would leave a record behind on the calling thread, which a C program sees as a leak.
    let mut threads = others.iter_mut().filter_map(|state| {
        // SAFETY: every thread is joined below, also after a panic, so none outlives what it borrows.
        unsafe { std::thread::Builder::new().name(WORKER_NAME.into()).spawn_unchecked(move || work(state)) }.ok()
    });
    let mut started = Vec::new();
    let own = catch_unwind(AssertUnwindSafe(|| {
        for thread in threads.by_ref() {
            started.push(thread);
        }
        work(first)
    }));
    let joined: Vec<_> = started.into_iter().map(|thread| thread.join()).collect();
    if let Some(panic) = joined.into_iter().chain([own]).find_map(|outcome| outcome.err()) {
        resume_unwind(panic);
    }
}

/// Locks a queue of jobs. A panic elsewhere cannot leave a queue half changed, so poisoning is ignored.
pub fn lock<T>(queue: &Mutex<T>) -> MutexGuard<'_, T> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}
