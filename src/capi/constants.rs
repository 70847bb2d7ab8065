//! The choices that C passes as integers, and what each stands for. Their values never change.

use crate::{Basis, Bound, Construction, Evidence, GcdMethod, InstructionSet, JointMethod, Method, Reduction, Route};

/// Whichever construction gives the cheapest matrix.
pub const SPARSERES_CONSTRUCTION_AUTOMATIC: i32 = 0;
/// Rows by their distance along a direction.
pub const SPARSERES_CONSTRUCTION_INCREMENTAL: i32 = 1;
/// The greedy variant of the mixed subdivision.
pub const SPARSERES_CONSTRUCTION_SUBDIVISION: i32 = 2;
/// A row for every lattice point of a mixed subdivision.
pub const SPARSERES_CONSTRUCTION_FULL_SUBDIVISION: i32 = 3;
/// A fixed elimination that uses the family's own ranks.
pub const SPARSERES_CONSTRUCTION_TEMPLATE: i32 = 4;
/// Rows from sparseres_options_set_rows or an .indx file.
pub const SPARSERES_CONSTRUCTION_GIVEN: i32 = 5;

/// Whichever reduction gives the cheapest matrix.
pub const SPARSERES_REDUCTION_AUTOMATIC: i32 = 0;
/// An unknown is hidden among the coefficients.
pub const SPARSERES_REDUCTION_HIDE: i32 = 1;
/// A u-polynomial is added.
pub const SPARSERES_REDUCTION_U_RESULTANT: i32 = 2;
/// There are n + 1 polynomials, and the matrix is that of their resultant.
pub const SPARSERES_REDUCTION_RESULTANT: i32 = 3;

/// Every route: matrices, exact algebra and continuation.
pub const SPARSERES_METHOD_AUTOMATIC: i32 = 0;
/// All but continuation.
pub const SPARSERES_METHOD_RESULTANT: i32 = 1;
/// The plan's square matrix only, so that the time of a solve is bounded.
pub const SPARSERES_METHOD_SQUARE: i32 = 2;

/// Only what every processor of its kind has.
pub const SPARSERES_INSTRUCTION_SET_PORTABLE: i32 = 0;
/// AVX2 with fused multiply-add.
pub const SPARSERES_INSTRUCTION_SET_AVX2: i32 = 1;
/// AVX-512.
pub const SPARSERES_INSTRUCTION_SET_AVX512: i32 = 2;

/// The mixed volume: it bounds the roots with no zero coordinate.
pub const SPARSERES_BOUND_TORUS: i32 = 0;
/// The mixed volume with the origin added to each support.
pub const SPARSERES_BOUND_WITH_ORIGIN: i32 = 1;
/// The stable mixed volume.
pub const SPARSERES_BOUND_STABLE: i32 = 2;

/// The best separated of several random combinations.
pub const SPARSERES_JOINT_RANDOM_COMBINATION: i32 = 0;
/// Each matrix refines the eigenspaces of those before it.
pub const SPARSERES_JOINT_MOELLER_TENBERG: i32 = 1;
/// The eigenspaces of all matrices are intersected.
pub const SPARSERES_JOINT_INTERSECTION: i32 = 2;

/// Through multiplicities where both polynomials have few distinct roots, else through subresultants.
pub const SPARSERES_GCD_AUTOMATIC: i32 = 0;
/// The divisor of the highest degree that fits the noise.
pub const SPARSERES_GCD_SUBRESULTANTS: i32 = 1;
/// The roots that the two polynomials share.
pub const SPARSERES_GCD_MULTIPLICITIES: i32 = 2;

/// A square matrix, in the library's own vector kernels.
pub const SPARSERES_ROUTE_LANES: i32 = 0;
/// A square matrix, through LAPACK.
pub const SPARSERES_ROUTE_SQUARE: i32 = 1;
/// The null space of a rectangular matrix.
pub const SPARSERES_ROUTE_RECTANGULAR: i32 = 2;
/// Path tracking from a generic system.
pub const SPARSERES_ROUTE_CONTINUATION: i32 = 3;
/// Exact algebra modulo primes, and roots in as many bits as they need.
pub const SPARSERES_ROUTE_EXACT: i32 = 4;

/// Nothing: the solution is incomplete.
pub const SPARSERES_EVIDENCE_NONE: i32 = 0;
/// The roots reach the stable mixed volume, which no system on these supports exceeds.
pub const SPARSERES_EVIDENCE_MIXED_VOLUME: i32 = 1;
/// They reach this instance's own count, computed modulo random primes.
pub const SPARSERES_EVIDENCE_MODULAR_COUNT: i32 = 2;
/// They reach the count of a random member of the plan's family.
pub const SPARSERES_EVIDENCE_FAMILY_COUNT: i32 = 3;
/// Only real roots were wanted, and as many were found as there are. That number is judged in floating point.
pub const SPARSERES_EVIDENCE_REAL_EIGENVALUES: i32 = 4;
/// The equations outnumber the unknowns, and the roots are all points that satisfy them to within rounding.
pub const SPARSERES_EVIDENCE_ROUNDED_DATA: i32 = 5;
/// They reach a count that depends on relations among irrational numbers, which were seen to hold to hundreds of digits.
pub const SPARSERES_EVIDENCE_HIGH_PRECISION: i32 = 6;

