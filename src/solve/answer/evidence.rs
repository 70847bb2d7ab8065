//! What the completeness of an answer rests on.

/// Why the roots of an answer are known to be all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// Nothing: the answer is incomplete.
    #[default]
    None,
    /// The roots reach the stable mixed volume, which no system on these supports exceeds.
    MixedVolume,
    /// They reach this instance's own count, computed modulo primes.
    ModularCount,
    /// They reach the count of a random member of the plan's family, which no member exceeds.
    FamilyCount,
    /// Only real roots were wanted, and as many were found as there are. That number is judged in floating point.
    RealEigenvalues,
    /// There are more equations than unknowns, and the roots are all the points that satisfy them to within rounding.
    RoundedData,
    /// They reach a count that depends on relations among irrational numbers, such as `sqrt(2)^2 = 2`. Those were seen to
    /// hold to hundreds of digits.
    HighPrecision,
}

impl Evidence {
    /// The evidence of a plan's root bound.
    pub(crate) fn of_family(is_a_volume: bool) -> Self {
        if is_a_volume { Self::MixedVolume } else { Self::FamilyCount }
    }

    /// The word used in the program's output.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::MixedVolume => "mixed-volume",
            Self::ModularCount => "modular-count",
            Self::FamilyCount => "family-count",
            Self::RealEigenvalues => "real-eigenvalues",
            Self::RoundedData => "rounded-data",
            Self::HighPrecision => "high-precision",
        }
    }
}
