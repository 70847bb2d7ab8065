//! Questions about a Minkowski sum of Newton polytopes, answered by linear programmes without forming the sum.
//!
//! A point lies in the sum when it is a sum of one convex combination from each support. These answers only propose rows
//! for a matrix, whose rank is then tested exactly, so floating point is safe here.

use super::simplex::Simplex;
use crate::math::base::control::Budget;
use crate::math::poly::monomial::{Monomial, Support};

/// A bound this close to an integer is that integer.
const ROUNDING: f64 = 1e-7;

/// A programme over convex combinations whose sum has given leading coordinates.
struct Combinations {
    simplex: Simplex<f64>,
    /// The coordinates to be reached, and then the sum of each support's weights, which is one.
    right_side: Vec<f64>,
}

impl Combinations {
    /// Fixes the first `fixed` coordinates. Takes a cost of at least zero for each point, and perhaps an `extra` vector, which
    /// may be added to the sum any number of times at a cost of 1 each.
    fn new(supports: &[Support], fixed: usize, mut costs: Vec<f64>, extra: Option<&[f64]>) -> Self {
        let points =
            || supports.iter().enumerate().flat_map(|(i, support)| support.iter().map(move |point| (i, point)));
        let coordinate = |j: usize| points().map(|(_, point)| point[j].into()).chain(extra.map(|v| v[j])).collect();
        let convexity = |k: usize| points().map(|(i, _)| f64::from(i == k)).chain(extra.map(|_| 0.0)).collect();
        let rows = (0..fixed).map(coordinate).chain((0..supports.len()).map(convexity)).collect();
        costs.extend(extra.map(|_| 1.0));
        Self { simplex: Simplex::new(rows, costs), right_side: vec![1.0; fixed + supports.len()] }
    }

    /// The least cost of reaching `point - shift`.
    fn minimise(&mut self, point: &[i32], shift: &[f64], budget: &mut Budget) -> Option<f64> {
        for ((side, &coordinate), shift) in self.right_side.iter_mut().zip(point).zip(shift) {
            *side = f64::from(coordinate) - shift;
        }
        let least = self.simplex.minimise(&self.right_side);
        budget.spend(std::mem::take(&mut self.simplex.work));
        least
    }
}

/// The lattice points of the shifted sum, coordinate by coordinate. `None` once the budget is spent or there are more
/// than `most`.
pub fn lattice_points(supports: &[Support], shift: &[f64], most: usize, budget: &mut Budget) -> Option<Vec<Monomial>> {
    let mut prefixes = vec![Monomial::new()];
    for j in 0..shift.len() {
        // Costs must not be negative, so each is raised by a constant that is taken off again.
        let offset = supports.iter().flatten().map(|point| f64::from(point[j].abs())).fold(0.0, f64::max);
        let costs = |sign: f64| supports.iter().flatten().map(|point| offset + sign * f64::from(point[j])).collect();
        let [mut lower, mut upper] = [1.0, -1.0].map(|sign| Combinations::new(supports, j, costs(sign), None));
        let total = offset * supports.len() as f64;
        let mut longer = Vec::new();
        for prefix in &prefixes {
            // With the earlier coordinates fixed, the sum is an interval in this one.
            if let (Some(low), Some(high)) =
                (lower.minimise(prefix, shift, budget), upper.minimise(prefix, shift, budget))
            {
                let low = (low - total + shift[j] - ROUNDING).ceil() as i32;
                let high = (total - high + shift[j] + ROUNDING).floor() as i32;
                longer.extend((low..=high).map(|coordinate| [prefix, &[coordinate][..]].concat()));
                budget.spend(100 * (high - low + 1).max(1) as usize)?;
                if longer.len() > most {
                    return None;
                }
            }
        }
        prefixes = longer;
    }
    Some(prefixes)
}

/// How far each point of the sum can move along `direction`, in multiples of it, before it leaves the sum.
pub fn distances(
    supports: &[Support],
    points: &[Monomial],
    direction: &[f64],
    budget: &mut Budget,
) -> Option<Vec<f64>> {
    // The programme starts past the far side of the sum, and minimises the way back.
    let span =
        |support: &Support| support.iter().flatten().map(|value| 2.0 * f64::from(value.abs())).fold(1.0, f64::max);
    let longest = direction.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    let far = supports.iter().map(span).sum::<f64>() / longest;
    let costs = vec![0.0; supports.iter().map(Vec::len).sum()];
    let mut programme = Combinations::new(supports, direction.len(), costs, Some(direction));
    let shift: Vec<f64> = direction.iter().map(|value| -far * value).collect();
    let mut distance = |point: &Monomial| {
        let back = programme.minimise(point, &shift, budget);
        budget.spend(0).map(|()| far - back.unwrap_or(far))
    };
    points.iter().map(&mut distance).collect()
}

/// The mixed subdivision that a lifting induces on a shifted sum.
pub struct Subdivision<'a> {
    programme: Combinations,
    /// The support and index of each variable.
    owners: Vec<(usize, usize)>,
    shift: &'a [f64],
}

impl<'a> Subdivision<'a> {
    /// Takes a lift of at least zero for each point, support after support.
    pub fn new(supports: &[Support], lifts: Vec<f64>, shift: &'a [f64]) -> Self {
        let owners = supports.iter().enumerate().flat_map(|(i, s)| (0..s.len()).map(move |k| (i, k))).collect();
        Self { programme: Combinations::new(supports, shift.len(), lifts, None), owners, shift }
    }

    /// The cell that holds a point, as the indices of its summand in each support. `None` outside the sum.
    pub fn cell(&mut self, point: &[i32], budget: &mut Budget) -> Option<Vec<Vec<usize>>> {
        self.programme.minimise(point, self.shift, budget)?;
        let mut summands = vec![Vec::new(); self.programme.right_side.len() - self.shift.len()];
        for variable in self.programme.simplex.positive_variables() {
            let (support, index) = self.owners[variable];
            summands[support].push(index);
        }
        for summand in &mut summands {
            summand.sort_unstable();
        }
        Some(summands)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::poly::monomial::simplex;

    #[test]
    fn a_sum_of_simplices_has_the_points_and_distances_of_a_large_one() {
        let (supports, mut budget) = (vec![simplex(3); 4], Budget::new(1e9));
        let points = lattice_points(&supports, &[0.0; 3], 100, &mut budget).unwrap();
        assert_eq!(points.len(), 35);
        assert_eq!(lattice_points(&supports, &[0.01; 3], 100, &mut budget).unwrap().len(), 4);
        let found = distances(&supports, &points, &[1.0, 2.0, 1.0], &mut budget).unwrap();
        assert!(points.iter().zip(found).all(|(p, d)| (d - f64::from(4 - p[0] - p[1] - p[2]) / 4.0).abs() < 1e-9));
    }
}
