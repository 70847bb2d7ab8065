//! The geometry of a ring's triangle and flaps, and its three closure equations.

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
        let (lengths, angles) = (bonds.map(|bond| bond[0] / longest), bonds.map(|bond| bond[1].to_radians()));
        // The bonds before and after each flap's tip, and the side that they span.
        let legs: [[f64; 2]; 3] = from_fn(|i| [lengths[(2 * i + 5) % 6], lengths[2 * i]]);
        let sides: [f64; 3] =
            from_fn(|i| (legs[i][0] - legs[i][1] * angles[2 * i].cos()).hypot(legs[i][1] * angles[2 * i].sin()));
        let along = (sides[1] * sides[1] + sides[0] * sides[0] - sides[2] * sides[2]) / (2.0 * sides[1]);
        let height = Some(sides[0] * sides[0] - along * along).filter(|&square| square >= -FLAT)?.max(0.0).sqrt();
        let centroid = [(sides[1] + along) / 3.0, height / 3.0, 0.0];
        let corners = [[0.0; 3], [sides[1], 0.0, 0.0], [along, height, 0.0]].map(|corner| minus(corner, centroid));
        let flaps: [Flap; 3] = from_fn(|i| {
            let (from, [before, after]) = (corners[(i + 2) % 3], legs[i]);
            let (axis, radius) = (unit(minus(corners[i], from)), before * after * angles[2 * i].sin() / sides[i]);
            let centre = moved(from, (before * before - after * after + sides[i] * sides[i]) / (2.0 * sides[i]), axis);
            Flap { centre, outward: [axis[1] * radius, -axis[0] * radius, 0.0], radius }
        });
        let weights = from_fn(|i| {
            let (own, next, scale) = (flaps[i], flaps[(i + 1) % 3], (lengths[2 * i] * lengths[2 * i + 1]).recip());
            let (a, b) = (minus(own.centre, corners[i]), minus(next.centre, corners[i]));
            let mut weights = [
                dot(a, b),
                dot(own.outward, b),
                dot(a, next.outward),
                dot(own.outward, next.outward),
                own.radius * next.radius,
            ]
            .map(|w| w * scale);
            weights[0] -= angles[2 * i + 1].cos();
            weights
        });
        Some(Self { unit: longest, corners, flaps, weights })
            .filter(|closure| closure.weights.as_flattened().iter().all(|w| w.is_finite()))
    }

    pub fn atoms(&self, angles: &[f64; 3]) -> [Vector; 6] {
        let tip = |flap: Flap, angle: f64| {
            moved(moved(flap.centre, angle.cos(), flap.outward), angle.sin(), [0.0, 0.0, flap.radius])
        };
        from_fn(|k| if k % 2 == 0 { tip(self.flaps[k / 2], angles[k / 2]) } else { self.corners[k / 2] })
    }

    pub fn equations(&self, angles: &[f64; 3]) -> Linearised {
        let (trig, mut jacobian) = (angles.map(f64::sin_cos), [[0.0; 3]; 3]);
        for (i, [_, w1, w2, w3, w4]) in self.weights.into_iter().enumerate() {
            let ((sine, cosine), (next_sine, next_cosine)) = (trig[i], trig[(i + 1) % 3]);
            jacobian[i][i] = w4 * cosine * next_sine - (w1 + w3 * next_cosine) * sine;
            jacobian[i][(i + 1) % 3] = w4 * sine * next_cosine - (w2 + w3 * cosine) * next_sine;
        }
        (from_fn(|i| value(self.weights[i], trig[i], trig[(i + 1) % 3])), jacobian)
    }

    /// For each equation, the coefficient of `t^a u^b` at `3a + b`, in the half-angle tangents from the offsets.
    pub fn coefficients(&self, offsets: [f64; 3]) -> [f64; 27] {
        let trig = offsets.map(|offset| sample_angles(offset).map(f64::sin_cos));
        let mut samples = from_fn(|k| value(self.weights[k / 9], trig[k / 9][k / 3 % 3], trig[(k / 9 + 1) % 3][k % 3]));
        [1, 3].into_iter().for_each(|stride| to_half_angles(&mut samples, stride));
        samples
    }

    /// Points near every solution: for each value of one flap, its neighbours follow from one equation each, and the
    /// last equation is nearly met. Each flap takes a turn, since a family may leave one fixed.
    pub fn sweep(&self) -> Vec<[f64; 3]> {
        let mut starts = Vec::new();
        for (own, branch) in (0..3).flat_map(|own| (0..4).map(move |branch| (own, branch))) {
            let point = |sample: usize| {
                let mut angles = [TAU * sample as f64 / SWEEP_SAMPLES as f64; 3];
                let ((sine, cosine), ahead, behind) =
                    (angles[0].sin_cos(), self.weights[own], self.weights[(own + 2) % 3]);
                angles[(own + 1) % 3] =
                    angles_where(ahead[0] + ahead[1] * cosine, ahead[2] + ahead[3] * cosine, ahead[4] * sine)
                        [branch % 2];
                angles[(own + 2) % 3] =
                    angles_where(behind[0] + behind[2] * cosine, behind[1] + behind[3] * cosine, behind[4] * sine)
                        [branch / 2];
                (angles, length(self.equations(&angles).0))
            };
            let points: Vec<_> = (0..SWEEP_SAMPLES).map(point).collect();
            let is_least = |&k: &usize| {
                [1, SWEEP_SAMPLES - 1]
                    .iter()
                    .all(|step| points[k].1 <= points[(k + step) % SWEEP_SAMPLES].1.min(SWEEP_RESIDUAL))
            };
            starts.extend((0..SWEEP_SAMPLES).filter(is_least).map(|k| points[k].0));
        }
        starts
    }
}
