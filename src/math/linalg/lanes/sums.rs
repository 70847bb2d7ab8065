//! Sums of products of slots, each of which fills one more slot.
//!
//! The indices are checked once, when a sum is added: a run would otherwise make two checks for each product.

use crate::math::base::number::{Number, compiled};

/// Sums that run together, so that they overlap in the processor.
const TOGETHER: usize = 4;

/// Sums that run together if they have a factor of each product in common, as in a product of small matrices.
pub const SHARING: usize = 3;

/// The slots of two factors.
pub type Factors = [u32; 2];

/// Sums that are alike, and read none of each other's results.
#[derive(Clone, Debug)]
struct Run {
    sums: usize,
    added: usize,
    subtracted: usize,
    /// Whether they come in groups of `SHARING`, with the same second factors.
    is_shared: bool,
}

#[derive(Clone, Debug)]
pub struct Sums {
    given: usize,
    slots: usize,
    runs: Vec<Run>,
    /// For sums that run together, the first product of each, then the second of each, and so on.
    products: Vec<Factors>,
}

impl Sums {
    /// No sums yet, after `given` slots that the caller fills.
    pub fn new(given: usize) -> Self {
        Self { given, slots: given, runs: Vec::new(), products: Vec::new() }
    }

    pub fn slots(&self) -> usize {
        self.slots
    }

    pub fn products(&self) -> usize {
        self.products.len()
    }

    /// Appends sums of equal length, each of which adds its first `added` products and subtracts the others.
    pub fn push(&mut self, sums: &[Vec<Factors>], added: usize) {
        let length = sums[0].len();
        assert!(sums.iter().all(|sum| sum.len() == length) && added <= length);
        assert!(sums.iter().flat_map(|sum| sum.as_flattened()).all(|&slot| (slot as usize) < self.slots));
        let has_same_seconds = |a: &Vec<Factors>, b: &Vec<Factors>| a.iter().zip(b).all(|(a, b)| a[1] == b[1]);
        let is_shared = sums
            .chunks(SHARING)
            .all(|group| group.len() == SHARING && group.iter().all(|sum| has_same_seconds(sum, &group[0])));
        let size = if is_shared { SHARING } else { TOGETHER };
        let (groups, others) = sums.split_at(sums.len() - sums.len() % size);
        for group in groups.chunks(size).chain(others.chunks(1)) {
            self.products.extend((0..length).flat_map(|k| group.iter().map(move |sum| sum[k])));
        }
        self.runs.push(Run { sums: sums.len(), added, subtracted: length - added, is_shared });
        self.slots += sums.len();
    }

    /// Fills the slots after the given ones.
    pub fn run<T: Number>(&self, slots: &mut [T]) {
        let slots = &mut slots[..self.slots];
        compiled!(T::Real, {
            let mut products = &self.products[..];
            let mut next = self.given;
            for run in &self.runs {
                if run.is_shared {
                    for _ in 0..run.sums / SHARING {
                        run.sum::<T, SHARING, true>(&mut products, slots, &mut next);
                    }
                    continue;
                }
                for _ in 0..run.sums / TOGETHER {
                    run.sum::<T, TOGETHER, false>(&mut products, slots, &mut next);
                }
                for _ in 0..run.sums % TOGETHER {
                    run.sum::<T, 1, false>(&mut products, slots, &mut next);
                }
            }
        })
    }
}

impl Run {
    /// Does `N` sums on all the slots, and moves on past their products and their results.
    #[inline(always)]
    fn sum<T: Number, const N: usize, const SHARED: bool>(
        &self,
        products: &mut &[Factors],
        slots: &mut [T],
        next: &mut usize,
    ) {
        let (own, later) = products.split_at(N * (self.added + self.subtracted));
        let (added, subtracted) = own.as_chunks::<N>().0.split_at(self.added);
        let mut sums = [T::zero(); N];
        // SAFETY: `push` admits only indices below the number of slots, and `run` passes exactly so many.
        let value = |slot: u32| unsafe { slots.get_unchecked(slot as usize) };
        for row in added {
            for k in 0..N {
                sums[k] = sums[k].plus_product(*value(row[k][0]), *value(row[if SHARED { 0 } else { k }][1]));
            }
        }
        for row in subtracted {
            for k in 0..N {
                sums[k] = sums[k].minus_product(*value(row[k][0]), *value(row[if SHARED { 0 } else { k }][1]));
            }
        }
        for (slot, sum) in slots[*next..][..N].iter_mut().zip(sums) {
            *slot = sum;
        }
        *products = later;
        *next += N;
    }
}
