//! Krawczyk's test, which proves that a box holds exactly one root, and that this root is simple.
//!
//! Let x be a point, Y any matrix, and X the discs of radii r round the coordinates of x. The map `z → z - Y F(z)` moves x
//! by `Y F(x)`, and its derivative on X lies in `I - Y J(X)`. If, entry by entry,
//!
//! ```text
//! |Y F(x)| + |I - Y J(X)| r < r,
//! ```
//!
//! the map is a contraction of X into itself. Its one fixed point is then the one root in X, and J is regular there.

use crate::math::numbers::arithmetic::Arithmetic;
use crate::math::numbers::ball::{Ball, Precision};
use crate::math::numbers::magnitude::Magnitude;
use crate::problem::function::Function;

/// Each radius is two to this power times what it must exceed: at first the step, and after a failure the left side of the test.
const INFLATION: i64 = 2;
/// The test is tried on so many ever larger boxes.
const MOST_BOXES: usize = 4;
/// Gives a radius to a coordinate that is exactly zero and does not move. It is far below the smallest double.
const LEAST_RADIUS_EXPONENT: i64 = -4000;

/// Newton's step from a point, by as many equations as there are unknowns.
pub struct NewtonStep<V> {
    /// The equations that were chosen.
    equations: Vec<usize>,
    /// Nearly the inverse of their Jacobian, row by row.
    inverse: Vec<Vec<V>>,
    /// That matrix times their values.
    pub step: Vec<V>,
}

fn dot<'a, A: Arithmetic<Value: 'a>>(
    arithmetic: &A,
    a: &[A::Value],
    b: impl Iterator<Item = &'a A::Value>,
) -> A::Value {
    a.iter().zip(b).fold(arithmetic.integer(0), |sum, (a, b)| arithmetic.add(&sum, &arithmetic.multiply(a, b)))
}

/// Gauss-Jordan elimination in place. It brings the n rows with the best pivots to the top, where it leaves their inverse,
/// and returns which they were. `None` if no pivot can be told from zero.
fn invert<P: Precision>(precision: &P, rows: &mut [Vec<P::Value>], x: &[P::Value]) -> Option<Vec<usize>> {
    // Pivots are weighed against their rows, in which each unknown has its own size as its unit.
    let unit = |j: usize| if x[j].holds_zero() { Magnitude::from(1.0) } else { x[j].upper() };
    let size =
        |row: &Vec<P::Value>| (0..x.len()).map(|j| row[j].upper() * unit(j)).fold(Magnitude::ZERO, Magnitude::max);
    let sizes: Vec<Magnitude> = rows.iter().map(size).collect();
    let mut order: Vec<usize> = (0..rows.len()).collect();
    for k in 0..x.len() {
        let candidates = (k..rows.len()).filter(|&i| !rows[i][k].holds_zero());
        let best = candidates.max_by_key(|&i| (rows[i][k].lower() / sizes[order[i]]).exponent())?;
        rows.swap(k, best);
        order.swap(k, best);
        let scale = precision.invert(&std::mem::replace(&mut rows[k][k], precision.integer(1)))?.centre();
        let pivot_row: Vec<_> = rows[k].iter().map(|entry| precision.multiply(entry, &scale)).collect();
        for (i, row) in rows.iter_mut().enumerate() {
            if i == k {
                continue;
            }
            let factor = precision.negate(&std::mem::replace(&mut row[k], precision.integer(0))).centre();
            if !factor.holds_zero() {
                for (entry, pivot) in row.iter_mut().zip(&pivot_row) {
                    *entry = precision.add(entry, &precision.multiply(&factor, pivot));
                }
            }
        }
        rows[k] = pivot_row;
    }
    order.truncate(x.len());
    Some(order)
}

impl<V: Ball> NewtonStep<V> {
    /// `None` if this precision cannot tell the Jacobian from a singular one.
    pub fn new<P: Precision<Value = V>>(function: &mut Function<P>, precision: &P, x: &[V]) -> Option<Self> {
        let values = function.values(x, precision)?;
        let mut rows = function.jacobian(x.len(), &precision.coarse())?;
        let equations = invert(&precision.coarse(), &mut rows, x)?;
        let inverse: Vec<Vec<V>> = rows[..x.len()].iter().map(|row| row.iter().map(V::centre).collect()).collect();
        let step: Vec<V> =
            inverse.iter().map(|row| dot(precision, row, equations.iter().map(|&i| &values[i]))).collect();
        step.iter().all(|own| own.radius().is_finite()).then_some(Self { equations, inverse, step })
    }

    /// Balls that hold a simple root of the chosen equations, if the test passes round the point of this step. For a real
    /// system and a real point that root is real, since the box is its own conjugate and holds no other.
    pub fn enclose<P: Precision<Value = V>>(
        &self,
        function: &mut Function<P>,
        precision: &P,
        x: &[V],
    ) -> Option<Vec<V>> {
        let n = x.len();
        let coarse = precision.coarse();
        let least = |j: usize| x[j].upper().scaled(-precision.bits()) + Magnitude::power_of_two(LEAST_RADIUS_EXPONENT);
        let mut radii: Vec<_> = (0..n).map(|j| self.step[j].upper().scaled(INFLATION) + least(j)).collect();
        for _ in 0..MOST_BOXES {
            let discs: Vec<V> = x.iter().zip(&radii).map(|(centre, &radius)| centre.widened(radius)).collect();
            function.values(&discs, &coarse)?;
            let jacobian = function.jacobian(n, &coarse)?;
            // Entry i of `|I - Y J(X)| r`.
            let spread_of = |i: usize| {
                (0..n).fold(Magnitude::ZERO, |sum, j| {
                    let product = dot(&coarse, &self.inverse[i], self.equations.iter().map(|&k| &jacobian[k][j]));
                    sum + coarse.subtract(&coarse.integer((i == j).into()), &product).upper() * radii[j]
                })
            };
            let spreads: Vec<Magnitude> = (0..n).map(spread_of).collect();
            let reach = |j: usize| self.step[j].upper() + spreads[j];
            if (0..n).all(|j| reach(j) < radii[j]) {
                return Some((0..n).map(|j| precision.subtract(&x[j], &self.step[j]).widened(spreads[j])).collect());
            }
            radii = (0..n).map(|j| if reach(j) < radii[j] { radii[j] } else { reach(j).scaled(INFLATION) }).collect();
        }
        None
    }
}
