//! The geometry of a ring's triangle and flaps, and its three closure equations.
//!
//! Each flap's tip moves on a circle about one side of the triangle. At each corner two flaps meet, and the product of the
//! bonds to their tips must give the cosine of the bond angle there. That is bilinear in the two flaps' cosines and sines.

use super::descent::Linearised;
use crate::apps::geometry::{Vector, dot, length, minus, moved, sample_angles, to_half_angles, unit};
use std::array::from_fn;
use std::f64::consts::TAU;

/// A triangle whose height has a square below zero by no more than this is flat, not impossible.
const FLAT: f64 = 1e-14;
/// Values of the first flap angle in a sweep: one for each degree.
const SWEEP_SAMPLES: usize = 360;
/// A sweep's point starts a descent if the equations are this nearly met.
const SWEEP_RESIDUAL: f64 = 0.1;

/// For each atom, the length of its bond to the next, and its bond angle in degrees.
pub type Bonds = [[f64; 2]; 6];

/// The tip of a flap is `centre + cos θ outward + sin θ radius z`.
#[derive(Clone, Copy)]
struct Flap {
    centre: Vector,
    outward: Vector,
    radius: f64,
}

pub struct Closure {
    /// The longest bond, which is the unit of every length here.
    pub unit: f64,
    /// Corner i is atom `2i + 2`; it lies between flaps i and i + 1, which are atoms `2i + 1` and `2i + 3`.
    corners: [Vector; 3],
    flaps: [Flap; 3],
    /// Equation i is `w0 + w1 cos θ + w2 cos φ + w3 cos θ cos φ + w4 sin θ sin φ` in flaps i and i + 1: the error in the
    /// cosine of the angle at corner i.
    weights: [[f64; 5]; 3],
}

impl Flap {
    /// The flap on the side between two corners, given that side's length, the bonds before and after the tip, and the
    /// angle between them.
    fn new([from, to]: [Vector; 2], side: f64, [before, after]: [f64; 2], angle: f64) -> Self {
        let axis = unit(minus(to, from));
        let radius = before * after * angle.sin() / side;
        let centre = moved(from, (before * before - after * after + side * side) / (2.0 * side), axis);
        Self { centre, outward: [axis[1] * radius, -axis[0] * radius, 0.0], radius }
    }

    fn tip(&self, angle: f64) -> Vector {
        moved(moved(self.centre, angle.cos(), self.outward), angle.sin(), [0.0, 0.0, self.radius])
    }
}

/// The corners of a triangle in the plane z = 0, about the origin. Side i ends at corner i.
fn triangle(sides: [f64; 3]) -> Option<[Vector; 3]> {
    let along = (sides[1] * sides[1] + sides[0] * sides[0] - sides[2] * sides[2]) / (2.0 * sides[1]);
    let squared_height = sides[0] * sides[0] - along * along;
    if squared_height < -FLAT || squared_height.is_nan() {
        return None;
    }
    let height = squared_height.max(0.0).sqrt();
    let centroid = [(sides[1] + along) / 3.0, height / 3.0, 0.0];
    Some([[0.0; 3], [sides[1], 0.0, 0.0], [along, height, 0.0]].map(|corner| minus(corner, centroid)))
}

/// The product of the bonds from a corner to the tips of two flaps, as weights of the terms of an equation.
fn bond_product(corner: Vector, own: Flap, next: Flap) -> [f64; 5] {
    let a = minus(own.centre, corner);
    let b = minus(next.centre, corner);
    [dot(a, b), dot(own.outward, b), dot(a, next.outward), dot(own.outward, next.outward), own.radius * next.radius]
}

/// The value of an equation, from its weights and the sine and cosine of each of its two flaps.
fn value([w0, w1, w2, w3, w4]: [f64; 5], (sine, cosine): (f64, f64), (next_sine, next_cosine): (f64, f64)) -> f64 {
    w0 + w1 * cosine + (w2 + w3 * cosine) * next_cosine + w4 * sine * next_sine
}

/// The two angles with `a + b cos + c sin = 0`, or twice the one that comes nearest.
fn angles_where(a: f64, b: f64, c: f64) -> [f64; 2] {
    let spread = (-a / b.hypot(c).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0).acos();
    [c.atan2(b) + spread, c.atan2(b) - spread]
}

