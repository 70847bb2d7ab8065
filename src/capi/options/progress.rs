//! The progress callback.

use super::sparseres_options;
use crate::capi::pointers::exclusive;
use crate::capi::status::{call_back, guard, sparseres_status};
use crate::math::base::control::Monitor;
use crate::math::base::error::error;
use crate::math::linalg::threads::lock;
use libc::{c_char, c_void};
use std::ffi::CString;
use std::mem::take;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// Takes the caller's pointer, a stage's name and its count so far. Returning false cancels the work.
pub type sparseres_progress =
    Option<unsafe extern "C-unwind" fn(context: *mut c_void, stage: *const c_char, done: u64) -> bool>;

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    callback: sparseres_progress,
    /// The address of the caller's pointer, which may go to any thread that uses the options.
    context: usize,
    interval: Duration,
}

impl Progress {
    fn monitor(self) -> Monitor {
        let Some(callback) = self.callback else { return Monitor::default() };
        let last_call = Mutex::new(Instant::now());
        Monitor::new(move |stage, done| {
            if lock(&last_call).elapsed() < self.interval {
                return true;
            }
            let stage = CString::new(stage).unwrap_or_default();
            let context = std::ptr::with_exposed_provenance_mut(self.context);
            // SAFETY: the caller vouches for the callback and its context for as long as the options or a solver hold them.
            let goes_on = call_back(|| unsafe { callback(context, stage.as_ptr(), done) });
            // After a refusal the callback is asked again at once, so that no later stage goes on unasked.
            if goes_on {
                *lock(&last_call) = Instant::now();
            }
            goes_on
        })
    }
}

impl sparseres_options {
    fn set_progress(&mut self, progress: Progress) {
        let monitor = progress.monitor();
        self.progress = progress;
        self.volume = take(&mut self.volume).monitor(monitor.clone());
        self.plan.monitor = monitor.clone();
        self.gcd.monitor = monitor.clone();
        self.solve.monitor = monitor;
    }
}

/// Reports long work to a callback, on the thread that made the call; NULL for none. A solver keeps the callback
/// and the context for as long as it lives. A batch reports the stage "instances solved". A call that the callback
/// cancels returns SPARSERES_CANCELLED, and its handles can be used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_progress(
    options: *mut sparseres_options,
    callback: sparseres_progress,
    context: *mut c_void,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.set_progress(Progress { callback, context: context.expose_provenance(), ..options.progress });
        Ok(())
    })
}

/// The least time between calls of the progress callback, for one that is slow or takes a lock. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_progress_interval(
    options: *mut sparseres_options,
    seconds: f64,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        let interval = Duration::try_from_secs_f64(seconds)
            .map_err(|_| error!(InvalidArgument, "the interval {seconds} is not a finite number of at least 0"))?;
        options.set_progress(Progress { interval, ..options.progress });
        Ok(())
    })
}
