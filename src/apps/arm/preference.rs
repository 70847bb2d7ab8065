//! Which of the angles that give one pose the caller wants: those within the limits, and nearest to a reference.

use super::chain::Angles;
use crate::apps::geometry::principal;
use std::array::from_fn;
use std::f64::consts::TAU;

/// A joint this far past its limit, in radians, is at it.
const LIMIT_ROUNDING: f64 = 1e-9;

/// The lower and the upper limit of each joint, in radians. They may be infinite.
pub type Limits = [[f64; 2]; 6];

#[derive(Clone, Copy)]
pub struct Preference {
    pub limits: Limits,
    pub reference: Angles,
}

/// Lower is better, and the limits count first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Cost {
    /// The sum of the angles by which joints are past their limits.
    pub excess: f64,
    /// Half the squared distance from the reference.
    pub distance: f64,
}

impl Preference {
    /// Of the values of an angle, the one within the limits that is nearest to the reference, or else the one nearest to them.
    fn value(&self, joint: usize, angle: f64) -> f64 {
        let [lower, _] = self.limits[joint];
        let wanted = self.clamped(joint, self.reference[joint]);
        let nearest = wanted + principal(angle - wanted);
        let excess = self.excess(joint, nearest);
        if excess == 0.0 {
            return nearest;
        }
        let other = if nearest < lower { nearest + TAU } else { nearest - TAU };
        if self.excess(joint, other) < excess { other } else { nearest }
    }

    /// The nearest value of a joint that is within its limits.
    pub fn clamped(&self, joint: usize, value: f64) -> f64 {
        let [lower, upper] = self.limits[joint];
        value.clamp(lower, upper)
    }

    /// How far a value of a joint is past its limits. It is zero within them.
    pub fn excess(&self, joint: usize, value: f64) -> f64 {
        let [lower, upper] = self.limits[joint];
        let excess = (lower - value).max(value - upper);
        if excess > LIMIT_ROUNDING { excess } else { 0.0 }
    }

    /// The same pose, with whole turns added to each joint as is preferred.
    pub fn values(&self, angles: &Angles) -> Angles {
        from_fn(|joint| self.value(joint, angles[joint]))
    }

    pub fn cost(&self, angles: &Angles) -> Cost {
        let mut cost = Cost { excess: 0.0, distance: 0.0 };
        for (joint, value) in self.values(angles).into_iter().enumerate() {
            cost.excess += self.excess(joint, value);
            cost.distance += (value - self.reference[joint]).powi(2) / 2.0;
        }
        cost
    }
}
