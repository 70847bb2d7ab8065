//! Fills in a plan's matrix and eliminates its constant block: `S(x) = M22(x) - M21(x) M11⁻¹ M12(x)`.
//!
//! S is singular where the whole matrix is, and is far smaller. Where `M11` is ill-conditioned, only a part of it is eliminated,
//! which QR with pivoting chooses, and the rest stays in S.

use crate::math::base::error::Result;
use crate::math::base::number::{Number, refill};
use crate::math::eigen::polynomial::MatrixPolynomial;
use crate::math::linalg::lapack::{Lapack, Lu, PivotedQr, Scalar};
use crate::math::linalg::matrix::{Matrix, add_multiple};
use crate::plan::matrix::layout::SquareMatrix;
use crate::solve::answer::options::SolveOptions;
use crate::solve::answer::solution::Report;
use num_complex::Complex64;

/// The Schur complement of one instance, and what leads back from its null vectors to those of the whole matrix.
#[derive(Clone, Debug, Default)]
pub struct Complement<T> {
    /// `S(x)`.
    pub polynomial: MatrixPolynomial<T>,
    /// The coefficient matrices side by side, from the constant one up.
    blocks: Matrix<T>,
    /// The plan's columns, the eliminated ones first.
    columns: Vec<usize>,
    /// The order of the part of `M11` that is eliminated.
    eliminated: usize,
    /// `M11⁻¹ M12`: for each remaining column, one column for each power that `M12` has.
    solved: Matrix<T>,
    /// Whether the rows of `M11` are constant throughout. Otherwise its columns are.
    has_constant_rows: bool,
    /// The entries that are no coefficients of the system, but come with the choice of the eigenvalue.
    extra: Vec<T>,
    /// This and the following are only workspace.
    block: Matrix<T>,
    product: Matrix<T>,
    lu: Lu<T>,
    qr: PivotedQr<T>,
    needed_rows: Vec<usize>,
}

impl<T: Scalar> Complement<T> {
    fn assemble(&mut self, matrix: &SquareMatrix, coefficients: &[T]) {
        let size = matrix.size();
        self.extra.clear();
        self.extra.extend(matrix.layout.eigenvalue.extra_coefficients().map(T::from_real));
        self.blocks.reset(size, size * (matrix.degree().max(1) + 1));
        for entry in &matrix.entries {
            let value =
                coefficients.get(entry.source).unwrap_or_else(|| &self.extra[entry.source - coefficients.len()]);
            self.blocks[(entry.row, entry.power * size + entry.column)] = *value;
        }
        self.columns.clear();
        self.columns.extend(0..size);
        self.has_constant_rows = matrix.has_constant_rows;
    }

    /// Factors as much of `M11` as the limit allows, leaving that part in `block`. Returns its condition number.
    fn factor(&mut self, constant: usize, limit: f64, lapack: &mut Lapack<T>) -> Result<f64> {
        // Constant rows may pivot on any column, and constant columns on any row.
        let size = self.columns.len();
        let (rows, choices) = if self.has_constant_rows { (constant, size) } else { (size, constant) };
        self.eliminated = constant;
        for attempt in 0.. {
            let chosen = || self.columns[..self.eliminated].iter().copied();
            self.lu.factors.copy_block(&self.blocks, 0..rows, chosen());
            if self.eliminated == 0 {
                break;
            }
            lapack.factor(&mut self.lu)?;
            self.lu.transfer_swaps(&mut self.blocks);
            self.block.copy_block(&self.blocks, 0..self.eliminated, chosen());
            let condition = lapack.condition(&self.lu, self.block.infinity_norm())?;
            if condition <= limit && condition.is_finite() {
                return Ok(condition);
            }
            if attempt == 0 {
                self.qr.factors.copy_block(&self.blocks, 0..rows, 0..choices);
                lapack.pivoted_qr(&mut self.qr)?;
                for k in 0..choices {
                    self.columns[k] = self.qr.column(k);
                }
            }
            // The pivots of QR underestimate the condition number, so each further attempt asks more of them.
            let allowed = self.qr.relative_rank(4f64.powi(attempt) / limit);
            self.eliminated = allowed.min(self.eliminated - usize::from(attempt > 0));
        }
        Ok(0.0)
    }

