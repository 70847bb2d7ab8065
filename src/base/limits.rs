//! Limits on input. Each is far above real use, and low enough to refuse quickly and in little memory.

/// Bytes in a system, support, matrix or plan file, and in one line of a table. Batch tables may be of any length.
pub const FILE_BYTES: usize = 16 << 20;
/// Brackets open at once. The parser recurses on them, and must fit a small thread stack.
pub const NESTING: usize = 100;
/// Absolute value of one exponent in a system.
pub const DEGREE: i32 = 10_000;
/// Absolute value of one coordinate in a support given for its volume.
pub const COORDINATE: i32 = 1_000_000;
/// Unknowns in a system.
pub const UNKNOWNS: usize = 64;
/// Equations in a system.
pub const EQUATIONS: usize = 1_000;
/// Named parameters of a family.
pub const PARAMETERS: usize = 10_000;
/// Terms of a system after expansion.
pub const TERMS: usize = 100_000;
/// Operations on terms that the expansion of products and powers may take, beyond the few that each word of the text needs.
pub const EXPANSION: u64 = 1_000_000;
/// Columns of a matrix, unless the caller raises the limit. A dense eigenproblem of this order takes about a minute.
pub const DEFAULT_COLUMNS: usize = 3_000;
/// The most columns that a caller may allow. LAPACK's 32-bit indices still reach every entry.
pub const COLUMNS: usize = 30_000;
/// Threads of one call.
pub const THREADS: usize = 1_024;
/// The degree of a polynomial in one unknown, for companion matrices and divisors. Its binomials still fit in a double.
pub const UNIVARIATE_DEGREE: usize = 1_000;
