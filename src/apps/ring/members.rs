//! Evenly spaced members of a ring's flexible families.

use super::approximate::{Approximator, Flaps};
use super::closure::Closure;
use super::conformation::{Conformation, Located};
use super::descent::{FlapRoot, project};
use crate::apps::curve::{Curve, along};
use crate::apps::geometry::{cofactors, length, unit};

/// The first step along a family, in radians. It is short enough for the small family of a nearly planar ring.
const FIRST_STEP: f64 = 0.01;

/// A point that may lie on a family, and the direction in which that would go on.
struct Seed {
    angles: [f64; 3],
    direction: [f64; 3],
}

/// Traces the family through each seed that no earlier one holds, and gives `count` members of each that closes.
/// `correct` brings a point onto a family.
fn spaced(
    seeds: impl Iterator<Item = Seed>,
    count: usize,
    correct: impl Fn([f64; 3]) -> Option<Located>,
) -> Vec<Conformation> {
    let mut curves: Vec<Curve<3>> = Vec::new();
    for Seed { angles, direction } in seeds {
        if curves.iter().any(|curve| curve.passes(&angles)) {
            continue;
        }
        let Some(second) = correct(along(&angles, FIRST_STEP, &direction)) else { continue };
        let curve = Curve::trace(angles, second.angles, |guess| Some(correct(guess)?.angles));
        if curve.is_closed {
            curves.push(curve);
        }
    }
    curves.iter().flat_map(|curve| curve.spaced(count)).filter_map(&correct).map(|own| own.conformation).collect()
}

/// For a ring that is flexible with the lengths and angles as they are given.
pub fn exact(closure: &Closure, seeds: &[FlapRoot], count: usize) -> Vec<Conformation> {
    let correct = |guess| {
        let FlapRoot { angles, .. } = project(|flaps| closure.equations(flaps), guess)?;
        Some(Located { angles, conformation: Conformation::new(closure, &angles, true) })
    };
    spaced(seeds.iter().map(|seed| Seed { angles: seed.angles, direction: seed.weakest }), count, correct)
}

/// For a ring that is flexible only within the tolerance.
pub fn approximate(
    approximator: &Approximator,
    seeds: impl Iterator<Item = [f64; 3]>,
    count: usize,
) -> Vec<Conformation> {
    let seed = |angles: [f64; 3]| {
        // The longest row of cofactors points where a nearly singular matrix changes least.
        let rows = cofactors(approximator.closure.equations(&angles).jacobian);
        let longest = rows.into_iter().fold([0.0; 3], |best, row| if length(row) > length(best) { row } else { best });
        Seed { angles, direction: unit(longest) }
    };
    spaced(seeds.map(seed), count, |guess| approximator.near(guess, Flaps::Eased))
}
