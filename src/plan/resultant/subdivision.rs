//! The construction of Canny and Emiris, from a mixed subdivision of the Minkowski sum `Q` shifted by a small `δ`.
//!
//! Each lattice point p lies in one cell. The last summand of that cell which is a single vertex a, of polynomial i,
//! gives the row `x^(p - a) f_i`, whose columns are again lattice points of `Q + δ`. The polynomial that counts as first
//! gets only the rows of mixed cells, which are as few as can be.

use crate::math::base::control::Budget;
use crate::math::base::random::Random;
use crate::math::poly::monomial::{Monomial, Support, difference, sum};
use crate::math::polytope::minkowski::{Subdivision, lattice_points};
use crate::plan::matrix::arrange::Draft;
use crate::plan::options::{Construction, Row};

/// The size of δ, and of the noise in the lifting: small beside the lattice, and large beside the tolerance of the linear
/// programmes.
const SHIFT: f64 = 1e-3;
/// Random sums of vertices tried as the seed of the greedy variant. Most lie inside `Q + δ`.
const SEED_TRIALS: usize = 50;

/// A lifting that is linear but for a little noise, and nowhere negative. Linear liftings use vertices only, and give the
/// coarse subdivisions on which the greedy variant gains most.
fn nearly_linear_lifts(hull: &Support, dimension: usize, random: &mut Random) -> Vec<f64> {
    let slope: Vec<f64> = (0..dimension).map(|_| random.uniform()).collect();
    let height = |point: &Monomial| point.iter().zip(&slope).map(|(&e, slope)| f64::from(e) * slope).sum::<f64>();
    let lowest = hull.iter().map(height).fold(f64::INFINITY, f64::min);
    hull.iter().map(|point| height(point) - lowest + SHIFT * random.uniform().abs()).collect()
}

/// Fills an empty draft with a row for every lattice point if the construction is the full one, and otherwise with the rows
/// that one seed point needs. The polynomial `first` gets the fewest rows. Stops past `most` columns.
pub fn build(
    draft: &mut Draft,
    hulls: &[Support],
    first: usize,
    construction: Construction,
    most: usize,
    random: &mut Random,
    budget: &mut Budget,
) -> Option<()> {
    let dimension = draft.system.dimension;
    let shift: Vec<f64> = (0..dimension).map(|_| SHIFT * random.weight()).collect();
    let lifts = hulls.iter().flat_map(|hull| nearly_linear_lifts(hull, dimension, random)).collect();
    let mut subdivision = Subdivision::new(hulls, lifts, &shift);
    if construction == Construction::FullSubdivision {
        draft.columns = lattice_points(hulls, &shift, usize::MAX, budget)?.into_iter().collect();
    } else {
        let random_sum =
            |_| hulls.iter().fold(vec![0; dimension], |total, hull| sum(&total, &hull[random.below(hull.len())]));
        let seed = (0..SEED_TRIALS).map(random_sum).find(|point| subdivision.cell(point, budget).is_some());
        let seed = seed.or_else(|| lattice_points(hulls, &shift, usize::MAX, budget)?.pop())?;
        draft.columns.insert(&seed);
    }
    // Each column gets its row in turn, and that row may bring new columns.
    while draft.rows.len() < draft.columns.len() {
        if draft.columns.len() > most {
            return None;
        }
        let point = &draft.columns[draft.rows.len()];
        let cell = subdivision.cell(point, budget)?;
        let polynomial = (0..hulls.len()).filter(|&i| cell[i].len() == 1).max_by_key(|&i| i != first)?;
        budget.spend(150 * draft.system.supports[polynomial].len())?;
        draft.push(Row::new(polynomial, difference(point, &hulls[polynomial][cell[polynomial][0]])));
    }
    (!draft.rows.is_empty()).then_some(())
}
