//! Conformations that close only if the lengths and angles change a little, as those of rounded data must.
//!
//! To first order a change `δ` of the twelve numbers, each in units of its tolerance, adds `G δ` to the closure equations `f`. The
//! least change that closes the ring is `-Gᵀ (G Gᵀ)⁻¹ f`. The flaps are moved to make it least, and the ring is built with it.

use super::closure::{Bonds, Closure};
use super::conformation::{Conformation, Located, measure};
use super::descent::{Linearised, minimise, solve};
use crate::apps::geometry::{Rotation, Vector, dot, length, minus, moved, scaled, times, transposed};
use crate::math::base::number::norm;
use std::array::from_fn;

/// The descent expects residuals of about this size from a change of one tolerance.
const RESIDUAL_UNIT: f64 = 1e-3;
/// A start whose equations are off by more than so many times the tolerance's share of an angle is not near a conformation.
const HOPELESS: f64 = 100.0;
/// The twelve changes of data that were rounded have a root mean square of at most one. This allows for the terms of second order.
const MOST_CHANGE: f64 = 1.02;
/// Eased flaps stop at a change of this norm, in tolerances. The limit is about the root of twelve.
const EASED_CHANGE: f64 = 2.0;

/// What the flap angles do in the search for an approximate conformation.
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
    /// The tolerance of a length, and that of an angle in degrees.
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
    /// The ring whose lengths and angles have changed by these multiples of their tolerances.
    fn changed(&self, changes: [f64; 12]) -> Option<Closure> {
        Closure::new(&from_fn(|atom| from_fn(|k| self.bonds[atom][k] + changes[2 * atom + k] * self.tolerance[k])))
    }

    /// The columns of G by differences, and `G Gᵀ`.
    fn slopes(&self, flaps: &[f64; 3]) -> Option<([Vector; 12], Rotation)> {
        let here = self.closure.equations(flaps).values;
        let mut columns = [[0.0; 3]; 12];
        for (k, column) in columns.iter_mut().enumerate() {
            *column = minus(self.changed(from_fn(|j| f64::from(j == k)))?.equations(flaps).values, here);
        }
        Some((columns, from_fn(|i| from_fn(|j| columns.iter().map(|column| column[i] * column[j]).sum()))))
    }

    /// The larger of the two tolerances, as a share of the longest bond or in radians.
    pub fn size(&self) -> f64 {
        (self.tolerance[0] / self.closure.unit).max(self.tolerance[1].to_radians())
    }

    /// The flap angles near a start at which the least change has a norm of `goal` tolerances, or else is least.
    fn relaxed(&self, start: [f64; 3], gram: &Rotation, goal: f64) -> [f64; 3] {
        // With these weights, the norm of the equations is that of the least change.
        let weights = whitening(gram).map(|row| scaled(row, RESIDUAL_UNIT));
        let weighted = |flaps: &[f64; 3]| {
            let Linearised { values, jacobian } = self.closure.equations(flaps);
            Linearised { values: times(weights, values), jacobian: weights.map(|row| times(transposed(jacobian), row)) }
        };
        minimise(weighted, start, goal * RESIDUAL_UNIT).0
    }

    /// The conformation that the least change closes at these flap angles, if that change is within the tolerance.
    fn closed_at(&self, angles: [f64; 3]) -> Option<Located> {
        let (columns, gram) = self.slopes(&angles)?;
        let [multipliers] = solve(&gram, [self.closure.equations(&angles).values]);
        let changed = self.changed(columns.map(|column| -dot(column, multipliers)))?;
        let found = Conformation::new(&changed, &angles, true);
        // The change is right only to first order, so the atoms are measured again.
        let measured = measure(&found.atoms);
        let errors: Bonds = from_fn(|atom| from_fn(|k| (measured[atom][k] - self.bonds[atom][k]).abs()));
        let shares = errors.map(|own| [own[0] / self.tolerance[0], own[1] / self.tolerance[1]]);
        let [length_error, angle_error] = [0, 1].map(|k| errors.iter().map(|own| own[k]).fold(0.0, f64::max));
        let conformation = Conformation { approximate: true, length_error, angle_error, ..found };
        (norm(shares.as_flattened()) <= MOST_CHANGE * 12f64.sqrt()).then_some(Located { angles, conformation })
    }

    /// The conformation near some flap angles, if there is one within the tolerance.
    pub fn near(&self, start: [f64; 3], flaps: Flaps) -> Option<Located> {
        if length(self.closure.equations(&start).values) > HOPELESS * self.size() {
            return None;
        }
        let (_, gram) = self.slopes(&start)?;
        self.closed_at(match flaps {
            Flaps::Held => start,
            Flaps::Eased => self.relaxed(start, &gram, EASED_CHANGE),
            Flaps::Settled => self.relaxed(start, &gram, 0.0),
        })
    }
}
