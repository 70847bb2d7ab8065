//! Balancing and reduction to Hessenberg form, and from that form the characteristic polynomial and the eigenvectors.
//!
//! The reduction first turns a given *start* vector g into the first axis. Then `adj(x I - H) e₁`, which a short recurrence
//! gives, is a step of inverse iteration from g. It also says how the polynomial changes if the matrix gets an error along g.

use super::bounded::Bounded;
use super::householder::{irregular, reflect, reflector};
use super::minors::Polynomial;
use crate::kernel::program::complex::Complex;
use crate::kernel::program::index::Index;
use crate::kernel::program::loops::{Lines, Loops, Reflector, Vector};
use crate::kernel::program::real::Real;

/// Each step of the recurrence multiplies by about the eigenvalue. Past this order it starts low, so that a far root does not
/// overflow it.
const MOST_PLAIN_ORDER: usize = 12;
const SMALL_START: f64 = 1e-200;

/// Rows of the recurrence whose complex sums fit the registers together.
const ROWS_TOGETHER: usize = 5;

pub struct Hessenberg<'b> {
    pub loops: Loops<'b>,
    pub order: usize,
    /// The *readers* are rows below the matrix. Their products with an eigenvector stay as they are, whatever the coordinates.
    readers: usize,
    /// Row by row, each after its entry of the start vector. What lies below the subdiagonal means nothing.
    matrix: Vector<'b>,
    /// Reflector k has its entries from k on in row k.
    reflectors: Vector<'b>,
    scales: Vector<'b>,
    /// The reciprocals of the subdiagonal.
    inverses: Vec<Complex<'b>>,
}

impl<'b> Hessenberg<'b> {
    fn unreduced(loops: Loops<'b>, matrix: Vector<'b>, order: usize, readers: usize) -> Self {
        let (reflectors, scales) = (loops.vector(order * order), loops.vector(order));
        Self { loops, order, readers, matrix, reflectors, scales, inverses: Vec::new() }
    }

    pub fn new(loops: Loops<'b>, rows: &[Vec<Complex<'b>>], start: &[Complex<'b>]) -> Self {
        let entries: Vec<Complex> =
            rows.iter().zip(start).flat_map(|(row, first)| std::iter::once(first).chain(row)).copied().collect();
        let mut form = Self::unreduced(loops, loops.vector_of(&entries), rows.len(), 0);
        form.reduce();
        form
    }

    /// Balances a matrix first. Its rows and then its readers stand in a vector, each after one spare cell.
    pub fn balanced(loops: Loops<'b>, matrix: Vector<'b>, order: usize, readers: usize) -> Self {
        let mut form = Self::unreduced(loops, matrix, order, readers);
        for (k, entry) in irregular(loops.builder, order).into_iter().enumerate() {
            form.matrix.set(form.cell(k, 0) - 1, entry);
        }
        form.balance();
        form.reduce();
        form
    }

    fn cell(&self, row: impl Into<Index>, column: impl Into<Index>) -> Index {
        row.into() * (self.order + 1) + column + 1
    }

