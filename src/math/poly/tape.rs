//! A program laid out for evaluation in doubles, with the terms of all its nodes in one list.

use super::program::{Product, Program};
use crate::math::base::number::Number;
use crate::math::base::order::StableOrder;
use num_complex::Complex64;

/// `scale * slots[early] * slots[late]`, multiplied in that order.
#[derive(Clone, Copy, Debug)]
struct Term {
    scale: Complex64,
    early: u32,
    late: u32,
}

#[derive(Clone, Debug)]
pub struct Tape {
    terms: Vec<Term>,
    /// The number of terms in each node.
    lengths: Vec<usize>,
    outputs: Vec<u32>,
}

impl Tape {
    pub fn new(program: &Program) -> Self {
        let term = |&Product { scale, left, right }: &Product| Term {
            scale: scale.value,
            early: left.min(right),
            late: left.max(right),
        };
        let mut terms = Vec::new();
        for node in &program.nodes {
            let mut own: Vec<Term> = node.iter().map(term).collect();
            // This order fixes the rounding of the sum, on which the planner's trials and so its choices depend.
            own.order_by_key(|term| (term.scale.re < 0.0, term.late));
            terms.extend(own);
        }
        Self { terms, lengths: program.nodes.iter().map(Vec::len).collect(), outputs: program.outputs.clone() }
    }

    /// Computes the program's slots, and the coefficients into `out`. A real type needs a real program.
    pub fn evaluate<T: Number<Real = f64>>(&self, inputs: &[T], slots: &mut Vec<T>, out: &mut Vec<T>) {
        slots.clear();
        slots.push(T::one());
        slots.extend_from_slice(inputs);
        let mut terms = self.terms.iter();
        for &length in &self.lengths {
            let sum = terms.by_ref().take(length).fold(T::zero(), |sum, term| {
                sum.plus_product(term.scale.cast::<T>() * slots[term.early as usize], slots[term.late as usize])
            });
            slots.push(sum);
        }
        out.clear();
        out.extend(self.outputs.iter().map(|&slot| slots[slot as usize]));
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
    fn constants_signs_and_earlier_nodes_are_used() {
        let product = |scale: f64, left, right| Product { scale: Complex64::from(scale).into(), left, right };
        let mut nodes = vec![vec![product(-1.0, 1, 2), product(3.0, 1, 1), product(-0.5, 0, 0)], vec![]];
        nodes.extend((1..=5).map(|k| vec![product(k.into(), 3, 2), product(-3.0, 0, 1)]));
        let program = Program { inputs: 2, nodes, outputs: vec![2, 3, 4, 5, 6, 7, 8, 9] };
        let mut out = Vec::new();
        Tape::new(&program).evaluate(&[2.0, 5.0], &mut Vec::new(), &mut out);
        assert_eq!(out, [5.0, 1.5, 0.0, 1.5, 9.0, 16.5, 24.0, 31.5]);
    }
}
