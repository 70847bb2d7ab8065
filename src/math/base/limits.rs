//! Limits on input. Each is far above real use, and low enough to refuse quickly and in little memory.

/// Bytes in a system, support, matrix or plan file, and in one line of a table. Batch tables may be of any length.
pub const FILE_BYTES: usize = 16 << 20;
/// Bytes of a system's text that a plan keeps, for an exported solver to quote. A longer text is not kept.
pub const QUOTED_BYTES: usize = 1 << 20;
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
/// Equations, inequalities, exclusions and assumptions together, each entry of an array counted.
pub const RELATIONS: usize = 10_000;
/// Statements and declared names in a text.
pub const STATEMENTS: usize = 200_000;
/// Named parameters of a family.
pub const PARAMETERS: usize = 10_000;
/// Terms of a system after expansion.
pub const TERMS: usize = 100_000;
/// Steps that reading a system may take, beyond the few that each byte of its text needs. A step is about one operation on
/// one entry of an array.
pub const STEPS: u64 = 2_000_000;
/// Entries of one array.
pub const ENTRIES: usize = 100_000;
/// Brackets and calls of functions that are open at once while an expression is evaluated.
pub const CALL_DEPTH: usize = 2_000;
/// Products of terms that finding the monomials may take, beyond one for each operation in the text.
pub const EXPANSION: u64 = 4_000_000;
/// Operations on exact numbers that the planner may take to write the coefficients in the parameters.
pub const COEFFICIENT_OPERATIONS: u64 = 10_000_000;
/// Columns of a matrix, unless the caller raises the limit. A dense eigenproblem of this order takes about a minute.
pub const DEFAULT_COLUMNS: usize = 3_000;
/// The most columns that a caller may allow. LAPACK's 32-bit indices still reach every entry.
pub const COLUMNS: usize = 30_000;
/// Threads of one call.
pub const THREADS: usize = 1_024;
/// The degree of a polynomial in one unknown, for companion matrices and divisors. Its binomials still fit in a double.
pub const UNIVARIATE_DEGREE: usize = 1_000;
