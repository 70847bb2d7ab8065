//! One handle for the options of every call.

mod plan;
mod progress;
mod solve;
mod tools;

use super::pointers::{create, exclusive, free, shared};
use super::status::{Outcome, guard, sparseres_status};
use crate::{GcdOptions, JointOptions, PlanOptions, SolveOptions, VolumeOptions};
use progress::Progress;
use std::borrow::Cow;
use std::mem::take;

/// The options of every call. Values are checked by the call that uses them.
#[derive(Clone, Default)]
pub struct sparseres_options {
    pub(super) plan: PlanOptions,
    pub(super) solve: SolveOptions,
    pub(super) volume: VolumeOptions,
    pub(super) joint: JointOptions,
    pub(super) gcd: GcdOptions,
    progress: Progress,
}

/// The options behind a pointer, or the defaults for null.
pub(super) unsafe fn options_or_default<'a>(options: *const sparseres_options) -> Outcome<Cow<'a, sparseres_options>> {
    // SAFETY: passed on from the caller.
    if options.is_null() { Ok(Cow::default()) } else { unsafe { shared(options, "options") }.map(Cow::Borrowed) }
}

/// Makes the default options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_new(out: *mut *mut sparseres_options) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe { create(out, || Ok(sparseres_options::default())) })
}

/// Frees the handle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_free(options: *mut sparseres_options) {
    // SAFETY: the caller keeps the header's contract.
    unsafe { free(options) }
}

/// Seeds every random choice. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_seed(options: *mut sparseres_options, seed: u64) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.plan = take(&mut options.plan).seed(seed);
        options.volume = take(&mut options.volume).seed(seed);
        options.joint = take(&mut options.joint).seed(seed);
        Ok(())
    })
}

/// The threads of a batch, a mixed volume or continuation; 0 for one on each core. The default is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sparseres_options_set_threads(
    options: *mut sparseres_options,
    threads: usize,
) -> sparseres_status {
    // SAFETY: the caller keeps the header's contract.
    guard(|| unsafe {
        let options = exclusive(options, "options")?;
        options.solve = take(&mut options.solve).threads(threads);
        options.volume = take(&mut options.volume).threads(threads);
        Ok(())
    })
}