    pub fn entry(&self, row: impl Into<Index>, column: impl Into<Index>) -> Complex<'b> {
        self.matrix.get(self.cell(row, column))
    }

    /// Scales rows and columns by powers of two, leaving the diagonal out of their norms as Parlett and Reinsch do. One sweep
    /// brings them within a few powers of two, which is all that accuracy needs.
    fn balance(&self) {
        /// Sums that need not wait for each other.
        const SUMS: usize = 4;
        let (loops, builder, n) = (self.loops, self.loops.builder, self.order);
        let norm = |entry: &dyn Fn(usize) -> Complex<'b>| {
            let mut sums = [builder.constant(0.0); SUMS];
            (0..n).for_each(|i| sums[i % SUMS] = sums[i % SUMS] + entry(i).size());
            builder.sum(sums)
        };
        loops.for_each(0, n, |k| {
            let diagonal = self.entry(k, k);
            self.matrix.set(self.cell(k, k), builder.complex(0.0));
            let (row, column) = (norm(&|j| self.entry(k, j)), norm(&|i| self.entry(i, k)));
            let half = row.min(column).is_above(0.0).select((row.exponent() - column.exponent()) * 0.5, 0.0);
            let up = half.power_of_two();
            let down = up.reciprocal();
            (0..n).for_each(|j| self.matrix.set(self.cell(k, j), self.entry(k, j) * down));
            (0..n + self.readers).for_each(|i| self.matrix.set(self.cell(i, k), self.entry(i, k) * up));
            self.matrix.set(self.cell(k, k), diagonal);
        });
    }

    /// Step k clears the column before column k, below row k.
    fn reduce(&mut self) {
        let (loops, n) = (self.loops, self.order);
        let conjugates = loops.vector(n);
        loops.for_each(0, n - 1, |k| {
            let entry = |i: Index| self.matrix.get(self.cell(i, k) - 1);
            let (left, head) = reflector(loops, k..n.into(), entry, (&self.reflectors, k * n));
            self.matrix.set(self.cell(k, k) - 1, head);
            self.scales.set(k, left.scale.into());
            let columns = Lines::new(k + 1, n + 1, 1);
            loops.reflect(left, &self.matrix, &Lines::new(k, n, n + 1), &columns);
            let right = if loops.is_complex {
                loops.for_each(k, n, |i| conjugates.set(i, self.reflectors.get(k * n + i).conjugate()));
                Reflector { vector: &conjugates, first: k, ..left }
            } else {
                left
            };
            loops.reflect(right, &self.matrix, &columns, &Lines::new(0, n + self.readers, n + 1));
        });
        self.inverses = (1..n).map(|j| self.entry(j, j - 1).reciprocal()).collect();
    }

    /// A point amid the eigenvalues of a real matrix, which far ones do not pull away. The reduction gathers those in the first
    /// rows, so this is the median of the last three entries of the diagonal. Measured from there, a cluster keeps its digits in the
    /// coefficients of a polynomial.
    pub fn centre(&self) -> Real<'b> {
        let [a, b, c] = [1, 2, 3].map(|back| self.order.saturating_sub(back)).map(|k| self.entry(k, k).re);
        a.min(b).max(a.max(b).min(c))
    }

    /// The characteristic polynomial of a real matrix, in the distance from an origin, by La Budde's recurrence over the trailing
    /// blocks. Beside it stands how far each coefficient may move if the matrix changes by the start vector times the sizes of a
    /// root's monomials.
    pub fn characteristic(&self, origin: Real<'b>) -> (Polynomial<'b>, Vec<Real<'b>>) {
        let (builder, n) = (self.loops.builder, self.order);
        let zero = Bounded::whole(builder, 0.0);
        // Entry i is the polynomial of the block from row i on.
        let mut blocks = vec![vec![Bounded::whole(builder, 1.0)]; n + 1];
        for i in (0..n).rev() {
            let mut own = [&[zero], &blocks[i + 1][..]].concat();
            let mut below = builder.complex(-1.0);
            for j in i..n {
                below = if j > i { below * self.entry(j, j - 1) } else { below };
                let entry = if j > i { self.entry(i, j) } else { self.entry(i, j) - origin.into() };
                let weight = Bounded::rounded(below * entry);
                own.iter_mut().zip(&blocks[j + 1]).for_each(|(sum, &known)| *sum = *sum + weight * known);
            }
            blocks[i] = own;
        }

        // Entry j of the adjugate's first column is the polynomial of the block after it, times the subdiagonal before it.
        let mut reach = vec![builder.constant(0.0); n + 1];
        let mut below = self.matrix.get(0).size();
        for j in 0..n {
            below = if j > 0 { below * self.entry(j, j - 1).size() } else { below };
            reach.iter_mut().zip(&blocks[j + 1]).for_each(|(sum, known)| *sum = *sum + below * known.value.size());
        }
        // The acted monomials are the eigenvalue times some of the basis.
        for k in (1..=n).rev() {
            reach[k] = reach[k] * (origin.abs() + 1.0) + reach[k - 1];
        }
        reach[0] = reach[0] * (origin.abs() + 1.0);
        // The reduction's own errors have no direction. They move each eigenvalue by a rounding error of the largest entry, which
        // the reduction gathers in the first rows.
        let mut polynomial = blocks.swap_remove(0);
        let largest = builder.max_of((0..n.min(2)).flat_map(|i| (0..n).map(move |j| self.entry(i, j).size())));
        let largest = largest.max(origin.abs());
        for k in 0..n {
            polynomial[k].magnitude = polynomial[k].magnitude + polynomial[k + 1].magnitude * largest;
        }
        (polynomial, reach)
    }

    /// The form's eigenvector for a computed eigenvalue, by Hyman's recurrence: all rows but the first determine it. Its entries are
    /// at most about one.
    fn own_eigenvector(&self, value: Complex<'b>) -> Vec<Complex<'b>> {
        let (builder, n) = (self.loops.builder, self.order);
        let mut x = vec![builder.complex(if n > MOST_PLAIN_ORDER { SMALL_START } else { 1.0 }); n];
        let mut sums = vec![builder.complex(0.0); n];
        let rows: Vec<usize> = (1..n).rev().collect();
        for block in rows.chunks(ROWS_TOGETHER) {
            // Column by column, so that the sums of the rows do not wait for each other.
            for j in (block[block.len() - 1]..n).rev() {
                for &i in block.iter().filter(|&&i| i <= j) {
                    sums[i] = sums[i].plus_product(self.entry(i, j), x[j]);
                }
                if j <= block[0] {
                    x[j - 1] = (-sums[j]).plus_product(value, x[j]) * self.inverses[j - 1];
                }
            }
        }
        let scale = builder.max_of(x.iter().map(|own| own.size())).reciprocal();
        x.into_iter().map(|own| own * scale).collect()
    }

    /// The eigenvector of a matrix that was not balanced.
    pub fn eigenvector(&self, value: Complex<'b>) -> Vec<Complex<'b>> {
        let (n, mut x) = (self.order, self.own_eigenvector(value));
        for k in (0..n - 1).rev() {
            let v: Vec<Complex> = (k..n).map(|i| self.reflectors.get(k * n + i)).collect();
            reflect(&v, self.scales.get(k).re, &mut x[k..]);
        }
        x
    }

    /// The products of the readers with an eigenvector.
    pub fn readings(&self, value: Complex<'b>) -> Vec<Complex<'b>> {
        let x = self.own_eigenvector(value);
        let mut sums = vec![self.loops.builder.complex(0.0); self.readers];
        for (block, sums) in sums.chunks_mut(ROWS_TOGETHER).enumerate() {
            for (j, &own) in x.iter().enumerate() {
                for (sum, row) in sums.iter_mut().zip(self.order + block * ROWS_TOGETHER..) {
                    *sum = sum.plus_product(self.entry(row, j), own);
                }
            }
        }
        sums
    }
}
