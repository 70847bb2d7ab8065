//! Every threshold on which a verdict of the fast path rests. Those that only steer a search stand beside that search.

/// The arithmetic that a program is built for.
pub use crate::kernel::backend::Precision;

/// The relative error of one operation in double-double arithmetic, with room for the several roundings within it.
pub const DOUBLE_DOUBLE_ROUNDING: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

pub fn rounding(precision: Precision) -> f64 {
    match precision {
        Precision::Double => f64::EPSILON,
        Precision::DoubleDouble => DOUBLE_DOUBLE_ROUNDING,
    }
}

/// What the count of real roots must clear.
pub struct CountTolerances {
    /// The error of a coefficient, in rounding errors of its magnitude. Each rounding is at most half of one, so even sixteen in a
    /// row that all lean one way stay below it.
    pub coefficient_roundings: f64,
    /// The same where an elimination has mixed the coefficients. Its growth is estimated, and may be some times too low.
    pub elimination_roundings: f64,
    /// Noise may move a root by this share of its distance from the axis, or from where the slope could vanish.
    pub clearance: f64,
    /// A leading coefficient below this may be made of numbers that have underflowed.
    pub least_leading: f64,
}

pub const COUNT: CountTolerances = CountTolerances {
    coefficient_roundings: 8.0,
    elimination_roundings: 16.0,
    clearance: 0.125,
    least_leading: 1e-250,
};

/// What a root must meet.
pub struct RootTolerances {
    /// The error of an equation's value, in rounding errors of its magnitude. About a tenth of this is usual.
    pub value_roundings: f64,
    /// A coordinate is wanted to the request's tolerance times the root's size. It is also wanted to that tolerance times
    /// `own_share` of itself plus `least_share` of the root's size, so that a small coordinate keeps digits of its own.
    pub own_share: f64,
    pub least_share: f64,
    /// The tolerance for a root that is only counted. Its digits serve to tell it from the others.
    pub of_counted_root: f64,
    /// The share of their magnitudes by which equations may miss a root, where they outnumber the unknowns. Rounded data has no
    /// exact common root.
    pub overdetermined: f64,
    /// An exclusion or an inequality within this share of its magnitude is too close to call, however small the root's error.
    pub condition: f64,
}

pub const ROOT: RootTolerances = RootTolerances {
    value_roundings: 2.0,
    own_share: 100.0,
    least_share: 1e-3,
    of_counted_root: 1e-5,
    overdetermined: 1e-11,
    condition: 1e-10,
};

/// The relative error of a root from the library, and from exported C.
pub const LIBRARY_ERROR: f64 = 1e-10;
pub const EXPORT_ERROR: f64 = 1e-8;

/// Products of magnitudes stay above two to minus this power, so what underflows in a value is below its rounding error.
pub const UNDERFLOW_BITS: f64 = 900.0;
