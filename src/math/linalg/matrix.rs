//! A dense matrix, stored by columns as LAPACK wants it.

use crate::math::base::number::{Field, Number, largest, refill};
use std::borrow::Borrow;
use std::ops::{Index, IndexMut, Range};

#[derive(Clone, Debug, PartialEq)]
pub struct Matrix<T> {
    rows: usize,
    columns: usize,
    data: Vec<T>,
}

impl<T> Default for Matrix<T> {
    fn default() -> Self {
        Self { rows: 0, columns: 0, data: Vec::new() }
    }
}

impl<T: Field> Matrix<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, columns, data: vec![T::zero(); rows * columns] }
    }

    pub fn identity(order: usize) -> Self {
        Self::from_fn(order, order, |i, j| if i == j { T::one() } else { T::zero() })
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut matrix = Self::default();
        matrix.assign(rows, columns, entry);
        matrix
    }

    pub fn from_row_major(rows: usize, columns: usize, values: &[T]) -> Self {
        Self::from_fn(rows, columns, |i, j| values[i * columns + j])
    }

    pub fn to_row_major(&self) -> Vec<T> {
        self.transposed().data
    }

    /// Becomes the given matrix, in the memory that it has.
    pub fn assign(&mut self, rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) {
        self.rows = rows;
        self.columns = columns;
        self.data.clear();
        self.data.reserve(rows * columns);
        for j in 0..columns {
            self.data.extend((0..rows).map(|i| entry(i, j)));
        }
    }

    /// Becomes a zero matrix, in the memory that it has.
    pub fn reset(&mut self, rows: usize, columns: usize) {
        self.rows = rows;
        self.columns = columns;
        refill(&mut self.data, rows * columns, T::zero());
    }

    /// Becomes a block of another matrix, in the memory that it has.
    pub fn copy_block(&mut self, source: &Self, rows: Range<usize>, columns: impl Iterator<Item = usize>) {
        self.rows = rows.len();
        self.columns = 0;
        self.data.clear();
        for j in columns {
            self.data.extend_from_slice(&source.column(j)[rows.clone()]);
            self.columns += 1;
        }
    }

    pub fn copy_from(&mut self, source: &Self) {
        self.rows = source.rows;
        self.columns = source.columns;
        self.data.clone_from(&source.data);
    }

    pub fn block(&self, rows: Range<usize>, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut block = Self::default();
        block.copy_block(self, rows, columns.into_iter());
        block
    }

    pub fn select_columns(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.block(0..self.rows, columns)
    }

    pub fn select_rows(&self, rows: &[usize]) -> Self {
        Self::from_fn(rows.len(), self.columns, |i, j| self[(rows[i], j)])
    }

    /// Appends the columns of a matrix with as many rows; an empty matrix takes its number of rows.
    pub fn append_columns(&mut self, other: &Self) {
        assert!(self.columns == 0 || self.rows == other.rows);
        self.rows = other.rows;
        self.columns += other.columns;
        self.data.extend_from_slice(&other.data);
    }

    /// The blocks, which have the same number of rows, from left to right.
    pub fn side_by_side(blocks: impl IntoIterator<Item = impl Borrow<Self>>) -> Self {
        let mut all = Self::default();
        for block in blocks {
            all.append_columns(block.borrow());
        }
        all
    }

    pub fn push_column(&mut self, column: &[T]) {
        assert_eq!(column.len(), self.rows);
        self.columns += 1;
        self.data.extend_from_slice(column);
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)])
    }

    pub fn map<U: Field>(&self, convert: impl Fn(T) -> U) -> Matrix<U> {
        Matrix { rows: self.rows, columns: self.columns, data: self.data.iter().map(|&value| convert(value)).collect() }
    }

    /// Adds a multiple of a matrix of the same shape.
    pub fn add_multiple(&mut self, factor: T, other: &Self) {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns));
        add_multiple(&mut self.data, factor, &other.data);
    }

    /// The sum of one or more matrices of the same shape, each times its weight.
    pub fn combination(matrices: &[Self], weights: &[T]) -> Self {
        let mut sum = Self::zeros(matrices[0].rows, matrices[0].columns);
        for (matrix, &weight) in matrices.iter().zip(weights) {
            sum.add_multiple(weight, matrix);
        }
        sum
    }

    /// Makes sure that the allocation goes on for a column past the last.
    pub fn reserve_spare_column(&mut self) {
        self.data.reserve(self.rows + 1);
    }

    pub fn swap_rows(&mut self, a: usize, b: usize) {
        if a != b {
            for column in self.data.chunks_exact_mut(self.rows) {
                column.swap(a, b);
            }
        }
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.data[j * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        &mut self.data[j * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn data(&self) -> &[T] {
        &self.data
    }

    #[inline(always)]
    pub fn data_mut(&mut self) -> &mut [T] {
        &mut self.data
    }
}

impl<T: Number<Real = f64>> Matrix<T> {
    pub fn is_finite(&self) -> bool {
        // Summing zeros in independent strands lets the compiler use vector instructions.
        let (chunks, rest) = self.data.as_chunks::<8>();
        let mut sums = [0.0; 8];
        for chunk in chunks {
            for k in 0..8 {
                sums[k] += chunk[k].abs1() * 0.0;
            }
        }
        sums == [0.0; 8] && largest(rest).is_finite()
    }

    pub fn largest(&self) -> f64 {
        largest(&self.data)
    }

    /// The largest sum along a row.
    pub fn infinity_norm(&self) -> f64 {
        // A strip of rows at a time keeps the sums on the stack and the reads in order.
        const STRIP: usize = 64;
        let strip = |first: usize| {
            let mut sums = [0.0; STRIP];
            for j in 0..self.columns {
                for (sum, entry) in sums.iter_mut().zip(&self.column(j)[first..]) {
                    *sum += entry.abs1();
                }
            }
            largest(&sums)
        };
        (0..self.rows).step_by(STRIP).map(strip).fold(0.0, f64::max)
    }

    pub fn adjoint(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)].conjugate())
    }
}

/// `target += factor * source`.
#[inline(always)]
pub fn add_multiple<T: Field>(target: &mut [T], factor: T, source: &[T]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = target.plus_product(factor, source);
    }
}

/// The inner product, conjugating the first vector.
#[inline(always)]
pub fn inner<T: Number>(a: &[T], b: &[T]) -> T {
    let mut sum = T::zero();
    for (a, &b) in a.iter().zip(b) {
        sum = sum.plus_product(a.conjugate(), b);
    }
    sum
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        debug_assert!(i < self.rows);
        &self.data[j * self.rows + i]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        debug_assert!(i < self.rows);
        &mut self.data[j * self.rows + i]
    }
}
