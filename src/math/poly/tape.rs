//! A program compiled for speed: small enough to stay in the cache, and with no multiplications by one.
//!
//! Each constant other than ±1 gets a slot, and so does its product with a slot. Every step is then a sum of plain
//! products. Steps of equal depth and length stand together, and so do those that share factors.

use super::program::{Product, Program};
use crate::math::base::number::{Lanes, Number, compiled};
use crate::math::base::order::StableOrder;
use crate::math::linalg::lanes::sums::{Factors, SHARING, Sums};
use num_complex::Complex64;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub struct Tape {
    pub inputs: usize,
    /// The values of the slots that follow one and the inputs.
    constants: Vec<Complex64>,
    sums: Sums,
    outputs: Vec<u32>,
}

/// A sum of products, of which the first `added` are added and the others subtracted.
struct TapeStep {
    /// The slot that it fills.
    slot: u32,
    /// One more than the greatest depth of its factors. Steps of one depth do not depend on each other.
    depth: usize,
    added: usize,
    products: Vec<Factors>,
    /// Whether it is one of `SHARING` steps in a row that have the same second factors.
    is_shared: bool,
}

impl TapeStep {
    /// Steps of one kind run in one loop. The depth comes first, so that sorting by kind puts each step after its factors.
    fn kind(&self) -> (usize, usize, usize, bool) {
        (self.depth, self.added, self.products.len(), self.is_shared)
    }

    fn second_factors(&self) -> Vec<u32> {
        self.products.iter().map(|factors| factors[1]).collect()
    }
}

/// Steps in the order of their making. They name slots as the program does, and new ones after those.
struct TapeDraft {
    /// The depth of each slot. It is zero for one, the inputs and the constants.
    depths: Vec<usize>,
    steps: Vec<TapeStep>,
    constants: Vec<(u32, Complex64)>,
    /// The slot of a constant, given by its bits, times a slot.
    multiples: FxHashMap<([u64; 2], u32), u32>,
}

impl TapeDraft {
    fn push(&mut self, slot: u32, added: usize, products: Vec<Factors>) {
        let depth = 1 + products.as_flattened().iter().map(|&slot| self.depths[slot as usize]).max().unwrap_or(0);
        self.depths[slot as usize] = depth;
        self.steps.push(TapeStep { slot, depth, added, products, is_shared: false });
    }

    /// The slot that holds a constant times the given slot.
    fn multiple(&mut self, scale: Complex64, slot: u32) -> u32 {
        let key = ([scale.re.to_bits(), scale.im.to_bits()], slot);
        if let Some(&known) = self.multiples.get(&key) {
            return known;
        }
        let new = self.depths.len() as u32;
        self.depths.push(0);
        self.multiples.insert(key, new);
        if slot == 0 {
            self.constants.push((new, scale));
        } else {
            let constant = self.multiple(scale, 0);
            self.push(new, 1, vec![[constant, slot]]);
        }
        new
    }

    /// Adds the step of one node of the program. The sign of each product decides whether it is added or subtracted.
    fn push_node(&mut self, slot: u32, node: &[Product]) {
        let mut added = Vec::new();
        let mut subtracted = Vec::new();
        for product in node {
            // The constant goes with the earlier slot, whose multiple is more often shared.
            let early = product.left.min(product.right);
            let late = product.left.max(product.right);
            let scale = product.scale.value;
            let (list, scale) = if scale.re < 0.0 { (&mut subtracted, -scale) } else { (&mut added, scale) };
            list.push([if scale == Complex64::ONE { early } else { self.multiple(scale, early) }, late]);
        }
        added.order_by_key(|factors| factors[1]);
        subtracted.order_by_key(|factors| factors[1]);
        self.push(slot, added.len(), [added, subtracted].concat());
    }

    /// Sorts the steps by kind, and brings together those that can share their second factors.
    fn sort_steps(&mut self) {
        self.steps.sort_by_cached_key(|step| (step.kind(), step.second_factors()));
        for alike in self.steps.chunk_by_mut(|a, b| a.kind() == b.kind() && a.second_factors() == b.second_factors()) {
            let (whole_groups, _) = alike.as_chunks_mut::<SHARING>();
            for step in whole_groups.as_flattened_mut() {
                step.is_shared = true;
            }
        }
        self.steps.order_by_key(TapeStep::kind);
    }

