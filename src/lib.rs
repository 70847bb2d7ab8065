//! Finds every isolated root of a polynomial system through sparse resultants.
//!
//! A [`Plan`] is built once for a family of systems. A [`Solver`] then solves each instance as an eigenproblem, one at a
//! time through LAPACK or in batches on vector instructions and threads.
//!
//! ```
//! use sparseres::{Plan, PlanOptions, SolveOptions, Solver, System};
//!
//! let family = System::parse("parameters r, c\n x^2 + y^2 = r^2; x*y = c;")?;
//! let plan = Plan::new(&family, &PlanOptions::new())?;
//! let mut solver = Solver::new(&plan, &SolveOptions::new())?;
//! let solution = solver.solve(&[5.0, 12.0])?;
//! assert!(solution.is_complete());
//! assert!(solution.roots().any(|root| (root.x[0] - 3.0).norm() < 1e-12 && (root.x[1] - 4.0).norm() < 1e-12));
//! # Ok::<(), sparseres::Error>(())
//! ```
//!
//! For a single system there is [`solve`], which also proves its answer: see [`Solution::is_certified`].

#![deny(unsafe_code)]
// The unit tests are built without most of `capi`, which is the only user of some items.
#![cfg_attr(test, allow(dead_code))]

// Nothing calls this crate, but it is what links LAPACK and BLAS.
extern crate openblas_src;

mod apps;
// Its exported functions would make the unit tests compile the whole library again. It is tested from C.
#[cfg(not(test))]
#[allow(unsafe_code)]
mod capi;
#[cfg(test)]
#[allow(unsafe_code, non_camel_case_types)]
mod capi {
    mod float_state;
    mod status;
}
mod kernel;
mod math;
mod plan;
mod planner;
mod problem;
mod solve;
mod tools;

pub use apps::arm::robot::{AngleUnit, Convention, Link, Robot};
pub use apps::arm::{Arm, ArmSolution, pose_from_quaternion};
pub use apps::relpose::{Estimate, EstimateOptions, Pose, Poses, RelativePose, Verdict};
pub use apps::ring::{Conformation, Conformations, Ring};
pub use kernel::export::ExportedSolver;
pub use kernel::inspect::OperationCount;
pub use math::base::error::{Error, ErrorKind, Result};
pub use math::eigen::joint::{JointEigen, JointMethod, JointOptions};
pub use math::linalg::lanes::InstructionSet;
pub use math::polytope::vertices::newton_polytope;
pub use math::polytope::volume::{Bound, MixedCell, MixedVolume, VolumeOptions, mixed_volume, partial_mixed_volumes};
pub use num_complex::Complex64;
pub use plan::inspect::MatrixEntry;
pub use plan::options::{Construction, PlanOptions, Reduction, Row};
pub use plan::prepared::Plan;
pub use planner::oneshot::solve;
pub use problem::files::original::Supports;
pub use problem::system::System;
pub use solve::answer::evidence::Evidence;
pub use solve::answer::options::{Method, SolveOptions};
pub use solve::answer::solution::{Candidate, Report, Root, Route, Solution};
pub use solve::batch::RowStatus;
pub use solve::solver::Solver;
pub use tools::algebra::QuotientRing;
pub use tools::companion::{Companion, Interpolation, iterate_roots};
pub use tools::gcd::divisor::{Gcd, approximate_gcd};
pub use tools::gcd::multiple::{DistinctRoots, MultipleRoot, distinct_roots};
pub use tools::gcd::options::{Basis, GcdMethod, GcdOptions};
pub use tools::gcd::stln::{LowRank, low_rank_sylvester};
pub use tools::gcd::sylvester::{geometric_mean, subresultant_matrix};
pub use tools::joint::joint_eigen;

/// What the program `sparseres` and the fuzz targets share with the library. It is no part of the interface, and may
/// change in any version.
#[doc(hidden)]
pub mod internal {
    pub use crate::apps::ring::xyz::xyz_text;
    pub use crate::math::linalg::lapack::stop_blas_threads;
    pub use crate::math::linalg::threads::{for_each_state, lock, thread_count};
    pub use crate::math::poly::monomial::format as format_monomial;
    pub use crate::problem::files::file::{name_of, open, write_atomically};
    pub use crate::problem::files::original::{coefficients_of, is_original, supports_of, with_coefficients};
    pub use crate::problem::files::table::{
        Block, Columns, LooseRow, RowReader, Table, numbers_in, read_loose_rows, read_rows,
    };
    pub use crate::tools::svg::{plan_picture, roots_picture};
}