    /// Computes `S(x)` for these coefficients, and notes its size and the condition of `M11` in the report.
    pub fn reduce(
        &mut self,
        matrix: &SquareMatrix,
        coefficients: &[T],
        options: &SolveOptions,
        lapack: &mut Lapack<T>,
        report: &mut Report,
    ) -> Result<()> {
        self.assemble(matrix, coefficients);
        let constant = if options.schur { matrix.layout.constant } else { 0 };
        let condition = self.factor(constant, options.condition_limit, lapack)?;
        let size = matrix.size();
        let r = self.eliminated;
        let (left, right) = self.columns.split_at(r);
        let left_degree = left.iter().map(|&j| matrix.column_degrees[j]).max().unwrap_or(0);
        let degrees = &mut self.polynomial.degrees;
        degrees.clear();
        degrees.extend(right.iter().map(|&j| matrix.column_degrees[j].max(left_degree).max(1)));
        report.eliminated = r;
        report.block_condition = condition;
        report.eigenproblem = degrees.iter().sum();

        // The columns of `blocks` for each remaining column in turn: its powers up to its degree, or up to a limit.
        let powers_up_to = |limit: usize| {
            right
                .iter()
                .zip(degrees.iter())
                .flat_map(move |(&j, &degree)| (0..=degree.min(limit)).map(move |k| k * size + j))
        };
        let complement = &mut self.polynomial.coefficients;
        complement.copy_block(&self.blocks, r..size, powers_up_to(usize::MAX));
        self.solved.copy_block(&self.blocks, 0..r, powers_up_to(if self.has_constant_rows { 0 } else { usize::MAX }));
        if r == 0 {
            return Ok(());
        }
        if condition > options.refine_threshold {
            lapack.solve_refined(&mut self.block, &mut self.lu, &mut self.solved)?;
        } else {
            lapack.solve(&self.lu, &mut self.solved)?;
        }
        // One of `M21` and `M12` is constant, so the product with `M21` is subtracted one power of that at a time.
        for power in 0..=left_degree {
            self.block.copy_block(&self.blocks, r..size, left.iter().map(|j| power * size + j));
            if self.has_constant_rows {
                self.product.reset(size - r, size - r);
                lapack.add_product(&mut self.product, T::one(), &self.block, &self.solved);
                let mut start = power;
                for (j, degree) in degrees.iter().enumerate() {
                    add_multiple(complement.column_mut(start), -T::one(), self.product.column(j));
                    start += degree + 1;
                }
            } else {
                lapack.add_product(complement, -T::one(), &self.block, &self.solved);
            }
        }
        Ok(())
    }

    /// Extends a null vector v of `S(x)` to one of the whole matrix, whose other entries are `-M11⁻¹ M12(x) v`. Of those, it
    /// computes only the ones in the plan's columns that are needed.
    pub fn extend(
        &mut self,
        x: Complex64,
        trailing: &[Complex64],
        is_needed: impl Fn(usize) -> bool,
        out: &mut Vec<Complex64>,
    ) {
        let (left, right) = self.columns.split_at(self.eliminated);
        refill(out, self.columns.len(), Complex64::ZERO);
        self.needed_rows.clear();
        self.needed_rows.extend((0..left.len()).filter(|&i| is_needed(left[i])));
        let mut source = 0;
        for ((&column, &value), &degree) in right.iter().zip(trailing).zip(&self.polynomial.degrees) {
            out[column] = value;
            let mut term = -value;
            for _ in 0..=if self.has_constant_rows { 0 } else { degree } {
                let solved = self.solved.column(source);
                for &i in &self.needed_rows {
                    out[left[i]] = out[left[i]].plus_multiple(solved[i], term);
                }
                term *= x;
                source += 1;
            }
        }
    }
}
