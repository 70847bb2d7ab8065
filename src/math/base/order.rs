//! Stable sorting that is compiled only once.
//!
//! The standard sort is compiled anew for each comparison, and is large: some sixty copies would take a tenth of the build. Here
//! one copy sorts indices, and the items are then moved into place. Use the standard sort only where a profile shows the sorting.

use std::cmp::Ordering;

/// These give the same order as `sort_by` and `sort_by_key`.
pub trait StableOrder<T> {
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }
}

impl<T> StableOrder<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let sources = sorted_indices(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        permute(sources, &mut |a, b| self.swap(a, b));
    }
}

#[inline(never)]
fn sorted_indices(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..length).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Brings the item from `sources[k]` to each place k, one cycle of the permutation after another.
#[inline(never)]
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        // A place that is its own source is done.
        while sources[place] != start {
            let source = std::mem::replace(&mut sources[place], place);
            swap(place, source);
            place = source;
        }
        sources[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::base::random::Random;

    #[test]
    fn it_agrees_with_the_standard_sort_also_on_ties() {
        let mut random = Random::new(1);
        for length in 0..200 {
            let mut ours: Vec<_> = (0..length).map(|k| (random.below(1 + length / 3), k)).collect();
            let mut standard = ours.clone();
            ours.order_by_key(|item| item.0);
            standard.sort_by_key(|item| item.0);
            assert_eq!(ours, standard);
        }
    }
}
