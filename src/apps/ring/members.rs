//! Evenly spaced members of a ring's flexible families.

use super::approximate::{Approximator, Flaps};
use super::closure::Closure;
use super::conformation::Conformation;
use super::descent::{Landing, project};
use crate::apps::curve::{Curve, along};
use crate::apps::geometry::{cofactors, length, unit};

/// The first step along a family, in radians. It is short enough for the small family of a nearly planar ring.
const FIRST_STEP: f64 = 0.01;

type Member = ([f64; 3], Conformation);

/// Traces the family through each seed that no earlier one holds. `correct` brings a point onto a family.
fn spaced(
    seeds: impl Iterator<Item = ([f64; 3], [f64; 3])>,
    count: usize,
    correct: impl Fn([f64; 3]) -> Option<Member>,
) -> Vec<Conformation> {
    let mut curves: Vec<Curve<3>> = Vec::new();
    for (seed, direction) in seeds {
        if !curves.iter().any(|curve| curve.passes(&seed))
            && let Some((second, _)) = correct(along(&seed, FIRST_STEP, &direction))
        {
            curves.extend(
                Some(Curve::trace(seed, second, |guess| Some(correct(guess)?.0))).filter(|curve| curve.is_closed),
            );
        }
    }
    curves.iter().flat_map(|curve| curve.spaced(count)).filter_map(&correct).map(|member| member.1).collect()
}

pub fn exact(closure: &Closure, seeds: &[Landing], count: usize) -> Vec<Conformation> {
    let correct = |guess| {
        project(|flaps| closure.equations(flaps), guess)
            .map(|own| (own.angles, Conformation::new(closure, &own.angles, true)))
    };
    spaced(seeds.iter().map(|seed| (seed.angles, seed.weakest)), count, correct)
}

/// For a ring that is flexible only within the tolerance.
pub fn approximate(
    approximator: &Approximator,
    seeds: impl Iterator<Item = [f64; 3]>,
    count: usize,
) -> Vec<Conformation> {
    // The longest row of cofactors points where a nearly singular matrix changes least.
    let weakest = |seed: &[f64; 3]| {
        let rows = cofactors(approximator.closure.equations(seed).1);
        unit(rows.into_iter().fold([0.0; 3], |longest, row| if length(row) > length(longest) { row } else { longest }))
    };
    spaced(seeds.map(|seed| (seed, weakest(&seed))), count, |guess| approximator.near(guess, Flaps::Eased))
}
