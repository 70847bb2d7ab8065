//! Conformations that close only if the lengths and angles change a little, as those of rounded data must.
//!
//! To first order a change `δ` of the twelve numbers, each in units of its tolerance, adds `G δ` to the closure equations `f`. The
//! least change that closes the ring is `-Gᵀ (G Gᵀ)⁻¹ f`. The flaps are moved to make it least, and the ring is built with it.

use super::closure::{Bonds, Closure};
use super::conformation::{Conformation, measure};
use super::descent::{Linearised, minimise, solve};
use crate::apps::geometry::{Rotation, Vector, dot, length, minus, moved, scaled, times, transposed};
use crate::base::number::norm;
use std::array::from_fn;

/// The descent expects residuals of about this size from a change of one tolerance.
const RESIDUAL_UNIT: f64 = 1e-3;
/// A start whose equations are off by more than so many times the tolerance's share of an angle is not near a conformation.
const HOPELESS: f64 = 100.0;
/// The twelve changes of data that were rounded have a root mean square of at most one. This allows for the terms of second order.
const MOST_CHANGE: f64 = 1.02;

#[derive(Clone, Copy)]
pub enum Flaps {
    /// They stay where they start.
    Held,
    /// They move until the change is well within the tolerance, and so stay near their start.
    Eased,
    /// They move to where the change is least.
    Settled,
}

pub struct Approximator<'a> {
    pub bonds: &'a Bonds,
    pub closure: &'a Closure,
    /// Of a length and of an angle.
    pub tolerance: [f64; 2],
}

/// The inverse of the lower triangle L with `L Lᵀ = G Gᵀ`, by Gram and Schmidt on the rows of G.
fn whitening(gram: &Rotation) -> Rotation {
    let mut rows = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for i in 0..3 {
        for j in 0..i {
            rows[i] = moved(rows[i], -dot(rows[i], times(*gram, rows[j])), rows[j]);
        }
        rows[i] = scaled(rows[i], dot(rows[i], times(*gram, rows[i])).sqrt().recip());
    }
    rows
}

impl Approximator<'_> {
    fn changed(&self, changes: [f64; 12]) -> Option<Closure> {
        Closure::new(&from_fn(|atom| from_fn(|k| self.bonds[atom][k] + changes[2 * atom + k] * self.tolerance[k])))
    }

    /// The columns of G, and `G Gᵀ`.
    fn slopes(&self, flaps: &[f64; 3]) -> Option<([Vector; 12], Rotation)> {
        let (here, mut columns) = (self.closure.equations(flaps).0, [[0.0; 3]; 12]);
        for (k, column) in columns.iter_mut().enumerate() {
            *column = minus(self.changed(from_fn(|j| f64::from(j == k)))?.equations(flaps).0, here);
        }
        Some((columns, from_fn(|i| from_fn(|j| columns.iter().map(|column| column[i] * column[j]).sum()))))
    }

    /// In radians and in shares of a length.
    pub fn size(&self) -> f64 {
        (self.tolerance[0] / self.closure.unit).max(self.tolerance[1].to_radians())
    }

    /// The conformation near some flap angles, if there is one within the tolerance, and its own flap angles.
    pub fn near(&self, start: [f64; 3], freedom: Flaps) -> Option<([f64; 3], Conformation)> {
        if length(self.closure.equations(&start).0) > HOPELESS * self.size() {
            return None;
        }
        let weights = whitening(&self.slopes(&start)?.1).map(|row| scaled(row, RESIDUAL_UNIT));
        let weighted = |flaps: &[f64; 3]| -> Linearised {
            let (values, jacobian) = self.closure.equations(flaps);
            (times(weights, values), weights.map(|row| times(transposed(jacobian), row)))
        };
        let flaps = match freedom {
            Flaps::Held => start,
            Flaps::Eased => minimise(weighted, start, 2.0 * RESIDUAL_UNIT).0,
            Flaps::Settled => minimise(weighted, start, 0.0).0,
        };
        let (columns, gram) = self.slopes(&flaps)?;
        let [multipliers] = solve(&gram, [self.closure.equations(&flaps).0]);
        let mut found =
            Conformation::new(&self.changed(columns.map(|column| -dot(column, multipliers)))?, &flaps, true);
        let measured = measure(&found.atoms);
        let errors: Bonds = from_fn(|atom| from_fn(|k| (measured[atom][k] - self.bonds[atom][k]).abs()));
        let shares = errors.map(|own| [own[0] / self.tolerance[0], own[1] / self.tolerance[1]]);
        [found.length_error, found.angle_error] = [0, 1].map(|k| errors.iter().map(|own| own[k]).fold(0.0, f64::max));
        found.approximate = true;
        (norm(shares.as_flattened()) <= MOST_CHANGE * 12f64.sqrt()).then_some((flaps, found))
    }
}
