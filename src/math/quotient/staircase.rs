//! Deflates a rectangular pencil until it is square.
//!
//! A root `x` gives a vector `z` with `N_j z = x_j N_0 z` for every unknown. Directions that `N_0` takes to zero belong
//! to roots at infinity or to curves: they are dropped, with the equations that they touch. Equations that no longer
//! involve `N_0` restrict `z`. When neither happens, what is left are the multiplication matrices of the isolated roots.

use crate::math::base::number::Field;
use crate::math::base::order::StableOrder;
use crate::math::linalg::eliminator::Eliminator;
use crate::math::linalg::matrix::Matrix;

/// Undoes [`Matrix::side_by_side`] for so many blocks of one width.
fn split<T: Field>(all: &Matrix<T>, count: usize) -> Vec<Matrix<T>> {
    let width = all.columns() / count;
    (0..count).map(|j| all.select_columns(j * width..(j + 1) * width)).collect()
}

/// The null space of a matrix: the free columns, the others, and those in terms of the free.
pub struct NullSpace<T> {
    free: Vec<usize>,
    pivots: Vec<usize>,
    solved: Matrix<T>,
}

impl<T: Field> NullSpace<T> {
    pub fn new(matrix: Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<Self> {
        let width = matrix.columns();
        let step = eliminator.eliminate(matrix, width)?;
        Some(Self { free: step.kept, pivots: step.pivots, solved: step.solved })
    }

    /// A basis of the null space, with one vector in each column.
    pub fn basis(&self) -> Matrix<T> {
        let mut basis = Matrix::zeros(self.free.len() + self.pivots.len(), self.free.len());
        for (k, &free) in self.free.iter().enumerate() {
            basis[(free, k)] = T::one();
            for (i, &pivot) in self.pivots.iter().enumerate() {
                basis[(pivot, k)] = self.solved[(i, k)];
            }
        }
        basis
    }

    /// A matrix times the basis.
    fn image(&self, matrix: &Matrix<T>, eliminator: &mut impl Eliminator<Value = T>) -> Option<Matrix<T>> {
        let mut image = eliminator.multiply(&matrix.select_columns(self.pivots.iter().copied()), &self.solved)?;
        image.add_multiple(T::one(), &matrix.select_columns(self.free.iter().copied()));
        Some(image)
    }
}

/// Drops the directions in the kernel of `N_0`, and keeps only the combinations of rows that do not involve them.
fn without_kernel<T: Field>(
    pencil: &[Matrix<T>],
    kernel: &NullSpace<T>,
    eliminator: &mut impl Eliminator<Value = T>,
) -> Option<Vec<Matrix<T>>> {
    let images = pencil[1..].iter().map(|matrix| kernel.image(matrix, eliminator)).collect::<Option<Vec<_>>>()?;
    let touched = Matrix::side_by_side(images);
    let width = touched.columns();
    let others = pencil.iter().map(|matrix| matrix.select_columns(kernel.pivots.iter().copied()));
    let untouched = eliminator.eliminate(Matrix::side_by_side([touched].into_iter().chain(others)), width)?.rest;
    Some(split(&untouched, pencil.len()))
}

/// Takes `N_0, N_1, ...`, and returns one square matrix for each but the first.
pub fn deflate<T: Field>(
    mut pencil: Vec<Matrix<T>>,
    eliminator: &mut impl Eliminator<Value = T>,
) -> Option<Vec<Matrix<T>>> {
    let count = pencil.len();
    loop {
        let order = pencil[0].columns();
        if order == 0 || pencil[0].rows() == 0 {
            return Some(vec![Matrix::default(); count - 1]);
        }
        let kernel = NullSpace::new(pencil[0].clone(), eliminator)?;
        if !kernel.free.is_empty() {
            pencil = without_kernel(&pencil, &kernel, eliminator)?;
            continue;
        }

        // `N_0` has full rank, so row operations turn it into the identity above rows of zeros. Beside the identity stand
        // square matrices with `M_j z = x_j z`.
        let step = eliminator.eliminate(Matrix::side_by_side(pencil), order)?;
        if step.pivots.len() != order {
            return None;
        }
        let mut rows: Vec<usize> = (0..order).collect();
        rows.order_by_key(|&k| step.pivots[k]);
        let matrices = split(&step.solved.select_rows(&rows).map(|entry| -entry), count - 1);
        if step.rest.rows() == 0 {
            return Some(matrices);
        }

        // Each row beside the zeros, of every `N_j`, must take z to zero.
        let constraints =
            Matrix::side_by_side(split(&step.rest, count - 1).iter().map(Matrix::transposed)).transposed();
        let allowed = NullSpace::new(constraints, eliminator)?;
        if allowed.pivots.is_empty() {
            return Some(matrices);
        }
        // With `z = K w` for a basis K of what is allowed, the new pencil is `K, M_1 K, M_2 K, ...`.
        let images = matrices.iter().map(|matrix| allowed.image(matrix, eliminator));
        pencil = [Some(allowed.basis())].into_iter().chain(images).collect::<Option<_>>()?;
    }
}
