//! From the solutions that a search found to those that the caller gets: one of each family, and all within the limits.

use super::descent::{Descent, Landing, Steps};
use super::family::Family;
use super::preference::Preference;
use super::search::{Search, margin};

/// Near a solution of a higher condition, joints that are far from it may still be within the tolerance.
const LOOSE_CONDITION: f64 = 1e2;

/// Adds the joints nearest to the reference that reach the pose, where they may differ from every solution that was found.
pub fn add_reference(search: &mut Search, preference: &Preference, tolerance: f64) {
    if search.found.iter().any(|known| known.condition >= LOOSE_CONDITION) {
        let landing = search.descent(Steps::Cautious, tolerance).land(preference.reference);
        let is_new = |known: &Landing| known.is_singular() || !known.is_same(&landing);
        if landing.error <= tolerance && search.found.iter().all(is_new) {
            search.found.push(landing);
        }
    }
}

/// A solution within the limits. One that is past them by a rounding error of the pose is held at them.
fn within_limits(search: &Search, landing: Landing, preference: &Preference, tolerance: f64) -> Option<Landing> {
    let mut angles = preference.values(&landing.angles);
    let is_held: [bool; 6] = std::array::from_fn(|joint| preference.excess(joint, angles[joint]) > 0.0);
    if !is_held.contains(&true) {
        return Some(Landing { angles, ..landing });
    }
    if preference.cost(&angles).excess > (tolerance * landing.condition).min(margin(tolerance)) {
        return None;
    }
    for (angle, [lower, upper]) in angles.iter_mut().zip(preference.limits) {
        *angle = angle.clamp(lower, upper);
    }
    let held = Descent { is_held, ..search.descent(Steps::Cautious, tolerance) }.land(angles);
    let is_allowed = held.error <= tolerance && preference.cost(&held.angles).excess == 0.0;
    is_allowed.then_some(Landing { condition: landing.condition, ..held })
}

/// The solutions with errors up to `tolerance`, the regular ones first. Each angle has its preferred value.
pub fn select(search: &Search, preference: &Preference, tolerance: f64) -> Vec<Landing> {
    let mut chosen: Vec<Landing> = search.found.iter().filter(|own| !own.is_singular()).copied().collect();
    let mut seeds: Vec<_> = search
        .found
        .iter()
        .filter(|own| own.is_singular() && own.error <= tolerance)
        .map(|own| (preference.cost(&own.angles), own))
        .collect();
    seeds.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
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
