//! The work that each step of a solve may take at effort 1, in units of about half a nanosecond.

/// For what comes before the first step that counts its work.
pub const SETTING_UP: u64 = 200_000;
/// For multiplying the problem out. The reader has shown that this is possible, so a low effort does not lower it.
pub const EXPANSION: f64 = 2e10;
/// For a mixed volume that is merely convenient.
pub const QUICK_VOLUME: f64 = 2e6;
/// For a first square matrix, which pays only on small or very sparse systems.
pub const QUICK_MATRIX: f64 = 3e5;
/// For the exact count: before any other route has failed, and after.
pub const QUICK_COUNT: f64 = 2e7;
pub const COUNT: f64 = 1e10;
/// For the count of the isolated roots beside a curve, which is far dearer and often out of reach.
pub const COUNT_BESIDE_CURVE: f64 = 2e9;
/// For a count that would only tell whether there is a curve beside roots that are known to be all.
pub const CURVE: f64 = 2e9;
/// For the count and the ranks where the mixed volume is past every limit, and only a far smaller count could help.
pub const HOPELESS: f64 = 5e8;
/// For the ranks of the rectangular route, and for all its floating-point runs.
pub const RANKS: f64 = 1e10;
pub const TABLES: f64 = 3e10;
/// For multiplying out after a shift, and for the ranks then. A shift may fill in the supports.
pub const SHIFTED: f64 = 1e9;
/// For Newton's method in balls from points that doubles could not settle, each time that there are such.
pub const SUSPECTS: f64 = 2e8;
/// For the same straight after a plan's matrix, where a multiple root would use up any budget.
pub const FIRST_SUSPECTS: f64 = 1e7;
/// For Aberth's iteration on one equation as written.
pub const ONE_UNKNOWN: f64 = 2e9;
/// For the exact route: on a small system, before the dearer floating-point routes, and after them.
pub const TINY_EXACT: f64 = 2e7;
pub const QUICK_EXACT: f64 = 6e8;
pub const EXACT: f64 = 6e9;
/// For other matrices, where continuation is forbidden; where it is not, they get this much for each path saved.
pub const MATRICES: f64 = 1e10;
pub const MATRICES_PER_PATH: f64 = 1e6;
/// Beside a curve most square matrices are singular, so they get only this share.
pub const MATRICES_BESIDE_CURVE: f64 = 1.0 / 30.0;
/// The paths of continuation.
pub const MOST_PATHS: f64 = 1e5;
/// One path takes about this many times the products in a Jacobian and its factors.
pub const PATH: f64 = 2e4;
