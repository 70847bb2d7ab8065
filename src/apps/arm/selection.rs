//! From the solutions that a search found to those that the caller gets: one of each family, and all within the limits.

use super::descent::{Descent, Landing, Steps};
use super::family::Family;
use super::preference::Preference;
use super::search::{PoseSearch, margin};
use crate::math::base::order::StableOrder;
use std::array::from_fn;

/// Near a solution of a higher condition, joints that are far from it may still be within the tolerance.
const LOOSE_CONDITION: f64 = 1e2;

/// Adds the joints nearest to the reference that reach the pose, where they may differ from every solution that was found.
pub fn add_reference(search: &mut PoseSearch, preference: &Preference, tolerance: f64) {
    if search.found.iter().any(|known| known.condition >= LOOSE_CONDITION) {
        let landing = search.descent(Steps::Cautious, tolerance).land(preference.reference);
        let is_new = |known: &Landing| known.is_singular() || !known.is_same(&landing);
        if landing.error <= tolerance && search.found.iter().all(is_new) {
            search.found.push(landing);
        }
    }
}

/// The solution with each angle within its limits, if it can be. A joint that is past them by only a rounding error of
/// the pose is held at them.
fn within_limits(search: &PoseSearch, landing: Landing, preference: &Preference, tolerance: f64) -> Option<Landing> {
    let angles = preference.values(&landing.angles);
    let is_held: [bool; 6] = from_fn(|joint| preference.excess(joint, angles[joint]) > 0.0);
    if !is_held.contains(&true) {
        return Some(Landing { angles, ..landing });
    }
    if preference.cost(&angles).excess > (tolerance * landing.condition).min(margin(tolerance)) {
        return None;
    }
    let angles = from_fn(|joint| preference.clamped(joint, angles[joint]));
    let held = Descent { is_held, ..search.descent(Steps::Cautious, tolerance) }.land(angles);
    let is_allowed = held.error <= tolerance && preference.cost(&held.angles).excess == 0.0;
    // Holding joints changes the Jacobian, so the condition is still that of the free arm.
    is_allowed.then_some(Landing { condition: landing.condition, ..held })
}

/// The solutions with errors up to `tolerance`, the regular ones first. Each angle has its preferred value.
pub fn select(search: &PoseSearch, preference: &Preference, tolerance: f64) -> Vec<Landing> {
    let mut chosen: Vec<Landing> = search.found.iter().filter(|own| !own.is_singular()).copied().collect();
    let mut seeds: Vec<_> = search
        .found
        .iter()
        .filter(|own| own.is_singular() && own.error <= tolerance)
        .map(|own| (preference.cost(&own.angles), own))
        .collect();
    seeds.order_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
    let mut families: Vec<Family> = Vec::new();
    for (_, &seed) in seeds {
        if families.iter().any(|family| family.holds(&seed.angles)) {
            continue;
        }
        let family = Family::through(search.descent(Steps::Cautious, tolerance), seed);
        // With joints held, a member's own condition does not show that it is singular.
        let member = Landing { condition: f64::INFINITY, ..family.preferred(preference) };
        if !chosen.iter().any(|known| known.is_singular() && known.is_same(&member)) {
            chosen.push(member);
        }
        families.push(family);
    }
    chosen.into_iter().filter_map(|landing| within_limits(search, landing, preference, tolerance)).collect()
}
