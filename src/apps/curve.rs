//! A curve of solutions of a mechanism, as points in the space of its angles.
//!
//! It is traced by secant steps: each goes on along the last chord, and the caller's corrector brings it back to the curve.

use super::geometry::{are_within, wrapped};
use crate::math::base::number::norm;
use crate::math::linalg::matrix::inner;
use std::array::from_fn;

/// The steps of a trace, in radians. It ends where it cannot take the shortest.
const LONGEST_STEP: f64 = 0.7;
const SHORTEST_STEP: f64 = 2e-3;
/// A step is taken if the point that it aims at is off the curve by at most this share of its length.
const MOST_CORRECTION: f64 = 0.4;
/// After a step with less than half of that correction, the next is longer by this factor.
const GROWTH: f64 = 1.5;
/// A point is on the curve if it is within this share of a chord's length from that chord, or within this distance.
const SAG: f64 = 0.15;
const WIDTH: f64 = 0.02;
/// A trace ends at so many points. The solutions then form a surface, on which it could wind about for ever.
const MOST_POINTS: usize = 150;

/// A polygon along the curve. Its angles are not wrapped, so neighbouring points are close as they stand.
pub struct Curve<const N: usize> {
    points: Vec<[f64; N]>,
    pub is_closed: bool,
}

/// `point + step * direction`.
pub fn along<const N: usize>(point: &[f64; N], step: f64, direction: &[f64; N]) -> [f64; N] {
    from_fn(|k| point[k] + step * direction[k])
}

/// The shortest way from one point to another.
fn chord<const N: usize>(from: &[f64; N], to: &[f64; N]) -> [f64; N] {
    from_fn(|k| wrapped(to[k] - from[k]))
}

fn is_near_chord<const N: usize>(point: &[f64; N], from: &[f64; N], to: &[f64; N]) -> bool {
    if !are_within(point, from, 2.0 * LONGEST_STEP) {
        return false;
    }
    let offset = chord(from, point);
    let chord = along(to, -1.0, from);
    let squared = inner(&chord, &chord);
    let share = (inner(&offset, &chord) / squared.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    norm(&along(&offset, -share, &chord)) <= WIDTH.max(SAG * squared.sqrt())
}

impl<const N: usize> Curve<N> {
    pub fn point(point: [f64; N]) -> Self {
        Self { points: vec![point], is_closed: false }
    }

    /// Follows the curve through two nearby points until it closes, or ends on both sides. `correct` brings a point onto it.
    pub fn trace(first: [f64; N], second: [f64; N], correct: impl Fn([f64; N]) -> Option<[f64; N]>) -> Self {
        let mut curve = Self { points: vec![first, second], is_closed: false };
        curve.extend(&correct);
        if !curve.is_closed {
            curve.points.reverse();
            curve.extend(&correct);
        }
        curve
    }

    /// Each step goes on in the direction of the last, so it passes straight through a crossing.
    fn extend(&mut self, correct: impl Fn([f64; N]) -> Option<[f64; N]>) {
        let mut step = LONGEST_STEP;
        while let [start, .., last] = self.points[..] {
            let direction = chord(&self.points[self.points.len() - 2], &last);
            step = step.min(LONGEST_STEP).min(2.0 * norm(&direction));
            if step < SHORTEST_STEP || self.is_endless() {
                return;
            }
            let guess = along(&last, step / norm(&direction), &direction);
            let corrected = correct(guess).map(|next| (next, norm(&chord(&guess, &next)) / step));
            let Some((next, correction)) = corrected.filter(|&(_, correction)| correction <= MOST_CORRECTION) else {
                step /= 2.0;
                continue;
            };
            // It closes where it passes its start again, in the same direction.
            let is_onward = inner(&chord(&last, &start), &direction) > 0.0
                && inner(&chord(&start, &self.points[1]), &direction) > 0.0;
            if self.points.len() > 2 && is_onward && is_near_chord(&start, &last, &next) {
                self.points.push(along(&last, 1.0, &chord(&last, &start)));
                self.is_closed = true;
                return;
            }
            self.points.push(next);
            if correction < MOST_CORRECTION / 2.0 {
                step *= GROWTH;
            }
        }
    }

    pub fn points(&self) -> &[[f64; N]] {
        &self.points
    }

    /// Whether the trace was cut off before it closed or ended.
    pub fn is_endless(&self) -> bool {
        self.points.len() >= MOST_POINTS
    }

    /// Whether a point lies on the curve.
    pub fn passes(&self, point: &[f64; N]) -> bool {
        is_near_chord(point, &self.points[0], &self.points[0])
            || self.points.windows(2).any(|own| is_near_chord(point, &own[0], &own[1]))
    }

    /// So many points, evenly spaced on the chords from the first point on.
    pub fn spaced(&self, count: usize) -> impl Iterator<Item = [f64; N]> {
        let lengths: Vec<f64> = self.points.windows(2).map(|own| norm(&chord(&own[0], &own[1]))).collect();
        let total: f64 = lengths.iter().sum();
        (0..count).map(move |k| {
            let mut left = total * k as f64 / count as f64;
            for (ends, &length) in self.points.windows(2).zip(&lengths) {
                if left < length {
                    return along(&ends[0], left / length, &chord(&ends[0], &ends[1]));
                }
                left -= length;
            }
            self.points[0]
        })
    }
}
