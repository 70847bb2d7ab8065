//! Upper bounds on the number of isolated roots, counted with multiplicity.

use crate::math::base::control::{Budget, Monitor};
use crate::math::base::error::{ErrorKind, Result};
use crate::math::poly::shape::Shape;
use crate::math::polytope::volume::{Bound, MixedVolume, VolumeOptions, compute};

/// Work allowed at effort 1 for a mixed volume that the plan cannot do without.
pub const BOUND: f64 = 4e10;

/// As [`compute`], but `None` where the volume overflows or takes more than the budget.
pub fn volume_within(
    shape: &Shape,
    options: VolumeOptions,
    monitor: &Monitor,
    budget: &mut Budget,
) -> Result<Option<MixedVolume>> {
    match compute(&shape.supports, &shape.nonzero, &options.monitor(monitor.clone()), budget) {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        result => Ok(result.ok()),
    }
}

/// The stable mixed volume of a square system. `None` for any other system, and where the budget does not suffice.
pub fn root_bound(shape: &Shape, monitor: &Monitor, budget: &mut Budget) -> Result<Option<usize>> {
    if !shape.is_square() {
        return Ok(None);
    }
    let bound = if shape.nonzero.contains(&false) { Bound::Stable } else { Bound::Torus };
    Ok(volume_within(shape, VolumeOptions::new().bound(bound), monitor, budget)?.map(|found| found.volume as usize))
}

/// Whether even generic coefficients give roots with a zero coordinate, so that supports need the origin added.
pub fn needs_origin(shape: &Shape, bound: Option<usize>, monitor: &Monitor, budget: &mut Budget) -> Result<bool> {
    let Some(bound) = bound else { return Ok(false) };
    if shape.has_constant_terms() || !shape.nonzero.contains(&false) {
        return Ok(false);
    }
    // The stable bound exceeds the plain mixed volume by the roots that lie outside the torus.
    Ok(volume_within(shape, VolumeOptions::new(), monitor, budget)?
        .is_some_and(|torus| (torus.volume as usize) < bound))
}