    /// The slot on the tape of each slot of the draft. From `first` on stand the constants, and then the steps in their order.
    fn final_slots(&self, first: u32) -> Vec<u32> {
        let mut moved: Vec<u32> = (0..self.depths.len() as u32).collect();
        let order = self.constants.iter().map(|&(slot, _)| slot).chain(self.steps.iter().map(|step| step.slot));
        for (old, new) in order.zip(first..) {
            moved[old as usize] = new;
        }
        moved
    }
}

impl Tape {
    pub fn new(program: &Program) -> Self {
        let first = 1 + program.inputs;
        let depths = vec![0; first + program.nodes.len()];
        let mut draft = TapeDraft { depths, steps: Vec::new(), constants: Vec::new(), multiples: FxHashMap::default() };
        for (slot, node) in (first as u32..).zip(&program.nodes) {
            draft.push_node(slot, node);
        }
        draft.sort_steps();
        let moved = draft.final_slots(first as u32);
        let mut sums = Sums::new(first + draft.constants.len());
        for steps in draft.steps.chunk_by(|a, b| a.kind() == b.kind()) {
            let products =
                |step: &TapeStep| step.products.iter().map(|pair| pair.map(|slot| moved[slot as usize])).collect();
            sums.push(&steps.iter().map(products).collect::<Vec<_>>(), steps[0].added);
        }
        let constants = draft.constants.iter().map(|constant| constant.1).collect();
        let outputs = program.outputs.iter().map(|&slot| moved[slot as usize]).collect();
        Self { inputs: program.inputs, constants, sums, outputs }
    }

    /// The number of its outputs.
    pub fn coefficients(&self) -> usize {
        self.outputs.len()
    }

    pub fn slots(&self) -> usize {
        self.sums.slots()
    }

    pub fn products(&self) -> usize {
        self.sums.products()
    }

    /// Computes the coefficients into `out`. A real type needs a real program.
    pub fn evaluate<T: Number>(&self, inputs: &[T], slots: &mut Vec<T>, out: &mut Vec<T>) {
        slots.resize(self.sums.slots(), T::one());
        out.resize(self.outputs.len(), T::zero());
        compiled!(T::Real, {
            let slots = &mut slots[..];
            let first = 1 + self.inputs;
            slots[1..first].copy_from_slice(inputs);
            for (slot, constant) in slots[first..].iter_mut().zip(&self.constants) {
                *slot = T::from_parts(T::Real::splat(constant.re), T::Real::splat(constant.im));
            }
            self.sums.run(slots);
            for (value, &slot) in out.iter_mut().zip(&self.outputs) {
                *value = slots[slot as usize];
            }
        })
    }
}

impl Program {
    /// The coefficients, for a single use; a [`Tape`] serves many.
    pub fn values(&self, inputs: &[Complex64]) -> Vec<Complex64> {
        let mut out = Vec::new();
        Tape::new(self).evaluate(inputs, &mut Vec::new(), &mut out);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_signs_and_depths_are_kept() {
        let product = |scale: f64, left, right| Product { scale: Complex64::from(scale).into(), left, right };
        let mut nodes = vec![vec![product(-1.0, 1, 2), product(3.0, 1, 1), product(-0.5, 0, 0)], vec![]];
        nodes.extend((1..=5).map(|k| vec![product(k.into(), 3, 2), product(-3.0, 0, 1)]));
        let program = Program { inputs: 2, nodes, outputs: vec![2, 3, 4, 5, 6, 7, 8, 9] };
        let mut out = Vec::new();
        Tape::new(&program).evaluate(&[2.0, 5.0], &mut Vec::new(), &mut out);
        assert_eq!(out, [5.0, 1.5, 0.0, 1.5, 9.0, 16.5, 24.0, 31.5]);
    }
}
