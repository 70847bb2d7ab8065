//! Small linear systems at a root, with as many equations as unknowns or more. No lane can pivot by itself, so none of these does.

use crate::kernel::program::complex::Complex;
use crate::kernel::program::real::Real;

/// Up to this order, Cramer's rule is the cheapest, and no scaling of the equations changes it.
const MOST_CRAMER_ORDER: usize = 3;

/// A row whose magnitude is below this weighs as if it had this one, so that its square stays within range.
const LEAST_MAGNITUDE: f64 = 1e-100;

/// What a product may lose by underflow is below a rounding error of this, even with twice the digits.
const UNDERFLOWED: f64 = 1e-290;

/// How least squares are found.
#[derive(Clone, Copy, PartialEq)]
pub enum Squares {
    /// By the normal equations, which square the condition.
    Normal,
    /// By modified Gram-Schmidt, at about twice the cost.
    Orthogonal,
}

pub struct Solved<'b> {
    pub x: Vec<Complex<'b>>,
    /// How far each unknown may move if each right side changes by its row's magnitude.
    pub sensitivities: Vec<Real<'b>>,
    /// The relative error that the method itself may add, in rounding errors.
    pub loss: Real<'b>,
    /// The sums of the squares of the right sides, and of what the solution leaves of them, each over its magnitude.
    pub squares: [Real<'b>; 2],
}

/// Each row is followed by its right side, and has a magnitude.
pub fn solve<'b>(rows: &[Vec<Complex<'b>>], magnitudes: &[Real<'b>], method: Squares) -> Solved<'b> {
    let n = rows[0].len() - 1;
    if rows.len() == n && n <= MOST_CRAMER_ORDER {
        by_cofactors(rows, magnitudes)
    } else {
        by_squares(rows, magnitudes, method)
    }
}

fn by_cofactors<'b>(rows: &[Vec<Complex<'b>>], magnitudes: &[Real<'b>]) -> Solved<'b> {
    let (builder, n) = (rows[0][0].builder(), rows.len());
    // The two products whose difference is a cofactor.
    let products = |i: usize, j: usize| {
        let entry = |down: usize, right: usize| rows[(i + down) % n][(j + right) % n];
        let (zero, one) = (builder.complex(0.0), builder.complex(1.0));
        match n {
            1 => [(one, one), (zero, zero)],
            2 => [(entry(1, 1), if i == j { one } else { -one }), (zero, zero)],
            _ => [(entry(1, 1), entry(2, 2)), (-entry(1, 2), entry(2, 1))],
        }
    };
    let cofactor = |i: usize, j: usize| builder.dot(products(i, j));
    let reciprocal = builder.dot((0..n).map(|j| (rows[0][j], cofactor(0, j)))).reciprocal();
    let unsigned = |j: usize| rows[0][j].size() * builder.sum(products(0, j).map(|(a, b)| a.size() * b.size()));
    // A cofactor, or its product with a right side, may underflow. Without this, such a step would seem to be zero and exact.
    // Where all magnitudes are zero, so are the right sides, and nothing is lost.
    let total = builder.sum(magnitudes.iter().copied());
    let lost = if n == 1 { builder.constant(0.0) } else { total.min(UNDERFLOWED) * (total + 1.0) };
    let sensitivity =
        |j: usize| (0..n).fold(lost, |sum, i| sum + cofactor(i, j).size() * magnitudes[i]) * reciprocal.size();
    Solved {
        x: (0..n).map(|j| builder.dot((0..n).map(|i| (cofactor(i, j), rows[i][n]))) * reciprocal).collect(),
        sensitivities: (0..n).map(sensitivity).collect(),
        loss: builder.sum((0..n).map(unsigned)) * reciprocal.size(),
        squares: [builder.constant(0.0); 2],
    }
}

/// Factors the Gram matrix of the weighted columns as `UᴴDU`, with ones on the diagonal of U.
fn by_squares<'b>(rows: &[Vec<Complex<'b>>], magnitudes: &[Real<'b>], method: Squares) -> Solved<'b> {
    let (builder, n) = (rows[0][0].builder(), rows[0].len() - 1);
    let weights: Vec<Real> = magnitudes.iter().map(|magnitude| magnitude.max(LEAST_MAGNITUDE).reciprocal()).collect();
    let mut columns: Vec<Vec<Complex>> =
        (0..=n).map(|j| rows.iter().zip(&weights).map(|(row, &weight)| row[j] * weight).collect()).collect();
    let inner =
        |a: &[Complex<'b>], b: &[Complex<'b>]| builder.dot(a.iter().map(|own| own.conjugate()).zip(b.iter().copied()));
    let lengths: Vec<Real> = columns.iter().map(|column| inner(column, column).re).collect();

    // Row k of DU and of U, from column 0 on, and the reciprocals of D.
    let mut scaled: Vec<Vec<Complex>> = Vec::new();
    let mut upper: Vec<Vec<Complex>> = Vec::new();
    let mut reciprocals = Vec::new();
    for k in 0..n {
        let mut row = vec![builder.complex(0.0); n + 1];
        for j in k..=n {
            row[j] = inner(&columns[k], &columns[j]);
            if method == Squares::Normal {
                row[j] = (0..k).fold(row[j], |sum, i| sum.plus_product(-upper[i][k].conjugate(), scaled[i][j]));
            }
        }
        reciprocals.push(row[k].re.abs().reciprocal());
        upper.push(row.iter().map(|&entry| entry * reciprocals[k]).collect());
        scaled.push(row);
        if method == Squares::Orthogonal {
            let (done, later) = columns.split_at_mut(k + 1);
            for (column, &weight) in later.iter_mut().zip(&upper[k][k + 1..]) {
                column.iter_mut().zip(&done[k]).for_each(|(entry, &own)| *entry = entry.plus_product(-weight, own));
            }
        }
    }

    let mut x = vec![builder.complex(0.0); n];
    for k in (0..n).rev() {
        x[k] = (k + 1..n).rev().fold(upper[k][n], |sum, j| sum.plus_product(-upper[k][j], x[j]));
    }
    // The diagonal of the inverse of the Gram matrix, from the rows of the inverse of U.
    let diagonal = |j: usize| {
        let mut row = vec![builder.complex(1.0)];
        for k in j + 1..n {
            row.push(-builder.dot((j..k).map(|i| (row[i - j], upper[i][k]))));
        }
        builder.sum(row.iter().zip(&reciprocals[j..]).map(|(entry, &reciprocal)| entry.squared_modulus() * reciprocal))
    };
    let diagonal: Vec<Real> = (0..n).map(diagonal).collect();
    let squared_condition = builder.sum(diagonal.iter().zip(&lengths).map(|(&inverse, &length)| inverse * length));
    let explained = builder.dot((0..n).map(|k| (upper[k][n].conjugate(), scaled[k][n]))).re;
    Solved {
        x,
        // A sum of n sizes is at most their length times the root of n.
        sensitivities: diagonal.into_iter().map(|own| (own * n as f64).sqrt()).collect(),
        loss: if method == Squares::Normal { squared_condition } else { squared_condition.sqrt() },
        squares: [lengths[n], lengths[n] - explained],
    }
}
