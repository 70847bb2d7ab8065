//! Directions for the incremental construction, on which the size of its matrix depends strongly.
//!
//! For multihomogeneous systems the best directions are nearly constant on each group of unknowns. So the search mixes
//! such directions with random ones, and with changes to the best so far.

use crate::math::base::random::Random;
use crate::math::poly::monomial::{MonomialSet, Support};

/// Noise that breaks the ties of a structured direction without changing its character.
const TIE_BREAK: f64 = 1e-3;
/// The most by which each entry of the best direction is moved, in search of a better one nearby.
const NUDGE: f64 = 0.2;

/// An endless supply of directions, which learns from the sizes that they lead to.
pub struct Directions {
    /// For each unknown, the first of its group.
    groups: Vec<usize>,
    /// A direction that is tried before any is drawn.
    given: Option<Vec<f64>>,
    /// The fewest columns so far, and the direction that led to them.
    best: Option<(usize, Vec<f64>)>,
    drawn: usize,
}

impl Directions {
    /// Two unknowns share a group when swapping them leaves most supports as they are.
    pub fn new(hulls: &[Support], dimension: usize, given: Option<Vec<f64>>) -> Self {
        let sets: Vec<MonomialSet> = hulls.iter().map(|hull| hull.iter().collect()).collect();
        let are_alike = |a: usize, b: usize| {
            let is_kept = |set: &&MonomialSet| {
                set.iter().cloned().all(|mut point| {
                    point.swap(a, b);
                    set.find(&point).is_some()
                })
            };
            2 * sets.iter().filter(is_kept).count() > sets.len()
        };
        let groups = (0..dimension).map(|j| (0..j).find(|&first| are_alike(first, j)).unwrap_or(j)).collect();
        Self { groups, given: given.filter(|given| given.len() == dimension), best: None, drawn: 0 }
    }

    /// The first direction is all ones. After it, four kinds take turns.
    fn draw(&mut self, random: &mut Random) -> Vec<f64> {
        let n = self.groups.len();
        self.drawn += 1;
        let uniform: Vec<f64> = (0..n).map(|_| random.uniform()).collect();
        match (self.drawn % 4, &self.best) {
            _ if self.drawn == 1 => vec![1.0; n],
            // The best direction, with every entry moved a little.
            (1, Some((_, best))) => best.iter().zip(&uniform).map(|(best, noise)| best + NUDGE * noise).collect(),
            // A direction that is constant on each group.
            (2, _) => self.groups.iter().map(|&first| uniform[first]).collect(),
            // The best direction, with one entry drawn anew.
            (3, Some((_, best))) => {
                let changed = random.below(n.max(1));
                (0..n).map(|j| if j == changed { uniform[j] } else { best[j] }).collect()
            }
            _ => uniform,
        }
    }

    /// The next direction to try, scaled so that its largest entry is about one.
    pub fn next(&mut self, random: &mut Random) -> Vec<f64> {
        let mut direction = self.given.take().unwrap_or_else(|| self.draw(random));
        let longest = direction.iter().fold(f64::MIN_POSITIVE, |most, entry| entry.abs().max(most));
        for entry in &mut direction {
            *entry = *entry / longest + TIE_BREAK * entry.signum() * random.uniform().abs();
        }
        direction
    }

    /// Notes the size that a direction led to.
    pub fn report(&mut self, direction: Vec<f64>, size: usize) {
        if self.best.as_ref().is_none_or(|best| size <= best.0) {
            self.best = Some((size, direction));
        }
    }
}