/// Powers of the unknown.
pub const SPARSERES_BASIS_POWER: i32 = 0;
/// C(n, i) (1 - y)^(n - i) y^i.
pub const SPARSERES_BASIS_BERNSTEIN: i32 = 1;
/// (1 - y)^(n - i) y^i; for divisors only.
pub const SPARSERES_BASIS_SCALED_BERNSTEIN: i32 = 2;
/// Chebyshev polynomials of the first kind.
pub const SPARSERES_BASIS_CHEBYSHEV: i32 = 3;
/// Legendre polynomials.
pub const SPARSERES_BASIS_LEGENDRE: i32 = 4;
/// The basis with p_0 = 1 and x p_k = a_k p_(k+1) + b_k p_k + c_k p_(k-1).
pub const SPARSERES_BASIS_RECURRENCE: i32 = 5;
/// 1, (x - x_0), (x - x_0)(x - x_1), and so on.
pub const SPARSERES_BASIS_NEWTON: i32 = 6;
/// Values at distinct nodes.
pub const SPARSERES_BASIS_LAGRANGE: i32 = 7;

pub(super) const CONSTRUCTIONS: [(i32, Construction); 6] = [
    (SPARSERES_CONSTRUCTION_AUTOMATIC, Construction::Automatic),
    (SPARSERES_CONSTRUCTION_INCREMENTAL, Construction::Incremental),
    (SPARSERES_CONSTRUCTION_SUBDIVISION, Construction::Subdivision),
    (SPARSERES_CONSTRUCTION_FULL_SUBDIVISION, Construction::FullSubdivision),
    (SPARSERES_CONSTRUCTION_TEMPLATE, Construction::Template),
    (SPARSERES_CONSTRUCTION_GIVEN, Construction::Given),
];
pub(super) const METHODS: [(i32, Method); 3] = [
    (SPARSERES_METHOD_AUTOMATIC, Method::Automatic),
    (SPARSERES_METHOD_RESULTANT, Method::Resultant),
    (SPARSERES_METHOD_SQUARE, Method::Square),
];
pub(super) const INSTRUCTION_SETS: [(i32, InstructionSet); 3] = [
    (SPARSERES_INSTRUCTION_SET_PORTABLE, InstructionSet::Portable),
    (SPARSERES_INSTRUCTION_SET_AVX2, InstructionSet::Avx2),
    (SPARSERES_INSTRUCTION_SET_AVX512, InstructionSet::Avx512),
];
pub(super) const BOUNDS: [(i32, Bound); 3] = [
    (SPARSERES_BOUND_TORUS, Bound::Torus),
    (SPARSERES_BOUND_WITH_ORIGIN, Bound::WithOrigin),
    (SPARSERES_BOUND_STABLE, Bound::Stable),
];
pub(super) const JOINT_METHODS: [(i32, JointMethod); 3] = [
    (SPARSERES_JOINT_RANDOM_COMBINATION, JointMethod::RandomCombination),
    (SPARSERES_JOINT_MOELLER_TENBERG, JointMethod::MoellerTenberg),
    (SPARSERES_JOINT_INTERSECTION, JointMethod::Intersection),
];
pub(super) const GCD_METHODS: [(i32, GcdMethod); 3] = [
    (SPARSERES_GCD_AUTOMATIC, GcdMethod::Automatic),
    (SPARSERES_GCD_SUBRESULTANTS, GcdMethod::Subresultants),
    (SPARSERES_GCD_MULTIPLICITIES, GcdMethod::Multiplicities),
];
pub(super) const ROUTES: [(i32, Route); 5] = [
    (SPARSERES_ROUTE_LANES, Route::Lanes),
    (SPARSERES_ROUTE_SQUARE, Route::Square),
    (SPARSERES_ROUTE_RECTANGULAR, Route::Rectangular),
    (SPARSERES_ROUTE_CONTINUATION, Route::Continuation),
    (SPARSERES_ROUTE_EXACT, Route::Exact),
];
pub(super) const EVIDENCE: [(i32, Evidence); 7] = [
    (SPARSERES_EVIDENCE_NONE, Evidence::None),
    (SPARSERES_EVIDENCE_MIXED_VOLUME, Evidence::MixedVolume),
    (SPARSERES_EVIDENCE_MODULAR_COUNT, Evidence::ModularCount),
    (SPARSERES_EVIDENCE_FAMILY_COUNT, Evidence::FamilyCount),
    (SPARSERES_EVIDENCE_REAL_EIGENVALUES, Evidence::RealEigenvalues),
    (SPARSERES_EVIDENCE_ROUNDED_DATA, Evidence::RoundedData),
    (SPARSERES_EVIDENCE_HIGH_PRECISION, Evidence::HighPrecision),
];
pub(super) const BASES: [(i32, Basis); 3] = [
    (SPARSERES_BASIS_POWER, Basis::Power),
    (SPARSERES_BASIS_BERNSTEIN, Basis::Bernstein),
    (SPARSERES_BASIS_SCALED_BERNSTEIN, Basis::ScaledBernstein),
];

pub(super) fn reductions(hidden: usize) -> [(i32, Reduction); 4] {
    [
        (SPARSERES_REDUCTION_AUTOMATIC, Reduction::Automatic),
        (SPARSERES_REDUCTION_HIDE, Reduction::Hide(hidden)),
        (SPARSERES_REDUCTION_U_RESULTANT, Reduction::UResultant),
        (SPARSERES_REDUCTION_RESULTANT, Reduction::Resultant),
    ]
}
