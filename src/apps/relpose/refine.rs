//! Lowers the Sampson errors of a motion, by reweighted Gauss-Newton steps.

use super::matches::{Loss, Matches};
use super::statistics::noise;
use crate::apps::geometry::{Motion, frame_along, moved, small_rotation, transposed, unit};
use crate::math::base::number::largest;
use crate::math::linalg::lu;

/// This share of the largest diagonal entry is added to each, for matches that say nothing about the translation.
const RIDGE: f64 = 1e-12;
/// A step this short, in radians, is the last.
const SETTLED_STEP: f64 = 1e-9;
/// The linearisation is not trusted farther than this, so a longer step is cut short.
const LONGEST_STEP: f64 = 0.3;
/// The most steps of the last refinement.
const LAST_STEPS: usize = 30;
/// The scale of its loss, in deviations of the noise.
const LAST_SCALE: f64 = 2.0;
/// The cut of its loss, in thresholds.
const LAST_CUT: f64 = 2.0;

/// The Gauss-Newton step of `N` rows `[JᵀWJ | JᵀWe]`, of which only the upper triangle is read.
pub fn solve_normal_equations<const N: usize, const WIDTH: usize>(mut rows: [[f64; WIDTH]; N]) -> [f64; N] {
    const { assert!(WIDTH == N + 1) };
    let ridge = RIDGE * (0..N).map(|k| rows[k][k]).fold(0.0, f64::max);
    for i in 0..N {
        rows[i][i] += ridge;
        for j in 0..i {
            rows[i][j] = rows[j][i];
        }
    }
    lu::factor(rows.as_flattened_mut(), N, WIDTH);
    let mut change = rows.map(|row| -row[N]);
    lu::solve(rows.as_flattened(), WIDTH, 0, &mut change);
    change
}

/// The motion after one step, and the length that the step had before it was cut short.
fn step(matches: &dyn Matches, motion: &Motion, loss: Loss) -> Option<(Motion, f64)> {
    let [across, up, _] = transposed(frame_along(motion.shift));
    let change = solve_normal_equations(matches.normal_equations(motion, &[across, up], loss));
    let length = largest(&change);
    if !length.is_finite() {
        return None;
    }
    let [x, y, z, sideways, upwards] = change.map(|entry| entry * (LONGEST_STEP / length).min(1.0));
    let turn = Motion::rotating(small_rotation([x, y, z]));
    let shift = unit(moved(moved(motion.shift, sideways, across), upwards, up));
    Some((Motion { shift, ..turn * *motion }, length))
}

/// Takes one step under each loss, until one is settled.
pub fn refine(matches: &dyn Matches, mut motion: Motion, losses: impl IntoIterator<Item = Loss>) -> Motion {
    for loss in losses {
        let Some((next, length)) = step(matches, &motion, loss) else { break };
        motion = next;
        if length <= SETTLED_STEP {
            break;
        }
    }
    motion
}

/// The last refinement, under a loss that suits the measured noise.
pub fn polished(matches: &dyn Matches, motion: Motion, threshold: f64) -> Motion {
    let cut = LAST_CUT * threshold;
    let scale = noise(&matches.errors(&motion, threshold), cut).map_or(threshold, |noise| LAST_SCALE * noise);
    refine(matches, motion, [Loss { scale: scale.max(f64::EPSILON), cut }; LAST_STEPS])
}
