//! Lowers the Sampson errors of a motion, by reweighted Gauss-Newton steps.

use super::matches::{FREEDOMS, Loss, Matches};
use crate::apps::geometry::{Motion, frame_along, moved, small_rotation, transposed, unit};
use crate::math::base::number::largest;
use crate::math::linalg::lanes::lu;

/// This share of the largest diagonal entry is added to each, for matches that say nothing about the translation.
const RIDGE: f64 = 1e-12;
/// A step this short, in radians, is the last.
const SETTLED_STEP: f64 = 1e-9;
/// The linearisation is not trusted farther than this, so a longer step is cut short.
const LONGEST_STEP: f64 = 0.3;

/// The motion after one step, and the length that the step had before it was cut short.
fn step(matches: &dyn Matches, motion: &Motion, loss: Loss) -> Option<(Motion, f64)> {
    let [across, up, _] = transposed(frame_along(motion.shift));
    let mut rows = matches.normal_equations(motion, &[across, up], loss);
    let ridge = RIDGE * (0..FREEDOMS).map(|k| rows[k][k]).fold(0.0, f64::max);
    for i in 0..FREEDOMS {
        rows[i][i] += ridge;
        for j in 0..i {
            rows[i][j] = rows[j][i];
        }
    }
    lu::factor(rows.as_flattened_mut(), FREEDOMS, FREEDOMS + 1);
    let mut change = rows.map(|row| -row[FREEDOMS]);
    lu::solve(rows.as_flattened(), FREEDOMS + 1, 0, &mut change);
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
