//! The one error type. Misuse and unusable input are errors; a numerical outcome is part of the answer.

use std::fmt::Display;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A length, index or option that does not fit.
    InvalidArgument,
    /// NaN or infinity in the input.
    NotFinite,
    /// Text that cannot be read, or can be read in two ways.
    Parse,
    /// Fewer equations than unknowns.
    Underdetermined,
    /// The input or the work is past a documented limit.
    Limit,
    /// An exact integer result does not fit in 64 bits.
    Overflow,
    /// A plan file that is damaged, or written by a later version.
    DamagedPlan,
    /// A file could not be read or written.
    Io,
    /// The progress callback asked to stop.
    Cancelled,
    /// No matrix of the kind asked for exists.
    NoMatrix,
    /// LAPACK did not converge.
    Numerical,
}

/// A failure, with a message that names its cause and place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// Puts a place, such as a file name or a line, before the message.
    pub(crate) fn within(self, place: impl Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    pub(crate) fn io(place: impl Display, cause: impl Display) -> Self {
        Self::new(ErrorKind::Io, format!("{place}: {cause}"))
    }

    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Builds an [`Error`] of the named kind from a format string.
macro_rules! error {
    ($kind:ident, $($message:tt)+) => {
        $crate::math::base::error::Error::new($crate::math::base::error::ErrorKind::$kind, format!($($message)+))
    };
}

/// Returns an [`Error`] of the named kind unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:ident, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::math::base::error::error!($kind, $($message)+));
        }
    };
}

pub(crate) use {ensure, error};

/// Fails on the first value that is NaN or infinite; `what` names one value, as in "coefficient".
pub fn ensure_finite<T: super::number::Number<Real = f64>>(values: &[T], what: &str) -> Result<()> {
    match values.iter().position(|value| !(value.re().is_finite() && value.im().is_finite())) {
        None => Ok(()),
        Some(index) => {
            let cause = if values[index].abs1().is_nan() { "NaN" } else { "infinite" };
            Err(error!(NotFinite, "the {what} at index {index} is {cause}"))
        }
    }
}

/// Fails unless a buffer has the length that the call needs.
#[inline]
pub fn ensure_length(given: usize, needed: usize, what: &str) -> Result<()> {
    ensure!(given == needed, InvalidArgument, "wrong length: {what} holds {given} values, but {needed} are needed");
    Ok(())
}
