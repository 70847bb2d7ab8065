//! The only callers of LAPACK and BLAS.
//!
//! The bindings check nothing, and LAPACK may write out of bounds on NaN or print on a bad argument. So each wrapper
//! here takes its dimensions from the matrices, sizes the workspaces, refuses input that is not finite, and reads `info`.

mod eigen;
mod linear;
mod orthogonal;
mod routine;
mod scalar;
mod stack;
mod threading;

pub use eigen::{Schur, Spectrum};
pub use linear::Lu;
pub use orthogonal::PivotedQr;
pub use routine::{Routine, Usage};
pub use scalar::Scalar;
pub use threading::stop_blas_threads;

use super::matrix::Matrix;
use crate::math::base::control::Monitor;
use crate::math::base::error::{Result, ensure};
use stack::LargeStack;
use std::time::Instant;

/// The largest block size that LAPACK asks for, and the room that its blocked reflectors take besides.
const BLOCK: usize = 64;
const BLOCK_REFLECTOR: usize = (BLOCK + 1) * BLOCK;

/// Workspaces that only grow.
#[derive(Clone, Debug)]
pub struct Scratch<T: Scalar> {
    work: Vec<T>,
    reals: Vec<f64>,
    auxiliary: Vec<T::Auxiliary>,
}

/// One thread's access to LAPACK, with a record of what it called.
#[derive(Clone, Debug)]
pub struct Lapack<T: Scalar> {
    pub usage: Usage,
    scratch: Scratch<T>,
    stack: LargeStack,
    /// It is told before each call that can fail, and may cancel.
    monitor: Monitor,
    calls: u64,
}

impl<T: Scalar> Default for Lapack<T> {
    fn default() -> Self {
        Self {
            usage: Usage::default(),
            scratch: Scratch { work: Vec::new(), reals: Vec::new(), auxiliary: Vec::new() },
            stack: LargeStack::default(),
            monitor: Monitor::default(),
            calls: 0,
        }
    }
}

fn grow<T: Clone + Default>(buffer: &mut Vec<T>, length: usize) {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
}

fn int(size: usize) -> i32 {
    i32::try_from(size).expect("the limits on matrix sizes keep dimensions within 32 bits")
}

/// LAPACK wants a leading dimension of at least one, even for an empty matrix.
fn stride<T: Scalar>(matrix: &Matrix<T>) -> i32 {
    int(matrix.rows().max(1))
}

fn ensure_finite<T: Scalar>(matrix: &Matrix<T>) -> Result<()> {
    ensure!(matrix.is_finite(), Numerical, "a matrix overflowed the range of doubles");
    Ok(())
}

/// Checks a matrix that LAPACK will overwrite. Given a row of it as the vector, OpenBLAS 0.3.21's `zgemv` reads one entry
/// past that row's end, which must therefore be memory of ours.
fn admit<T: Scalar>(matrix: &mut Matrix<T>) -> Result<()> {
    matrix.reserve_spare_column();
    ensure_finite(matrix)
}

impl<T: Scalar> Lapack<T> {
    /// For work that is nearly all in LAPACK, and so can measure its progress by the calls.
    pub fn watched(monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..Self::default() }
    }

    /// Makes one call on matrices of dimensions up to `size`, with at least `work` entries of workspace and `8 * size`
    /// in the other two. The call gets the length of the first and sets `info`, which is returned unless it is negative.
    fn call(
        &mut self,
        routine: Routine,
        size: usize,
        work: usize,
        call: impl FnOnce(&mut Scratch<T>, i32, &mut i32),
    ) -> Result<usize> {
        let scratch = &mut self.scratch;
        let work = work.max(1);
        // Matrices within the workspace need a spare column too.
        grow(&mut scratch.work, work + size + 1);
        grow(&mut scratch.reals, 8 * size + 1);
        grow(&mut scratch.auxiliary, 8 * size + 1);
        let start = self.usage.seconds.map(|_| Instant::now());
        let mut info = 0;
        self.stack.run::<T>(size, || call(scratch, int(work), &mut info));
        self.usage.record(routine, T::COMPLEX, start.map_or(0.0, |start| start.elapsed().as_secs_f64()));
        ensure!(info >= 0, Numerical, "{} refused its argument {}", routine.name(T::COMPLEX), -info);
        Ok(info as usize)
    }

    /// As [`Lapack::call`], for routines whose positive `info` means failure.
    fn run(
        &mut self,
        routine: Routine,
        size: usize,
        work: usize,
        call: impl FnOnce(&mut Scratch<T>, i32, &mut i32),
    ) -> Result<()> {
        self.monitor.report("calls of LAPACK", self.calls)?;
        self.calls += 1;
        let info = self.call(routine, size, work, call)?;
        ensure!(info == 0, Numerical, "{} failed with info {info}", routine.name(T::COMPLEX));
        Ok(())
    }
}

/// Workspace with which the blocked routines run at full speed.
fn blocked_work(size: usize) -> usize {
    (BLOCK + 4) * (size + 1) + BLOCK_REFLECTOR
}

#[cfg(test)]
mod tests;
