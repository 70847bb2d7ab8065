//! Refines a multiple root to full accuracy, by the deflation of Leykin, Verschelde and Zhao.
//!
//! Where the Jacobian has rank r, the equations `J(y) v = 0` are added, with r entries of v as new unknowns and the
//! others fixed at random. That lowers the multiplicity, and is repeated until the root is simple.

use super::local::{Local, Tools};
use crate::base::error::Result;

use crate::linalg::lapack::PivotedQr;
use crate::linalg::matrix::Matrix;
use crate::poly::monomial::unit;
use crate::poly::sparse::Polynomial;
use num_complex::Complex64;

/// Each round may double the system, so these end it.
const MOST_UNKNOWNS: usize = 64;
const MOST_TERMS: usize = 10_000;
const MOST_ROUNDS: usize = 60;
/// Gauss-Newton converges quadratically on the final system, from a start with a few digits.
const ITERATIONS: usize = 10;
/// The final system must be solved to this residual, and have no singular value below `STILL_SINGULAR`, which is what
/// Gauss-Newton leaves at a root that is still multiple.
const SOLVED: f64 = 1e-13;
const STILL_SINGULAR: f64 = 1e-6;

/// `None` if the Jacobian has full rank.
fn deflate_once(local: &Local, threshold: f64, tools: &mut Tools) -> Result<Option<Local>> {
    tools.spend(10 * local.cost() + 2000 * local.terms() * local.y.len().min(10))?;
    let Tools { lapack, random, .. } = tools;
    let (n, jacobian) = (local.y.len(), local.linearised(&local.y).1);
    let mut qr = PivotedQr::default();
    qr.factors = jacobian.clone();
    lapack.pivoted_qr(&mut qr)?;
    let rank = lapack.singular_values(jacobian)?.iter().filter(|&&value| value > threshold).count();
    if rank == n {
        return Ok(None);
    }
    let fixed: Vec<_> = (rank..n).map(|_| random.on_unit_circle()).collect();
    let mut free =
        Matrix::from_fn(rank, 1, |i, _| -(rank..n).map(|k| qr.factors[(i, k)] * fixed[k - rank]).sum::<Complex64>());
    lapack.solve_triangular(&qr.factors, &mut free)?;
    let old: Vec<_> = local.system.iter().map(|polynomial| polynomial.widened(n + rank)).collect();
    let entry = |k: usize| {
        if k < rank { (unit(n + rank, n + k), Complex64::ONE) } else { (vec![0; n + rank], fixed[k - rank]) }
    };
    let along = |polynomial: &Polynomial<Complex64>| {
        let terms =
            |k: usize| polynomial.derivative(qr.column(k)).times_term(&entry(k).0, entry(k).1).collect::<Vec<_>>();
        (0..n).flat_map(terms).collect()
    };
    let new: Vec<_> = old.iter().map(along).collect();
    Ok(Some(Local::new(old.into_iter().chain(new), [&local.y, free.data()].concat())))
}

/// The multiple root near the local point, taking singular values up to `threshold` for zero. `None` if the Jacobian is
/// regular there, or if deflation does not end.
pub fn refine(local: &Local, threshold: f64, tools: &mut Tools) -> Result<Option<Vec<Complex64>>> {
    let (mut current, mut threshold, mut is_refined) = (local.clone(), threshold, false);
    for round in 0..MOST_ROUNDS {
        if current.y.len() > MOST_UNKNOWNS || current.terms() > MOST_TERMS {
            break;
        }
        match deflate_once(&current, threshold, tools)? {
            Some(next) => (current, is_refined) = (next, false),
            None if round == 0 => break,
            None if is_refined => {
                return Ok((current.residual() <= SOLVED).then(|| current.y[..local.y.len()].to_vec()));
            }
            // A poor start can hide a lost rank, so the refined point is looked at again.
            None => {
                current.refine(ITERATIONS, tools)?;
                (threshold, is_refined) = (threshold.max(STILL_SINGULAR), true);
            }
        }
    }
    Ok(None)
}
