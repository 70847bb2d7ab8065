//! Status codes, the message of the last failure, and the guard round every call. That keeps panics from crossing into C, and
//! the host's floating-point state apart from the library's.

use super::float_state::FloatState;
use crate::math::base::error::{Error, ErrorKind};
use crate::math::linalg::threads::WORKER_NAME;
use libc::c_char;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The outcome of a call: one of the constants from SPARSERES_OK on.
pub type sparseres_status = i32;

/// Success.
pub const SPARSERES_OK: sparseres_status = 0;
/// A pointer that is needed is null.
pub const SPARSERES_NULL_POINTER: sparseres_status = 1;
/// A length, index or option does not fit.
pub const SPARSERES_INVALID_ARGUMENT: sparseres_status = 2;
/// NaN or infinity in the input.
pub const SPARSERES_NOT_FINITE: sparseres_status = 3;
/// Text that cannot be read, or can be read in two ways.
pub const SPARSERES_PARSE: sparseres_status = 4;
/// Fewer equations than unknowns.
pub const SPARSERES_UNDERDETERMINED: sparseres_status = 5;
/// The input or the work is past a limit.
pub const SPARSERES_LIMIT: sparseres_status = 6;
/// An exact integer result does not fit in 64 bits.
pub const SPARSERES_OVERFLOW: sparseres_status = 7;
/// A plan file is damaged, or from a later version.
pub const SPARSERES_DAMAGED_PLAN: sparseres_status = 8;
/// A file could not be read or written.
pub const SPARSERES_IO: sparseres_status = 9;
/// The progress callback asked to stop.
pub const SPARSERES_CANCELLED: sparseres_status = 10;
/// No matrix of the kind asked for exists.
pub const SPARSERES_NO_MATRIX: sparseres_status = 11;
/// A computation did not converge, or overflowed.
pub const SPARSERES_NUMERICAL: sparseres_status = 12;
/// A fault in the library. Free the handles that the call had without const.
pub const SPARSERES_INTERNAL: sparseres_status = 13;
/// Only for one instance of a batch: its roots are right, but some may be missing.
pub const SPARSERES_INCOMPLETE: sparseres_status = 14;

pub(super) struct Failure {
    status: sparseres_status,
    message: String,
}

pub(super) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn new(status: sparseres_status, message: String) -> Self {
        Self { status, message }
    }
}

pub(super) fn status_of(kind: ErrorKind) -> sparseres_status {
    match kind {
        ErrorKind::InvalidArgument => SPARSERES_INVALID_ARGUMENT,
        ErrorKind::NotFinite => SPARSERES_NOT_FINITE,
        ErrorKind::Parse => SPARSERES_PARSE,
        ErrorKind::Underdetermined => SPARSERES_UNDERDETERMINED,
        ErrorKind::Limit => SPARSERES_LIMIT,
        ErrorKind::Overflow => SPARSERES_OVERFLOW,
        ErrorKind::DamagedPlan => SPARSERES_DAMAGED_PLAN,
        ErrorKind::Io => SPARSERES_IO,
        ErrorKind::Cancelled => SPARSERES_CANCELLED,
        ErrorKind::NoMatrix => SPARSERES_NO_MATRIX,
        ErrorKind::Numerical => SPARSERES_NUMERICAL,
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::new(status_of(error.kind()), error.to_string())
    }
}

const MESSAGE_BYTES: usize = 1024;

thread_local! {
    // Neither has a destructor, so nothing is left behind on a thread that Rust did not start.
    static MESSAGE: Cell<[u8; MESSAGE_BYTES]> = const { Cell::new([0; MESSAGE_BYTES]) };
    /// The state that the host gets back. There is one only while a call is running.
    static HOSTS_STATE: Cell<Option<FloatState>> = const { Cell::new(None) };
}

/// Rust prints a panic before it unwinds. This silences those of the library's own calls and threads, and passes any
/// other on, for a host that shares the Rust runtime.
fn silence_panics() {
    type Hook = Box<dyn Fn(&std::panic::PanicHookInfo) + Send + Sync>;
    static HOSTS_HOOK: std::sync::OnceLock<Hook> = std::sync::OnceLock::new();
    if std::thread::panicking() {
        return;
    }
    HOSTS_HOOK.get_or_init(|| {
        let hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(|panic| {
            let is_ours = HOSTS_STATE.get().is_some() || std::thread::current().name() == Some(WORKER_NAME);
            if let Some(hook) = HOSTS_HOOK.get().filter(|_| !is_ours) {
                hook(panic);
            }
        }));
        hook
    });
}

/// Keeps a failure's message for [`sparseres_last_error`], cut to its room at the boundary of a character.
fn record(Failure { status, message }: Failure) -> sparseres_status {
    let length = message.floor_char_boundary(MESSAGE_BYTES - 1);
    let mut bytes = [0; MESSAGE_BYTES];
    bytes[..length].copy_from_slice(&message.as_bytes()[..length]);
    MESSAGE.set(bytes);
    status
}

/// Runs the body of a C function, and records its failure or panic. It is never inlined, so that the compiler cannot move the
/// body's arithmetic across the changes of state.
#[inline(never)]
fn run_guarded(body: &mut dyn FnMut() -> Outcome) -> sparseres_status {
    silence_panics();
    let hosts_state = FloatState::current();
    hosts_state.with_default_modes().replace(hosts_state);
    let outcome = HOSTS_STATE.with(|kept| {
        // A callback may call the library again.
        let outer_state = kept.replace(Some(hosts_state));
        let outcome = catch_unwind(AssertUnwindSafe(body));
        kept.replace(outer_state).unwrap_or(hosts_state).replace(FloatState::current());
        outcome
    });
    let outcome = outcome.unwrap_or_else(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Failure::new(SPARSERES_INTERNAL, format!("internal error: {}", cause.unwrap_or("unknown cause"))))
    });
    outcome.map_or_else(record, |()| SPARSERES_OK)
}

/// The body of a function that returns a status.
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> sparseres_status {
    let mut body = Some(body);
    run_guarded(&mut || body.take().map_or(Ok(()), |body| body()))
}

/// The body of a getter, which returns zero, false or null on failure.
pub(super) fn getter<T: Default>(body: impl FnOnce() -> Outcome<T>) -> T {
    let mut value = T::default();
    guard(|| {
        value = body()?;
        Ok(())
    });
    value
}

/// Runs a callback of the host in the host's own floating-point state.
pub(super) fn call_back<T>(callback: impl FnOnce() -> T) -> T {
    let own_state = FloatState::current();
    HOSTS_STATE.get().unwrap_or(own_state).replace(own_state);
    let result = callback();
    let hosts_state = FloatState::current();
    HOSTS_STATE.set(HOSTS_STATE.get().and(Some(hosts_state)));
    own_state.replace(hosts_state);
    result
}

/// The cause of the calling thread's last failure, in UTF-8; empty before the first. It lasts until the next.
#[unsafe(no_mangle)]
pub extern "C" fn sparseres_last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// The library's version, such as "1.0.0".
#[unsafe(no_mangle)]
pub extern "C" fn sparseres_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(guard(|| panic!("on {}", "purpose")), SPARSERES_INTERNAL);
        assert!(MESSAGE.get().starts_with(b"internal error: on purpose\0"));
    }
}