impl Closure {
    /// `None` if the triangle cannot close.
    pub fn new(bonds: &Bonds) -> Option<Self> {
        let longest = bonds.iter().map(|bond| bond[0]).fold(0.0, f64::max);
        let lengths = bonds.map(|[length, _]| length / longest);
        let angles = bonds.map(|[_, angle]| angle.to_radians());
        // The bonds before and after each flap's tip, and the side that they span.
        let legs: [[f64; 2]; 3] = from_fn(|i| [lengths[(2 * i + 5) % 6], lengths[2 * i]]);
        let sides: [f64; 3] =
            from_fn(|i| (legs[i][0] - legs[i][1] * angles[2 * i].cos()).hypot(legs[i][1] * angles[2 * i].sin()));
        let corners = triangle(sides)?;
        let flaps: [Flap; 3] =
            from_fn(|i| Flap::new([corners[(i + 2) % 3], corners[i]], sides[i], legs[i], angles[2 * i]));
        let weights: [[f64; 5]; 3] = from_fn(|i| {
            let scale = (lengths[2 * i] * lengths[2 * i + 1]).recip();
            let mut weights = bond_product(corners[i], flaps[i], flaps[(i + 1) % 3]).map(|weight| weight * scale);
            weights[0] -= angles[2 * i + 1].cos();
            weights
        });
        if !weights.as_flattened().iter().all(|weight| weight.is_finite()) {
            return None;
        }
        Some(Self { unit: longest, corners, flaps, weights })
    }

    /// The six atoms at given flap angles.
    pub fn atoms(&self, angles: &[f64; 3]) -> [Vector; 6] {
        from_fn(|k| if k % 2 == 0 { self.flaps[k / 2].tip(angles[k / 2]) } else { self.corners[k / 2] })
    }

    pub fn equations(&self, angles: &[f64; 3]) -> Linearised {
        let trig = angles.map(f64::sin_cos);
        let mut jacobian = [[0.0; 3]; 3];
        for (i, [_, w1, w2, w3, w4]) in self.weights.into_iter().enumerate() {
            let (sine, cosine) = trig[i];
            let (next_sine, next_cosine) = trig[(i + 1) % 3];
            jacobian[i][i] = w4 * cosine * next_sine - (w1 + w3 * next_cosine) * sine;
            jacobian[i][(i + 1) % 3] = w4 * sine * next_cosine - (w2 + w3 * cosine) * next_sine;
        }
        Linearised { values: from_fn(|i| value(self.weights[i], trig[i], trig[(i + 1) % 3])), jacobian }
    }

    /// For each equation, the coefficient of `t^a u^b` at `3a + b`, in the half-angle tangents from the offsets.
    pub fn coefficients(&self, offsets: [f64; 3]) -> [f64; 27] {
        let trig = offsets.map(|offset| sample_angles(offset).map(f64::sin_cos));
        let mut samples = from_fn(|k| value(self.weights[k / 9], trig[k / 9][k / 3 % 3], trig[(k / 9 + 1) % 3][k % 3]));
        for stride in [1, 3] {
            to_half_angles(&mut samples, stride);
        }
        samples
    }

    /// The four ways to meet the two equations of one flap at a given angle: each neighbour has two values.
    fn completions(&self, own: usize, angle: f64) -> [[f64; 3]; 4] {
        let (sine, cosine) = angle.sin_cos();
        let (next, previous) = ((own + 1) % 3, (own + 2) % 3);
        let ahead = self.weights[own];
        let behind = self.weights[previous];
        let of_next = angles_where(ahead[0] + ahead[1] * cosine, ahead[2] + ahead[3] * cosine, ahead[4] * sine);
        let of_previous =
            angles_where(behind[0] + behind[2] * cosine, behind[1] + behind[3] * cosine, behind[4] * sine);
        from_fn(|branch| {
            let mut angles = [angle; 3];
            angles[next] = of_next[branch % 2];
            angles[previous] = of_previous[branch / 2];
            angles
        })
    }

    /// Points near every solution: for each value of one flap, its neighbours follow from one equation each, and the
    /// last equation is nearly met. Each flap takes a turn, since a family may leave one fixed.
    pub fn sweep(&self) -> Vec<[f64; 3]> {
        let mut starts = Vec::new();
        for own in 0..3 {
            let angles = (0..SWEEP_SAMPLES).map(|sample| TAU * sample as f64 / SWEEP_SAMPLES as f64);
            let points: Vec<_> = angles.map(|angle| self.completions(own, angle)).collect();
            for branch in 0..4 {
                let residuals: Vec<f64> =
                    points.iter().map(|point| length(self.equations(&point[branch]).values)).collect();
                let is_valley = |&k: &usize| {
                    let neighbours = [1, SWEEP_SAMPLES - 1].map(|step| residuals[(k + step) % SWEEP_SAMPLES]);
                    neighbours.iter().all(|neighbour| residuals[k] <= neighbour.min(SWEEP_RESIDUAL))
                };
                starts.extend((0..SWEEP_SAMPLES).filter(is_valley).map(|k| points[k][branch]));
            }
        }
        starts
    }
}
