//! Threads that live for one call. The library keeps no pool, so nothing outlives the call or is shared between callers.

use super::error::{Result, ensure};
use super::limits;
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
    match states {
        [] => {}
        [only] => work(only),
        [first, others @ ..] => std::thread::scope(|scope| {
            let builder = || std::thread::Builder::new().name(WORKER_NAME.into());
            let started: Vec<_> =
                others.iter_mut().filter_map(|state| builder().spawn_scoped(scope, || work(state)).ok()).collect();
            work(first);
            // Joining by hand also waits for the threads' own clean-up, which the scope does not.
            for thread in started {
                if let Err(panic) = thread.join() {
                    std::panic::resume_unwind(panic);
                }
            }
        }),
    }
}

/// Locks a queue of jobs. A panic elsewhere cannot leave a queue half changed, so poisoning is ignored.
pub fn lock<T>(queue: &Mutex<T>) -> MutexGuard<'_, T> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}
